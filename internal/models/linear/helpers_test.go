package linear

import (
	"math"
	"math/rand/v2"
	"testing"

	"drss/internal/models"
)

func frame(columns ...[]float64) *models.Frame {
	f := &models.Frame{Rows: len(columns[0])}
	for _, c := range columns {
		f.Features = append(f.Features, models.Feature{Values: c})
	}
	return f
}

func column(n int, value func(i int) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = value(i)
	}
	return x
}

func normalFrame(r *rand.Rand, n, p int) *models.Frame {
	f := &models.Frame{Rows: n}
	for range p {
		f.Features = append(f.Features, models.Feature{Values: column(n, func(int) float64 { return r.NormFloat64() })})
	}
	return f
}

func addCategory(r *rand.Rand, f *models.Frame, levels int) []int32 {
	codes := make([]int32, f.Rows)
	for i := range codes {
		codes[i] = r.Int32N(int32(levels))
	}
	f.Features = append(f.Features, models.Feature{Codes: codes, Levels: levels})
	return codes
}

// draw makes an outcome whose mean or log-odds is signal.
func draw(r *rand.Rand, x *models.Frame, binary bool, signal func(i int) float64) models.Data {
	y := column(x.Rows, func(i int) float64 {
		if !binary {
			return signal(i) + r.NormFloat64()
		}
		return indicator(r.Float64() < models.Logistic(signal(i)))
	})
	return models.Data{X: x, Y: y, Binary: binary, Seed: r.Uint64()}
}

// sumOfFirst is intercept plus the sum of the first k features.
func sumOfFirst(x *models.Frame, k int, intercept float64) func(i int) float64 {
	return func(i int) float64 {
		sum := intercept
		for _, f := range x.Features[:k] {
			sum += f.Values[i]
		}
		return sum
	}
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func mustFit(t testing.TB, l models.Learner, d models.Data) *Model {
	t.Helper()
	m, err := l.Fit(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	return m.(*Model)
}

func predict(m models.Model, x *models.Frame) []float64 {
	dst := make([]float64, x.Rows)
	m.Predict(x, dst)
	return dst
}

// rawCoefficients gives the intercept and slopes of a model without powers.
func rawCoefficients(m *Model, features int) []float64 {
	coef := make([]float64, features+1)
	coef[0] = m.Intercept
	for _, c := range m.Curves {
		coef[c.Column+1] = c.Coef[0] * c.Factor
		coef[0] -= c.Coef[0] * c.Factor * c.Center
	}
	return coef
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s %d is %.12g, want %.12g", what, i, got[i], want[i])
		}
	}
}

func wantConverged(t *testing.T, m *Model, want bool) {
	t.Helper()
	if m.Converged() != want {
		t.Fatalf("Converged() is %t", m.Converged())
	}
}
