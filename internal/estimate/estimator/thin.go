package estimator

import (
	"slices"

	"drss/internal/base/num"
)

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
		f.orders[arm] = num.Ascending(relative)
	}
	return f.orders[arm]
}

// ThinEnd finds the rows with the heaviest weights that together expect one label. It
// returns their share of the population, and the weight at which they end.
func (f *Fitter) ThinEnd(p *Predictions, arm int) (share, weight float64) {
	var expected, inside, total float64
	for _, i := range f.HeaviestFirst(p, arm) {
		mass := f.Population[i]
		if p.Member != nil {
			mass *= p.Member[i]
		}
		total += mass
		if expected < 1 {
			expected += f.Population[i] / f.Setup.WeightIfLabeled(arm, f.Weight[i]) * p.Propensity[arm][i]
			inside, weight = inside+mass, p.IPWeight(arm, i)
		}
	}
	return inside / total, weight
}
