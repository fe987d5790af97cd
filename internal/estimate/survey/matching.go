package survey

import (
	"cmp"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
)

// A Profile says what each of a subgroup's clusters adds to an estimate. It is sorted by cluster.
type Profile []profiled

type profiled struct {
	cluster           uint64
	at                int // among the domain's clusters
	weight, influence float64
}

// Profile takes the crossed column of the population's weights.
func (f Linear) Profile(weight Column) (p Profile) {
	for at, t := range f.clusters {
		totals := t.totals(f.Set)
		p = append(p, profiled{t.key.Cluster, at, totals[weight.at], vec.Dot(f.Gradient, totals)})
	}
	slices.SortFunc(p, func(a, b profiled) int { return cmp.Compare(a.cluster, b.cluster) })
	return p
}

// A Matching gives two subgroups the same clusters.
type Matching struct {
	// Shared counts the clusters that both have.
	Shared int
	// Regular says that most clusters of the smaller subgroup hold the two in one proportion, as items hold
	// the answers of two models. The other shared clusters are then brought to that proportion.
	Regular bool
	Sides   [2]Side
	// Shift is what matching does to the difference of the estimates, to the first order. ShiftVariance is
	// its variance if the clusters that lose weight are like the others.
	Shift, ShiftVariance float64
	// Variance is that of the difference before matching.
	Variance float64
}

// A Side is one subgroup of a Matching.
type Side struct {
	// Kept is the share of each cluster's weight that remains, for Domain.Reweighted.
	Kept []float64
	// Reduced counts the clusters that lose weight, and Lost is the share of the weight that they lose.
	Reduced int
	Lost    float64
}

// SharesMost reports whether the other subgroup has most clusters of the smaller.
func (m *Matching) SharesMost() bool { return 2*m.Shared > m.fewerClusters() }

func (m *Matching) fewerClusters() int { return min(len(m.Sides[0].Kept), len(m.Sides[1].Kept)) }

// Match drops the clusters that only one subgroup has.
func Match(a, b Profile) Matching {
	pairs := sharedClusters(a, b)
	m := Matching{Shared: len(pairs)}
	first, second := &m.Sides[0], &m.Sides[1]
	first.Kept, second.Kept = make([]float64, len(a)), make([]float64, len(b))
	usual, count := majorityRatio(pairs)
	m.Regular = 2*count > m.fewerClusters()
	for _, pair := range pairs {
		excess := 1.0
		if m.Regular && !sameRatio(pair.ratio(), usual) {
			excess = pair.ratio() / usual
		}
		first.Kept[pair[0].at], second.Kept[pair[1].at] = min(1, 1/excess), min(1, excess)
		m.Variance -= 2 * pair[0].influence * pair[1].influence
	}
	m.addSide(first, a, 1)
	m.addSide(second, b, -1)
	return m
}

// addSide takes the larger of two variances of the shift: that of sampling the kept weight without
// replacement (Cochran, 1977, section 2.5), and the sandwich of the clusters that lose weight.
func (m *Matching) addSide(side *Side, p Profile, sign float64) {
	var weight, squares, shift, sandwich float64
	for _, c := range p {
		lost := 1 - side.Kept[c.at]
		side.Reduced += num.Indicator[int](lost > 0)
		side.Lost += lost * c.weight
		weight, squares = weight+c.weight, squares+num.Square(c.influence)
		shift, sandwich = shift-lost*c.influence, sandwich+num.Square(lost*c.influence)
	}
	side.Lost /= weight
	m.Variance += squares
	m.Shift += sign * shift / (1 - side.Lost)
	m.ShiftVariance += max(side.Lost*squares, sandwich) / (1 - side.Lost)
}

// A sharedCluster holds the parts of one cluster in two subgroups.
type sharedCluster [2]*profiled

func (s sharedCluster) ratio() float64 { return s[0].weight / s[1].weight }

func sameRatio(a, b float64) bool { return math.Abs(a-b) <= 1e-9*b }

func sharedClusters(a, b Profile) (pairs []sharedCluster) {
	for len(a) > 0 && len(b) > 0 {
		switch cmp.Compare(a[0].cluster, b[0].cluster) {
		case -1:
			a = a[1:]
		case 1:
			b = b[1:]
		default:
			pairs = append(pairs, sharedCluster{&a[0], &b[0]})
			a, b = a[1:], b[1:]
		}
	}
	return pairs
}

// majorityRatio finds the ratio of weights that most clusters have, if there is one, and counts those that
// have it. It is the vote of Boyer and Moore (1991).
func majorityRatio(pairs []sharedCluster) (ratio float64, count int) {
	lead := 0
	for _, pair := range pairs {
		if lead == 0 {
			ratio = pair.ratio()
		}
		lead += 2*num.Indicator[int](sameRatio(pair.ratio(), ratio)) - 1
	}
	for _, pair := range pairs {
		count += num.Indicator[int](sameRatio(pair.ratio(), ratio))
	}
	return ratio, count
}

// Reweighted returns the domain in which each cluster has the kept share of its weight. Plain columns are
// not summed by cluster, so they keep their totals.
func (d *Domain) Reweighted(kept []float64) *Domain {
	r := &Domain{Moments: d.Moments, Index: d.Index, AllUnits: d.AllUnits, layout: d.layout, design: d.design}
	r.Sum, r.Products, r.clusters = slices.Clone(d.Sum), d.rowProducts, []term{}
	for _, set := range d.layout.Sets {
		clear(r.Sum[set.sumsAt:][:len(set.crossed)])
	}
	for at, t := range d.clusters {
		if kept[at] == 0 {
			continue
		}
		if kept[at] < 1 {
			t.run = slices.Clone(t.run)
			vec.Rescale(t.run, t.run, 0, kept[at])
		}
		r.clusters = append(r.clusters, t)
		for _, set := range d.layout.Sets {
			vec.Axpy(1, t.totals(set), r.Sum[set.sumsAt:][:len(set.crossed)])
		}
	}
	if r.design != nil {
		r.stratify()
	}
	d.layout.cross(r)
	return r
}
