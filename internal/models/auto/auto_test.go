package auto_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/models/modeltest"
)

func rowsUpTo(n int) (rows []int32) {
	for i := range n {
		rows = append(rows, int32(i))
	}
	return rows
}

// fitAll fits every candidate of the library.
func fitAll(ctx context.Context, d models.Data) ([]string, []models.Model, error) {
	library := auto.New(d, rowsUpTo(len(d.Y)), false)
	fitted, err := library.Fit(ctx, d, slices.Repeat([]bool{true}, len(library.Names())))
	return library.Names(), fitted, err
}

// blendedError blends the candidates on fresh rows, and measures the blend there.
func blendedError(t *testing.T, n, p int, binary bool, truth modeltest.Truth) float64 {
	t.Helper()
	d, _ := modeltest.Draw(1, n, p, binary, truth)
	held, want := modeltest.Draw(2, max(n, 1000), p, binary, truth)
	_, fitted, err := fitAll(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	var predictions [][]float64
	for _, model := range fitted {
		predictions = append(predictions, modeltest.Predict(model, held.X))
	}
	return modeltest.Error(models.Blend{Models: fitted, Weights: auto.Blend(held, predictions)}, held.X, want)
}

// The noise has a variance of 1, and so has about each of these truths.
func TestItFindsStructureThatItWasNotToldOf(t *testing.T) {
	for name, c := range map[string]struct {
		n, p   int
		binary bool
		truth  modeltest.Truth
		most   float64
	}{
		"nothing":          {200, 10, false, modeltest.Flat(3), 0.03},
		"powers":           {300, 10, false, func(x []float64) float64 { return 0.5*x[3]*x[3] + 0.2*x[5]*x[5]*x[5] }, 0.12},
		"an interaction":   {300, 10, false, func(x []float64) float64 { return x[2] * x[7] }, 0.08},
		"a threshold":      {300, 10, false, func(x []float64) float64 { return math.Copysign(1, x[4]-0.5) }, 0.12},
		"3 columns of 500": {200, 500, false, func(x []float64) float64 { return 0.6 * (x[17] - x[250] + x[499]) }, 0.1},
		"many weak ones":   {300, 50, false, func(x []float64) float64 { return vec.Sum(x) / 7 }, 0.35},
		"rare events":      {8000, 10, true, func(x []float64) float64 { return -4.5 + x[0] + 0.4*x[1]*x[1] }, 0.12},
	} {
		if got := blendedError(t, c.n, c.p, c.binary, c.truth); got > c.most {
			t.Errorf("%s: the squared error is %.3f, want at most %v", name, got, c.most)
		}
	}
}

func TestTwelveLabelsGetSimpleCandidates(t *testing.T) {
	d, _ := modeltest.Draw(1, 12, 30, false, modeltest.Flat(3))
	held, want := modeltest.Draw(2, 500, 30, false, modeltest.Flat(3))
	names, fitted, err := fitAll(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	for k, model := range fitted {
		if got := modeltest.Error(model, held.X, want); got > 1 {
			t.Errorf("%s has the squared error %.3f", names[k], got)
		}
	}
}

// Rows with an event are all kept and the others thinned, which must not move the level.
func TestThinningKeepsTheRateOfRareEvents(t *testing.T) {
	d, _ := modeltest.Draw(1, 50_000, 3, true, func(x []float64) float64 { return -5.5 + x[0] })
	names, fitted, err := fitAll(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	for k, model := range fitted {
		probabilities := modeltest.Predict(model, d.X)
		vec.Logistic(probabilities, probabilities)
		if ratio := vec.Sum(probabilities) / vec.Sum(d.Y); math.Abs(ratio-1) > 0.15 {
			t.Errorf("%s expects %.2f times the events", names[k], ratio)
		}
	}
}

func TestBlendFindsTheTrueMixture(t *testing.T) {
	for _, binary := range []bool{false, true} {
		d, _ := modeltest.Draw(1, 20_000, 3, binary, func(x []float64) float64 { return 0.7*x[0] + 0.3*x[1] })
		x, broken := d.X.Features, slices.Repeat([]float64{math.NaN()}, len(d.Y))
		weights := auto.Blend(d, [][]float64{x[0].Values, nil, x[2].Values, broken, x[1].Values})
		for k, want := range []float64{0.7, 0, 0, 0, 0.3} {
			if math.Abs(weights[k]-want) > 0.04 || want == 0 && weights[k] != 0 || math.Abs(vec.Sum(weights)-1) > 1e-12 {
				t.Fatalf("binary %v: the weights are %v", binary, weights)
			}
		}
	}
}
