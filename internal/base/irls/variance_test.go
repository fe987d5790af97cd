package irls

import (
	"math"
	"testing"

	"drss/internal/base/random"
)

func TestFitVarianceFindsASlopeOfEitherSign(t *testing.T) {
	for _, slope := range []float64{-1, 0, 1.5} {
		r, x, residuals := random.New(1), make([]float64, 20000), make([]float64, 20000)
		for i := range x {
			x[i] = r.NormFloat64()
			residuals[i] = 3 * math.Exp(slope*x[i]/2) * r.NormFloat64()
		}
		for i, got := range FitVariance(residuals, nil, [][]float64{x}, 1)[:20] {
			if want := 9 * math.Exp(slope*x[i]); math.Abs(got/want-1) > 0.08 {
				t.Errorf("slope %v: the variance at %.2f is %.3f, want %.3f", slope, x[i], got, want)
			}
		}
	}
}
