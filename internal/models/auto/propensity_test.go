package auto_test

import (
	"math"
	"slices"
	"testing"

	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/models/modeltest"
)

// A propensity has fewer candidates than an outcome. Each of these log-odds has a variance of about 1.
func TestAPropensitysCandidatesFindFewColumnsOrMany(t *testing.T) {
	for name, c := range map[string]struct {
		truth  modeltest.Truth
		skewed bool
	}{
		"few columns":     {func(x []float64) float64 { return -2 + 0.6*(x[1]-x[17]+x[39]) }, false},
		"many weak ones":  {func(x []float64) float64 { return -2 + vec.Sum(x)/6 }, false},
		"a skewed column": {func(x []float64) float64 { return -2 + x[0] }, true},
	} {
		d, _ := modeltest.Draw(1, 3000, 40, true, c.truth)
		held, want := modeltest.Draw(2, 3000, 40, true, c.truth)
		if c.skewed {
			for _, values := range [][]float64{d.X.Features[0].Values, held.X.Features[0].Values} {
				for i, v := range values {
					values[i] = math.Exp(v)
				}
			}
		}
		library := auto.New(d, rowsUpTo(len(d.Y)), true)
		fitted, err := library.Fit(t.Context(), d, slices.Repeat([]bool{true}, len(library.Names())))
		if err != nil {
			t.Fatal(err)
		}
		var predictions [][]float64
		for _, model := range fitted {
			predictions = append(predictions, modeltest.Predict(model, held.X))
		}
		blend := models.Blend{Models: fitted, Weights: auto.Blend(held, predictions)}
		if got := modeltest.Error(blend, held.X, want); got > 0.2 {
			t.Errorf("%s: the squared error is %.3f, want at most 0.2", name, got)
		}
	}
}
