package sampling

import (
	"math"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/table"
)

// NumberFacts describe the numbers of a column in a part. Parts are summed apart, so that the rounding does
// not depend on how they are shared among tasks.
type NumberFacts struct {
	Part                        int
	Count, Sum, Least, Greatest float64
}

// describeNumbers passes over NaN.
func describeNumbers(part int, values []float64) NumberFacts {
	facts := NumberFacts{Part: part}
	for _, v := range values {
		if !math.IsNaN(v) {
			facts.merge(NumberFacts{Count: 1, Sum: v, Least: v, Greatest: v})
		}
	}
	return facts
}

// merge adds further numbers. Facts of no numbers have no extremes.
func (f *NumberFacts) merge(more NumberFacts) {
	if more.Count == 0 {
		return
	}
	if f.Count == 0 {
		f.Least, f.Greatest = more.Least, more.Greatest
	}
	f.Count, f.Sum = f.Count+more.Count, f.Sum+more.Sum
	f.Least, f.Greatest = min(f.Least, more.Least), max(f.Greatest, more.Greatest)
}

// describeBlock gives the facts of the reader's weights, and of its columns to regress on.
func describeBlock(r *dataset.Reader) map[int][]NumberFacts {
	facts := map[int][]NumberFacts{}
	describe := func(at int) { facts[at] = []NumberFacts{describeNumbers(r.Block.Part, r.Columns[at].Values)} }
	if r.Cells(dataset.RoleWeights) != nil {
		describe(r.Layout.At[dataset.RoleWeights])
	}
	for _, on := range r.Layout.On {
		describe(on.At)
	}
	return facts
}

func (s *Sample) addNumbers(later map[int][]NumberFacts) {
	for at, parts := range later {
		for _, facts := range parts {
			if known := s.Numbers[at]; len(known) > 0 && known[len(known)-1].Part == facts.Part {
				known[len(known)-1].merge(facts)
			} else {
				s.Numbers[at] = append(known, facts)
			}
		}
	}
}

// numbersAt gives the facts of a column over all parts. Its Count is 0 if none were gathered.
func (s *Sample) numbersAt(at int) NumberFacts {
	var all NumberFacts
	for _, facts := range s.Numbers[at] {
		all.merge(facts)
	}
	return all
}

// scaleWeights divides them by their mean over the frame. at is their place in the layout. Weights that
// follow from the strata's sampling fractions have none, and are divided by their mean over the sample.
func (d *FitSample) scaleWeights(rows *dataset.Rows, at int) {
	var weights []float64
	for i, w := range rows.Weight {
		if !rows.OffFrame(i) {
			weights = append(weights, w)
		}
	}
	all := d.Sample.numbersAt(at)
	if all.Count == 0 || int64(rows.Len()) == d.Data.Rows {
		all = NumberFacts{0, float64(len(weights)), vec.Sum(weights), slices.Min(weights), slices.Max(weights)}
	}
	d.Coding.WeightScale, d.Weighted = all.Sum/all.Count, all.Least < all.Greatest
	for i := range rows.Weight {
		rows.Weight[i] /= d.Coding.WeightScale
	}
}

// fillFromTable makes the gaps of a column to regress on take the table's mean, on which the coefficient of
// their flag depends. values are the sample's. hadWords says that some were read from words, such as dates, which
// the first pass did not sum; the sample then estimates the mean.
func (d *FitSample) fillFromTable(encoding *table.Encoding, at int, values []float64, hadWords bool) {
	if _, described := d.Sample.Numbers[at]; !described || !encoding.Flagged || d.Whole() {
		return
	}
	all := d.Sample.numbersAt(at)
	if hadWords || encoding.ValueLabels != nil {
		all = NumberFacts{}
		for i, v := range values {
			if !math.IsNaN(v) {
				all.Count, all.Sum = all.Count+d.SubsampleWeight[i], all.Sum+d.SubsampleWeight[i]*v
			}
		}
	}
	encoding.Fill = all.Sum / all.Count
}
