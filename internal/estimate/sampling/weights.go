package sampling

import (
	"drss/internal/estimate/dataset"
	"drss/internal/num"
	"drss/internal/vec"
)

// WeightFacts describe the sampling weights in a part. Parts are summed apart, so that the rounding does
// not depend on how they are shared among tasks.
type WeightFacts struct {
	Part                       int
	Rows, Sum, Least, Greatest float64
}

func describeWeights(part int, weights []float64) WeightFacts {
	least, greatest := num.Extremes(weights)
	return WeightFacts{part, float64(len(weights)), vec.Sum(weights), least, greatest}
}

func (w *WeightFacts) merge(more WeightFacts) {
	w.Rows, w.Sum = w.Rows+more.Rows, w.Sum+more.Sum
	w.Least, w.Greatest = min(w.Least, more.Least), max(w.Greatest, more.Greatest)
}

// weightFacts describes the reader's block, or is nil if it has no weights.
func weightFacts(r *dataset.Reader) []WeightFacts {
	cells := r.Cells(dataset.RoleWeights)
	if cells == nil || r.Len() == 0 {
		return nil
	}
	return []WeightFacts{describeWeights(r.Block.Part, cells.Values)}
}

func (s *Sample) addWeights(later []WeightFacts) {
	for _, facts := range later {
		if last := len(s.Weights) - 1; last >= 0 && s.Weights[last].Part == facts.Part {
			s.Weights[last].merge(facts)
		} else {
			s.Weights = append(s.Weights, facts)
		}
	}
}

// scaleWeights divides them by their mean over the frame. Weights that follow from the strata's sampling
// fractions have no column, and are divided by their mean over the sample.
func (d *FitSample) scaleWeights(rows *dataset.Rows) {
	var weights []float64
	for i, w := range rows.Weight {
		if !rows.OffFrame(i) {
			weights = append(weights, w)
		}
	}
	all := describeWeights(0, weights)
	if parts := d.Sample.Weights; len(parts) > 0 && int64(rows.Len()) < d.Data.Rows {
		all = parts[0]
		for _, facts := range parts[1:] {
			all.merge(facts)
		}
	}
	d.Coding.WeightScale, d.Weighted = all.Sum/all.Rows, all.Least < all.Greatest
	for i := range rows.Weight {
		rows.Weight[i] /= d.Coding.WeightScale
	}
}
