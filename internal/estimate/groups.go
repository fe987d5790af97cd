package estimate

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"drss/internal/vec"
)

// forTest gives a quantity the standard error that is reported for it.
func (s *scope) forTest(method string, q quantity, arms []quantity) quantity {
	if se := s.estimate(method, q, arms).StdError; se != nil {
		q.variance = *se * *se
	}
	return q
}

// testGroups is Wald's test that a quantity, given for each subgroup, is the same
// in all that have a standard error. Welch's (1951) F allows for those being estimates.
func (c *combiner) testGroups(groups []quantity) (GroupTest, bool) {
	var usable []int
	var values []float64
	for g, q := range groups {
		if q.variance > 0 && finite(q.value) != nil {
			usable, values = append(usable, g), append(values, q.value)
		}
	}
	k := float64(len(usable))
	if k < 2 {
		return GroupTest{}, false
	}
	precision, rank := invert(c.groupCovariance(groups, usable))
	if rank < len(usable) {
		return GroupTest{}, false // fewer clusters than groups
	}
	weights := multiply(precision, slices.Repeat([]float64{1}, len(usable)))
	common := weightedMean(values, weights)
	var totalPrecision, lambda float64
	for i, g := range usable {
		values[i] -= common
		totalPrecision += 1 / groups[g].variance
	}
	for _, g := range usable {
		lambda += square(1-1/(groups[g].variance*totalPrecision)) / groups[g].df
	}
	statistic := max(0, vec.Dot(values, multiply(precision, values)))
	test := GroupTest{Name: groups[0].name, Arm: groups[0].arm, Groups: len(usable), Statistic: statistic, DF: len(usable) - 1}
	df := (k*k - 1) / (3 * lambda)
	if c.Settings.Cluster != "" {
		df = min(df, max(1, c.scopes[0].units-k+1))
	}
	if df >= normalFrom {
		test.PValue = mathext.GammaIncRegComp((k-1)/2, statistic/2)
	} else {
		scaled := statistic / (1 + 2*(k-2)*lambda/(k*k-1))
		test.PValue = mathext.RegIncBeta(df/2, (k-1)/2, df/(df+scaled))
	}
	return test, true
}

// groupCovariance has the groups' variances on its diagonal. Groups covary only
// through the clusters that they share.
func (c *combiner) groupCovariance(groups []quantity, usable []int) *mat.SymDense {
	covariance := mat.NewSymDense(len(usable), nil)
	type influence struct {
		group int
		value float64
	}
	t, clusters := c.talliesOf(c.Settings.Method, 0)[0], &c.sums.Clusters
	shared := map[uint64][]influence{}
	for at, key := range clusters.Keys {
		g, found := slices.BinarySearch(usable, int(key.Group))
		if !found {
			continue
		}
		run := clusters.Values[at*(len(clusters.Values)/len(clusters.Keys))+t.crossedOffset:][:t.crossed]
		own := influence{g, vec.Dot(groups[key.Group].gradient, run)}
		for _, other := range shared[key.Cluster] {
			covariance.SetSym(g, other.group, covariance.At(g, other.group)+own.value*other.value*c.scopes[0].smallSampleFactor(t))
		}
		shared[key.Cluster] = append(shared[key.Cluster], own)
	}
	for i, g := range usable {
		covariance.SetSym(i, i, groups[g].variance)
	}
	return covariance
}
