package survey

import (
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/models"
)

// Sums are the totals of a Layout over some rows. Their size does not grow with the
// number of rows, but for the clusters.
type Sums struct {
	Groups   []Moments
	Clusters ClusterSums
}

// Moments are the totals of one group. Both lists are nil without rows.
type Moments struct {
	Rows     int64
	Sum      []float64
	Products []float64 // of the crossed columns, over the rows that are units of their own
}

// ClusterSums holds the totals of the crossed columns in each cluster and group.
type ClusterSums struct {
	Keys   []ClusterKey
	Values []float64 // one run for each key
	at     map[ClusterKey]int
}

// A ClusterKey is the part of a cluster that lies in one group. In a design with strata, a
// Cluster of 0 stands for the stratum's rows that are in no cluster.
type ClusterKey struct {
	Cluster        uint64
	Group, Stratum int32
}

// Run returns the totals of the key in the given position.
func (c *ClusterSums) Run(at int) []float64 {
	width := len(c.Values) / len(c.Keys)
	return c.Values[at*width:][:width]
}

// position finds a key, and gives a new one a run of zeros.
func (c *ClusterSums) position(key ClusterKey, width int) int {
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
	return at
}

func (c *ClusterSums) add(key ClusterKey, run []float64) {
	vec.Axpy(1, run, c.Run(c.position(key, len(run))))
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

// Add takes over the sums of later rows.
func (s *Sums) Add(later Sums) {
	for g := range s.Groups {
		s.Groups[g].add(later.Groups[g])
	}
	if len(s.Clusters.Keys) == 0 {
		s.Clusters = later.Clusters
		return
	}
	for at, key := range later.Clusters.Keys {
		s.Clusters.add(key, later.Clusters.Run(at))
	}
}

// A Block says where in the design each of some rows lies.
type Block struct {
	Groups int // at least 1
	// Groupings gives each row one group in each list. No group is in two lists.
	Groupings [][]int32
	Cluster   []uint64 // nil without clusters
	// These are nil unless the design has strata. A row's Stratum is negative if it is outside them.
	// Factor is what its own products count for, which is 0 in a cluster.
	Stratum []int32
	Factor  []float64
}

// keys is nil if the rows need none.
func (b *Block) keys(groups []int32) (keys []ClusterKey) {
	if b.Cluster == nil && b.Stratum == nil {
		return nil
	}
	for i, group := range groups {
		key := ClusterKey{Group: group}
		if b.Cluster != nil {
			key.Cluster = b.Cluster[i]
		}
		if b.Stratum != nil {
			key.Stratum = b.Stratum[i]
		}
		keys = append(keys, key)
	}
	return keys
}

// Sum adds up a block. fill writes the columns of the set in the given position, into
// memory that it takes from scratch.
func (l *Layout) Sum(b Block, scratch *num.Arena, fill func(set int, dst Values)) Sums {
	s := Sums{Groups: make([]Moments, b.Groups)}
	var byGroup [][]int32
	if b.Groups > 1 {
		byGroup = make([][]int32, b.Groups)
		for _, groups := range b.Groupings {
			for i, g := range groups {
				byGroup[g] = append(byGroup[g], int32(i))
			}
		}
	}
	for g := range s.Groups {
		rows := len(b.Groupings[0])
		if byGroup != nil {
			rows = len(byGroup[g])
		}
		s.Groups[g] = l.newMoments(rows, b.Cluster != nil && b.Stratum == nil)
	}
	starts := make([][]int, len(b.Groupings))
	for k, groups := range b.Groupings {
		for _, key := range b.keys(groups) {
			starts[k] = append(starts[k], s.Clusters.position(key, l.crossed)*l.crossed)
		}
	}
	for at, set := range l.Sets {
		scratch.Reset()
		columns := make([][]float64, set.size())
		for j := range columns {
			columns[j] = scratch.Take(len(b.Groupings[0]))
		}
		fill(at, Values{set, columns})
		s.sumSet(set, columns, b.Factor, byGroup, starts)
	}
	return s
}

func (l *Layout) newMoments(rows int, clustered bool) Moments {
	m := Moments{Rows: int64(rows)}
	if rows > 0 {
		m.Sum = make([]float64, l.sums)
	}
	if rows > 0 && !clustered {
		m.Products = make([]float64, l.products)
	}
	return m
}

func (s *Sums) sumSet(set *Set, columns [][]float64, factors []float64, byGroup [][]int32, clusterStarts [][]int) {
	crossed := len(set.crossed)
	for j, column := range columns[:crossed] {
		for _, starts := range clusterStarts {
			for i, start := range starts {
				s.Clusters.Values[start+set.crossedAt+j] += column[i]
			}
		}
	}
	own := slices.Clone(columns)
	for g, m := range s.Groups {
		if m.Rows == 0 {
			continue
		}
		for j := range columns {
			if byGroup != nil {
				own[j] = models.Gather(columns[j], byGroup[g])
			}
			m.Sum[set.sumsAt+j] = vec.Sum(own[j])
		}
		if weights := factors; m.Products != nil && crossed > 0 {
			if byGroup != nil {
				weights = models.Gather(factors, byGroup[g])
			}
			vec.SymGram(set.productsIn(m.Products), own[:crossed], weights)
		}
	}
}
