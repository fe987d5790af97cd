package estimate

import (
	"slices"

	"drss/internal/models"
)

// A Term is one dense column of a small linear model: the constant, a
// standardised numeric feature, or the indicator of a level.
type Term struct {
	Feature       int // none for the constant
	Level         int32
	Center, Scale float64
}

// denseTerms lists the constant and the features' terms, less each category's
// first level.
func denseTerms(x *models.Frame, weight []float64) []Term {
	terms := []Term{{Feature: none}}
	for j, feature := range x.Features {
		if feature.Levels > 0 {
			for level := 1; level < feature.Levels; level++ {
				terms = append(terms, Term{Feature: j, Level: int32(level), Scale: 1})
			}
			continue
		}
		mean, sd := meanAndSD(feature.Values, weight)
		if terms = append(terms, Term{Feature: j, Center: mean}); slices.Min(feature.Values) < slices.Max(feature.Values) {
			terms[len(terms)-1].Scale = 1 / sd
		}
	}
	return terms
}

// values writes the term into dst, and returns dst.
func (t Term) values(x *models.Frame, dst []float64) []float64 {
	if t.Feature == none {
		models.Constant{Value: 1}.Predict(x, dst)
		return dst
	}
	feature := x.Features[t.Feature]
	for i, code := range feature.Codes {
		dst[i] = indicator[float64](code == t.Level)
	}
	for i, v := range feature.Values {
		dst[i] = (v - t.Center) * t.Scale
	}
	return dst
}
