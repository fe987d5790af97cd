package irls

import (
	"math"
	"slices"

	"drss/internal/base/linalg"
	"drss/internal/base/vec"
)

// FitVariance returns each row's σ², from a gamma regression of the squared residuals on a constant
// and the columns (Aitkin, 1987), with weights of at most 1 or nil. Each slope has a normal prior of the given
// standard deviation. The dispersion is 2, as for normal noise, or Pearson's estimate if that is more.
func FitVariance(residuals, weights []float64, columns [][]float64, priorSD float64) []float64 {
	const floor = 1e-6 // residuals of exactly 0 would send the slopes off
	n := len(residuals)
	scale, variances := vec.Dot(residuals, residuals)/float64(n), make([]float64, n)
	if scale == 0 {
		return variances
	}
	ones := slices.Repeat([]float64{1}, n)
	p := Problem{Family: Gamma, Columns: append([][]float64{ones}, columns...), Weight: ones, Offset: make([]float64, n)}
	if weights != nil {
		p.Weight = weights
	}
	for _, r := range residuals {
		p.Y = append(p.Y, r*r/scale+floor)
	}
	dispersion := 2.0
	for range 2 {
		p.Penalty = slices.Repeat([]float64{dispersion / (priorSD * priorSD)}, len(p.Columns))
		p.Penalty[0] = 0
		clear(variances)
		vec.Exp(variances, linalg.Combine(variances, p.Columns, p.Solve().Coefficients))
		var pearson float64
		for i, y := range p.Y {
			pearson += p.Weight[i] * (y/variances[i] - 1) * (y/variances[i] - 1)
		}
		dispersion = math.Max(2, pearson/vec.Sum(p.Weight))
	}
	vec.Rescale(variances, variances, 0, scale)
	return variances
}
