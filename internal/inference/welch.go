package inference

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"drss/internal/base/linalg"
	"drss/internal/base/num"
)

// TestEqual tests that k parameters are the same. The statistic is Wald's,
// W = (θ̂ − θ̄)ᵀ V⁻¹ (θ̂ − θ̄), about their precision-weighted mean θ̄. Since V is an estimate,
// W / (k − 1) / (1 + 2(k − 2)λ/(k² − 1)) is referred to F on k − 1 and (k² − 1)/3λ degrees
// of freedom, but no more than maxDF, where λ = Σ (1 − share of precision)²/df (Welch, 1951).
// V has the sandwich's covariances and, on its diagonal, the squared standard errors at this level.
// ok is false if V is singular.
func TestEqual(parameters []Parameter, sandwich *mat.SymDense, level, maxDF float64) (statistic, p float64, ok bool) {
	covariance := mat.NewSymDense(len(parameters), nil)
	covariance.CopySym(sandwich)
	for i, parameter := range parameters {
		covariance.SetSym(i, i, num.Square(parameter.Interval(level).StdError))
	}
	precision, rank := linalg.Invert(covariance)
	if rank < len(parameters) {
		return 0, 0, false
	}
	var values []float64
	var totalPrecision, lambda float64
	for i, parameter := range parameters {
		values = append(values, parameter.Value)
		totalPrecision += 1 / covariance.At(i, i)
	}
	common := num.WeightedMean(values, linalg.Multiply(precision, slices.Repeat([]float64{1}, len(values))))
	for i, parameter := range parameters {
		values[i] -= common
		lambda += num.Square(1-1/(covariance.At(i, i)*totalPrecision)) / parameter.DF
	}
	k := float64(len(parameters))
	statistic = max(0, linalg.Quadratic(precision, values))
	df := min((k*k-1)/(3*lambda), maxDF)
	if df >= normalDF {
		return statistic, mathext.GammaIncRegComp((k-1)/2, statistic/2), true
	}
	scaled := statistic / (1 + 2*(k-2)*lambda/(k*k-1))
	return statistic, mathext.RegIncBeta(df/2, (k-1)/2, df/(df+scaled)), true
}
