package models

import (
	"slices"

	"drss/internal/base/num"
)

// NoFeature is the Feature of the constant term.
const NoFeature = -1

// A Term is one dense column of a small linear model: the constant, a
// standardised numeric feature, or the indicator of a level.
type Term struct {
	Feature       int // NoFeature for the constant
	Level         int32
	Center, Scale float64
}

// DenseTerms lists the constant and the features' terms, less each category's
// first level.
func DenseTerms(x *Frame, weight []float64) []Term {
	terms := []Term{{Feature: NoFeature}}
	for j, feature := range x.Features {
		if feature.Levels > 0 {
			for level := 1; level < feature.Levels; level++ {
				terms = append(terms, Term{Feature: j, Level: int32(level), Scale: 1})
			}
			continue
		}
		mean, sd := num.MeanAndSD(feature.Values, weight)
		term := Term{Feature: j, Center: mean}
		if slices.Min(feature.Values) < slices.Max(feature.Values) {
			term.Scale = 1 / sd
		}
		terms = append(terms, term)
	}
	return terms
}

// Values writes the term into dst, and returns dst.
func (t Term) Values(x *Frame, dst []float64) []float64 {
	if t.Feature == NoFeature {
		Constant{Value: 1}.Predict(x, dst)
		return dst
	}
	feature := x.Features[t.Feature]
	for i, code := range feature.Codes {
		dst[i] = num.Indicator[float64](code == t.Level)
	}
	for i, v := range feature.Values {
		dst[i] = (v - t.Center) * t.Scale
	}
	return dst
}

// TermColumns evaluates the terms, in the arena's memory.
func TermColumns(terms []Term, x *Frame, arena *num.Arena) (columns [][]float64) {
	for _, term := range terms {
		columns = append(columns, term.Values(x, arena.Take(x.Rows)))
	}
	return columns
}
