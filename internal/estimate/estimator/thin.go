package estimator

import (
	"cmp"
	"slices"
)

// Ascending orders the rows by their values, the least first.
func Ascending(values []float64) []int32 {
	type ranked struct {
		value float64
		row   int32
	}
	ranks := make([]ranked, len(values))
	for i, v := range values {
		ranks[i] = ranked{v, int32(i)}
	}
	slices.SortFunc(ranks, func(a, b ranked) int { return cmp.Or(cmp.Compare(a.value, b.value), int(a.row-b.row)) })
	order := make([]int32, len(ranks))
	for i, r := range ranks {
		order[i] = r.row
	}
	return order
}

// HeaviestFirst orders the sample by the weight that a label in the arm would have.
func (f *Fitter) HeaviestFirst(p *Predictions, arm int) []int32 {
	if f.orders == nil {
		f.orders = make([][]int32, len(f.Labeled))
	}
	if f.orders[arm] == nil {
		relative := slices.Clone(p.Propensity[arm])
		for i, member := range p.Member {
			relative[i] /= max(member, MinPropensity)
		}
		f.orders[arm] = Ascending(relative)
	}
	return f.orders[arm]
}

// ThinEnd finds the rows with the heaviest weights that together expect one label. It
// returns their share of the population, and the weight at which they end.
func (f *Fitter) ThinEnd(p *Predictions, arm int) (share, weight float64) {
	var expected, inside, total float64
	for _, i := range f.HeaviestFirst(p, arm) {
		mass := f.TotalWeight[i]
		if p.Member != nil {
			mass *= p.Member[i]
		}
		total += mass
		if expected < 1 {
			expected += f.SubsampleWeight[i] * p.Propensity[arm][i]
			inside, weight = inside+mass, p.IPWeight(arm, i)
		}
	}
	return inside / total, weight
}
