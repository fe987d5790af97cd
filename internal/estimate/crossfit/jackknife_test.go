package crossfit

import (
	"math"
	"testing"

	"drss/internal/models"
)

// Two rows have the contrast (1, 2), so a fit that departs by (a, b) moves T by a + 2b.
func TestDisagreementIsTheJackknifeAndTheSpreadOfTheCandidates(t *testing.T) {
	f := &Fitted{
		Nuisance: Nuisance{Models: [][]models.Blend{make([]models.Blend, 3)}},
		names:    []string{"ridge", "least squares", "lasso"},
		weights:  []float64{0.7, 0.3, 0}, plausibility: []float64{1, 0.5, 0},
		jackknife: &jackknife{
			at: []int32{0, 1}, standsFor: []float64{1, 1}, noiseFactor: 1,
			folds: [][]float64{{1, 1}, {-1, 0}, {0, -1}}, rivals: [][]float64{{1, 1}, {2, 3}, nil},
		},
	}
	check := func(what string, got, want float64) {
		t.Helper()
		if math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v, want %v", what, got, want)
		}
	}
	rows, contrast := []int32{0, 1}, []float64{1, 2}
	folds, rivals, shrinkage := f.Disagreement(rows, contrast, 0.1)
	check("the jackknife variance", folds, 2.0/3*(9+1+4))
	check("the spread of the candidates", rivals, (1*(9-5)+0.5*(64-40))/1.5)
	check("the squared bias of shrinkage", shrinkage, 64-40)

	_, _, shrinkage = f.Disagreement(rows, contrast, 0.5)
	check("that bias where least squares has little weight", shrinkage, 0)

	// The first row now stands for two, and the sampling variance of that is taken away.
	f.jackknife.standsFor[0] = 2
	folds, _, _ = f.Disagreement(rows, contrast, 0.1)
	check("the jackknife variance of a subsample", folds, 2.0/3*((16-2)+(4-2)+4))
}
