package trees

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"drss/internal/base/fault"
	"drss/internal/models"
	"drss/internal/models/modeltest"
)

func TestContract(t *testing.T) {
	for _, learner := range []models.Learner{Boost{}, Boost{Trees: 20, Depth: 6, MinLeaf: 5}, Forest{Trees: 30}} {
		t.Run(fmt.Sprintf("%T%v", learner, learner), func(t *testing.T) { modeltest.Contract(t, learner) })
	}
}

// Two groups of four rows, with outcomes 0 and 1, start from 1/2. For numbers
// each leaf has g = ±2 and h = 4; for binary data g = ±2 and h = 1.
func TestOneNewtonStep(t *testing.T) {
	y := []float64{0, 0, 0, 0, 1, 1, 1, 1}
	x := &models.Frame{Rows: 8, Features: []models.Feature{{Values: y}}}
	for binary, want := range map[bool]float64{false: 0.5 + 0.5*2/5, true: 0.5 * 2 / 2} {
		m := modeltest.Fit(t, Boost{Trees: 1, Rate: 0.5}, models.Data{X: x, Y: y, Binary: binary})
		if got := modeltest.Predict(m, x)[7]; math.Abs(got-want) > 1e-7 {
			t.Errorf("binary %v: got %v, want %v", binary, got, want)
		}
	}
}

func TestKnownTruths(t *testing.T) {
	for name, c := range map[string]struct {
		learner models.Learner
		n       int
		binary  bool
		truth   modeltest.Truth
		most    float64
	}{
		"boost, bowl of variance 9":  {Boost{}, 800, false, modeltest.Bowl, 0.9},
		"forest, bowl of variance 9": {Forest{Trees: 50}, 800, false, modeltest.Bowl, 1.6},
		"boost, noise":               {Boost{}, 800, false, modeltest.Flat(7), 0.02},
		"forest, noise":              {Forest{Trees: 50}, 800, false, modeltest.Flat(7), 0.04},
		"boost, rare events":         {Boost{}, 8000, true, modeltest.Rare, 0.3},
		"forest, rare events":        {Forest{Trees: 50}, 8000, true, modeltest.Rare, 0.3},
		"forest, rare non-events":    {Forest{Trees: 50}, 8000, true, func(x []float64) float64 { return -modeltest.Rare(x) }, 0.3},
	} {
		d, _ := modeltest.Draw(1, c.n, 5, c.binary, c.truth)
		fresh, truth := modeltest.Draw(2, 2000, 5, c.binary, c.truth)
		if got := modeltest.Error(modeltest.Fit(t, c.learner, d), fresh.X, truth); got > c.most {
			t.Errorf("%s: error %.3f, want at most %v", name, got, c.most)
		}
	}
}

// Copies of a row in other folds would make memorising the noise look good.
func TestClustersStayWhole(t *testing.T) {
	d, _ := modeltest.Draw(1, 100, 4, false, modeltest.Flat(0))
	rows := slices.Repeat(models.AllRows(100), 8)
	d = d.Subset(rows)
	d.Clusters = rows
	for _, learner := range []models.Learner{Boost{}, Forest{Trees: 30}} {
		if got := modeltest.Error(modeltest.Fit(t, learner, d), d.X, make([]float64, len(rows))); got > 0.2 {
			t.Errorf("%T: error %.3f", learner, got)
		}
	}
}

func TestLevelsWithEffectsAreLearned(t *testing.T) {
	d, truth := modeltest.Draw(1, 3000, 2, false, modeltest.Flat(0))
	for i, code := range modeltest.AddCategory(d, 200) {
		truth[i] = 2 * float64(code%3)
		d.Y[i] += truth[i]
	}
	for _, learner := range []models.Learner{Boost{}, Forest{Trees: 30}} {
		if got := modeltest.Error(modeltest.Fit(t, learner, d), d.X, truth); got > 0.25 {
			t.Errorf("%T: error %.3f of a variance of 2.7", learner, got)
		}
	}
}

func TestBadOptions(t *testing.T) {
	d, _ := modeltest.Draw(1, 10, 3, false, modeltest.Plane)
	for _, learner := range []models.Learner{Boost{Rate: 2}, Boost{Rate: math.NaN()}, Boost{Depth: -1}, Forest{Trees: -1}} {
		if _, err := learner.Fit(context.Background(), d); !fault.IsUsage(err) {
			t.Errorf("%v: error = %v", learner, err)
		}
	}
}

func BenchmarkBoost(b *testing.B) {
	fixed := Boost{Trees: 200, Depth: 4, Rate: 0.05}
	modeltest.BenchFit(b, "fit 80x10", Boost{}, 80, 10, false, modeltest.Bowl)
	modeltest.BenchFit(b, "fit binary 2000x10", Boost{}, 2000, 10, true, modeltest.Rare)
	modeltest.BenchFit(b, "fit 8000x20", Boost{}, 8000, 20, false, modeltest.Bowl)
	modeltest.BenchFit(b, "fit 200 trees 1600x20", fixed, 1600, 20, false, modeltest.Bowl)
	modeltest.BenchFit(b, "fit 200 trees binary 33600x20", fixed, 33600, 20, true, modeltest.Rare)
	modeltest.BenchPredict(b, "predict 200 trees", fixed, 1600, 20, false, modeltest.Bowl)
}

func BenchmarkForest(b *testing.B) {
	f := Forest{Trees: 200}
	modeltest.BenchFit(b, "fit 80x10", f, 80, 10, false, modeltest.Bowl)
	modeltest.BenchFit(b, "fit 1600x20", f, 1600, 20, false, modeltest.Bowl)
	modeltest.BenchFit(b, "fit binary 33600x20", f, 33600, 20, true, modeltest.Rare)
	modeltest.BenchPredict(b, "predict 1600x20", f, 1600, 20, false, modeltest.Bowl)
	modeltest.BenchPredict(b, "predict binary 33600x20", f, 33600, 20, true, modeltest.Rare)
}
