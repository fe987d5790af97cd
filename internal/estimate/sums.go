package estimate

import (
	"cmp"
	"slices"

	"drss/internal/models"
	"drss/internal/vec"
)

// Sums are what scoring leaves of some rows. Their size does not grow with the
// number of rows, but for the clusters.
type Sums struct {
	Part     int
	Groups   []Moments
	Clusters ClusterSums
	Gaps     []int64      // of each covariate, then of each column to regress on
	Heaviest [][]HeavyRow // by arm; until they are combined, Share is the weight
}

// Moments are the sums of the tallies' features. Both lists are nil without rows.
type Moments struct {
	Rows     int64
	Sum      []float64
	Products []float64 // of the crossed features; nil with clusters
}

// ClusterSums holds the sums of the crossed features in each cluster and group.
type ClusterSums struct {
	Keys   []ClusterKey
	Values []float64 // one run for each key
	at     map[ClusterKey]int
}

// A ClusterKey is the part of a cluster that lies in one group.
type ClusterKey struct {
	Cluster uint64
	Group   int32
}

func (c *ClusterSums) run(key ClusterKey, width int) []float64 {
	if c.at == nil {
		c.at = make(map[ClusterKey]int, len(c.Keys))
		for at, known := range c.Keys {
			c.at[known] = at
		}
	}
	at, seen := c.at[key]
	if !seen {
		at, c.at[key] = len(c.Keys), len(c.Keys)
		c.Keys, c.Values = append(c.Keys, key), append(c.Values, make([]float64, width)...)
	}
	return c.Values[at*width:][:width]
}

func addInto(dst *[]float64, src []float64) {
	if len(*dst) == 0 {
		*dst = slices.Clone(src)
	} else if len(src) > 0 {
		vec.Axpy(1, src, *dst)
	}
}

func (m *Moments) add(more Moments) {
	m.Rows += more.Rows
	addInto(&m.Sum, more.Sum)
	addInto(&m.Products, more.Products)
}

// heavyRows is how many of each arm's heaviest rows are listed.
const heavyRows = 5

func heaviestOf(rows []HeavyRow) []HeavyRow {
	slices.SortStableFunc(rows, func(a, b HeavyRow) int { return cmp.Compare(b.Share, a.Share) })
	return rows[:min(heavyRows, len(rows))]
}

func (f *Fit) newSums(part int) *Sums {
	gaps := len(f.Covariates.At)
	if f.Regression != nil {
		gaps += len(f.Regression.On.At)
	}
	return &Sums{Part: part, Groups: make([]Moments, max(1, len(f.Coding.Groups.Keys))), Gaps: make([]int64, gaps), Heaviest: make([][]HeavyRow, len(f.Coding.Arms.Keys))}
}

// add takes over the sums of later rows.
func (s *Sums) add(later *Sums) {
	for g := range s.Groups {
		s.Groups[g].add(later.Groups[g])
	}
	for c, gaps := range later.Gaps {
		s.Gaps[c] += gaps
	}
	for arm, rows := range later.Heaviest {
		s.Heaviest[arm] = heaviestOf(append(s.Heaviest[arm], rows...))
	}
	if len(s.Clusters.Keys) == 0 {
		s.Clusters = later.Clusters
		return
	}
	for at, key := range later.Clusters.Keys {
		width := len(later.Clusters.Values) / len(later.Clusters.Keys)
		vec.Axpy(1, later.Clusters.Values[at*width:][:width], s.Clusters.run(key, width))
	}
}

// sum adds up the features of a block's rows, into empty sums.
func (s *Sums) sum(r *rowSet, tallies []tally) {
	last := tallies[len(tallies)-1]
	var byGroup [][]int32
	if len(s.Groups) > 1 {
		byGroup = make([][]int32, len(s.Groups))
		for i, g := range r.group {
			byGroup[g] = append(byGroup[g], int32(i))
		}
	}
	for g := range s.Groups {
		m := &s.Groups[g]
		if m.Rows = int64(r.rows()); byGroup != nil {
			m.Rows = int64(len(byGroup[g]))
		}
		if m.Rows > 0 {
			if m.Sum = make([]float64, last.offset+last.size); r.cluster == nil {
				m.Products = make([]float64, last.productOffset+last.crossed*last.crossed)
			}
		}
	}
	width := last.crossedOffset + last.crossed
	starts := make([]int, len(r.cluster))
	for i, cluster := range r.cluster {
		key := ClusterKey{cluster, r.group[i]}
		s.Clusters.run(key, width)
		starts[i] = s.Clusters.at[key] * width
	}
	for _, t := range tallies {
		r.scratch.used = 0
		features := make([][]float64, t.size)
		for j := range features {
			features[j] = r.scratch.take(r.rows())
		}
		r.features(t, features)
		s.sumTally(t, features, byGroup, starts)
	}
}

func (s *Sums) sumTally(t tally, features [][]float64, byGroup [][]int32, clusterStarts []int) {
	for j, feature := range features[:t.crossed] {
		for i, start := range clusterStarts {
			s.Clusters.Values[start+t.crossedOffset+j] += feature[i]
		}
	}
	own := slices.Clone(features)
	for g, m := range s.Groups {
		for j := 0; m.Rows > 0 && j < t.size; j++ {
			if byGroup != nil {
				own[j] = models.Gather(features[j], byGroup[g])
			}
			m.Sum[t.offset+j] = vec.Sum(own[j])
		}
		if m.Products != nil && t.crossed > 0 {
			vec.SymGram(m.Products[t.productOffset:][:t.crossed*t.crossed], own[:t.crossed], nil)
		}
	}
}
