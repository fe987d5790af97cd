// Package modeltest holds the data and the checks that tests of learners share.
package modeltest

import (
	"context"
	"testing"

	"drss/internal/base/random"
	"drss/internal/models"
)

// A Truth gives the mean, or the log-odds, of a row.
type Truth func(x []float64) float64

// Flat is a truth that ignores the features.
func Flat(value float64) Truth { return func([]float64) float64 { return value } }

// Plane is the truth of the paper's linear designs.
func Plane(x []float64) float64 { return -0.5 + x[0] + x[1] + x[2] }

// Bowl is the truth of the paper's quadratic designs.
func Bowl(x []float64) float64 { return Plane(x) + x[0]*x[0] + x[1]*x[1] + x[2]*x[2] }

// Rare is log-odds with about 4% of events.
func Rare(x []float64) float64 { return -3.6 + x[0] }

// Draw returns standard normal features, with an outcome that is binary or has
// standard normal noise, and each row's truth.
func Draw(seed uint64, n, p int, binary bool, truth Truth) (models.Data, []float64) {
	rng := random.New(seed)
	d := models.Data{X: &models.Frame{Rows: n}, Y: make([]float64, n), Binary: binary, Seed: seed}
	for range p {
		d.X.Features = append(d.X.Features, models.Feature{Values: make([]float64, n)})
	}
	means, x := make([]float64, n), make([]float64, p)
	for i := range n {
		for j := range x {
			x[j] = rng.NormFloat64()
			d.X.Features[j].Values[i] = x[j]
		}
		means[i] = truth(x)
		if !binary {
			d.Y[i] = means[i] + rng.NormFloat64()
		} else if rng.Float64() < models.Logistic(means[i]) {
			d.Y[i] = 1
		}
	}
	return d, means
}

// AddCategory adds a feature with levels drawn evenly, and returns its codes.
func AddCategory(d models.Data, levels int) []int32 {
	rng := random.New(d.Seed, uint64(len(d.X.Features)))
	codes := make([]int32, d.X.Rows)
	for i := range codes {
		codes[i] = rng.Int32N(int32(levels))
	}
	d.X.Features = append(d.X.Features, models.Feature{Codes: codes, Levels: levels})
	return codes
}

// Fit fails the test if the learner does.
func Fit(t testing.TB, learner models.Learner, d models.Data) models.Model {
	t.Helper()
	m, err := learner.Fit(context.Background(), d)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Predict returns a model's predictions.
func Predict(m models.Model, x *models.Frame) []float64 {
	dst := make([]float64, x.Rows)
	m.Predict(x, dst)
	return dst
}

// Error is the mean squared difference between predictions and the truth.
func Error(m models.Model, x *models.Frame, truth []float64) float64 {
	var sum float64
	for i, v := range Predict(m, x) {
		sum += (v - truth[i]) * (v - truth[i])
	}
	return sum / float64(x.Rows)
}

// BenchFit times a fit.
func BenchFit(b *testing.B, name string, learner models.Learner, n, p int, binary bool, truth Truth) {
	b.Run(name, func(b *testing.B) {
		d, _ := Draw(1, n, p, binary, truth)
		for b.Loop() {
			Fit(b, learner, d)
		}
	})
}

// BenchPredict times the scoring of a row, in frames of 2,000.
func BenchPredict(b *testing.B, name string, learner models.Learner, n, p int, binary bool, truth Truth) {
	b.Run(name, func(b *testing.B) {
		d, _ := Draw(1, n, p, binary, truth)
		m := Fit(b, learner, d)
		fresh, dst := Draw(2, 2000, p, binary, truth)
		for b.Loop() {
			m.Predict(fresh.X, dst)
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(dst)), "ns/row")
	})
}
