package estimate

import (
	"drss/internal/vec"
)

// A scope is the sums of all rows, or of one subgroup.
type scope struct {
	Moments
	fit   *Fit
	index int    // 0 for all rows, and else the subgroup's place from 1
	group string // its name, or "" for all rows
	// units is the number of independent rows or clusters, here and in the table.
	units, allUnits float64
	checks          []float64
	// clusters holds each one's sums of the crossed features.
	clusters   [][]float64
	clusterDFs map[int]float64
}

// scopes returns the scope of all rows, and then that of each subgroup.
func (f *Fit) scopes(sums *Sums, tallies []tally) []scope {
	scopes := []scope{{}}
	for g, moments := range sums.Groups {
		scopes[0].add(moments)
		if f.Settings.By != "" {
			scopes = append(scopes, scope{Moments: moments, index: g + 1, group: f.Coding.Groups.Names[g]})
		}
	}
	for i := range scopes {
		scopes[i].fit, scopes[i].units, scopes[i].checks = f, float64(scopes[i].Rows), scopes[i].sums(tallies[0])
	}
	if keys := sums.Clusters.Keys; len(keys) > 0 {
		width := len(sums.Clusters.Values) / len(keys)
		whole := &sums.Clusters
		for i := range scopes {
			last := tallies[len(tallies)-1]
			scopes[i].units, scopes[i].Products = 0, make([]float64, last.productOffset+last.crossed*last.crossed)
			scopes[i].clusterDFs = map[int]float64{}
		}
		if len(scopes) > 1 {
			whole = new(ClusterSums)
			for at, key := range keys {
				run := sums.Clusters.Values[at*width:][:width]
				vec.Axpy(1, run, whole.run(ClusterKey{Cluster: key.Cluster}, width))
				scopes[1+key.Group].addCluster(run, tallies)
			}
		}
		for at := range whole.Keys {
			scopes[0].addCluster(whole.Values[at*width:][:width], tallies)
		}
	}
	for i := range scopes {
		scopes[i].allUnits = scopes[0].units
	}
	return scopes
}

func (s *scope) addCluster(run []float64, tallies []tally) {
	s.units, s.clusters = s.units+1, append(s.clusters, run)
	for _, t := range tallies {
		z := run[t.crossedOffset:][:t.crossed]
		for j, v := range z {
			vec.Axpy(v, z, s.Products[t.productOffset+j*t.crossed:][:t.crossed])
		}
	}
}

func (s *scope) sums(t tally) []float64 { return s.Sum[t.offset:][:t.size] }

// variance is the sandwich variance of a function of a tally's sums, from its
// gradient. The function must not change when all sums are scaled alike.
func (s *scope) variance(t tally, gradient []float64) float64 {
	products := s.Products[t.productOffset:][:t.crossed*t.crossed]
	return max(0, vec.Dot(gradient, multiply(products, gradient))) * s.smallSampleFactor(t)
}

// smallSampleFactor is the n/(n−1) of survey sampling. The paper's estimator on
// a plain table does without it.
func (s *scope) smallSampleFactor(t tally) float64 {
	if s.fit.designed() || s.fit.interval(t.method) == Guarded {
		return s.allUnits / (s.allUnits - 1)
	}
	return 1
}

// designed reports whether the table has clusters or unequal weights.
func (f *Fit) designed() bool { return f.Weighted || f.Settings.Cluster != "" }

func (s *scope) check(arm, feature int) float64 {
	return s.checks[checksPerTable+arm*checksPerArm+feature]
}

// effectiveSampleSize is N / mean(1/π̂), over the rows with a chance of a label.
func (s *scope) effectiveSampleSize(arm int) float64 {
	if s.check(arm, checkInverse) == 0 {
		return 0
	}
	return s.check(arm, checkPopulation) * s.check(arm, checkReachable) / s.check(arm, checkInverse)
}

// effectiveLabels is Kish's number of labeled rows in an arm.
func (s *scope) effectiveLabels(arm int) float64 {
	return square(s.check(arm, checkStandsFor)) / s.check(arm, checkStandsForSquared)
}

// oneClass reports whether an arm's labels are all 0 or all 1.
func (s *scope) oneClass(arm int) bool {
	labeled, events := s.check(arm, checkLabeled), s.check(arm, checkEvents)
	return s.fit.Data.Binary && labeled > 0 && (events == 0 || events == labeled)
}
