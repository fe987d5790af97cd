package sensitivity

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"drss/internal/base/irls"
	"drss/internal/base/linalg"
	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/spec"
)

// The most terms of the benchmarks' models, and the most covariates that are listed.
const (
	maxTerms = 100
	listed   = 10
)

// Benchmarks gives the strength that each observed covariate would have, were it the hidden cause
// and the others observed. It takes that from linear and logistic models.
func Benchmarks(f *estimator.Fitter) (list []result.Benchmark) {
	treated := make([]float64, f.Len())
	for i, arm := range f.Arm {
		treated[i] = num.Indicator[float64](arm == 0)
	}
	columns, names := strongestTerms(f, treated)
	observed, y := make([]float64, f.Len()), make([]float64, f.Len())
	for _, i := range slices.Concat(f.Labeled...) {
		observed[i], y[i] = f.TotalWeight[i], f.Y[i]
	}
	outcome := newModel(irls.Gaussian, append(slices.Clip(columns), treated), y, observed)
	propensity := newModel(irls.Binomial, columns, treated, f.TotalWeight)
	sigma := func(link []float64) float64 {
		vec.Axpy(-1, y, link)
		vec.Mul(link, link, link)
		return vec.Dot(link, observed)
	}
	nu := func(link []float64) (sum float64) {
		for i, logOdds := range link {
			p := models.Logistic(logOdds)
			member := cmp.Or(map[string]float64{spec.ATT: p, spec.ATC: 1 - p}[f.Settings.Estimand], 1)
			sum += f.TotalWeight[i] * member * member / max(p*(1-p), estimator.MinPropensity)
		}
		return sum
	}
	fullSigma, fullNu := sigma(outcome.without(nil)), nu(propensity.without(nil))
	for _, name := range num.Distinct(names[1:]) {
		var own []int
		for j := 1; j < len(names); j++ {
			if names[j] == name {
				own = append(own, j)
			}
		}
		b := result.Benchmark{
			Covariate:    name,
			OutcomeShare: num.Clamp(1-fullSigma/sigma(outcome.without(own)), 0, 1),
			WeightShare:  num.Clamp(1-nu(propensity.without(own))/fullNu, 0, 1-1e-9),
		}
		// Equal shares s give the same bias where s²/(1 − s) is this.
		k := b.OutcomeShare * b.WeightShare / (1 - b.WeightShare)
		b.Strength = (math.Sqrt(k*k+4*k) - k) / 2
		if num.IsFinite(b.Strength) {
			list = append(list, b)
		}
	}
	slices.SortStableFunc(list, func(a, b result.Benchmark) int { return cmp.Compare(b.Strength, a.Strength) })
	return list[:min(listed, len(list))]
}

// strongestTerms returns the constant and the terms that have most to do with the arm and the
// outcome, with the names of their covariates.
func strongestTerms(f *estimator.Fitter, treated []float64) (columns [][]float64, names []string) {
	covariates := f.Covariates.ColumnNames()
	x, terms := f.Covariates.X, models.DenseTerms(f.Covariates.X, f.TotalWeight)
	predicted := f.Predictions(estimator.Pooled).Outcome(spec.DRSS, 0, 1)
	weakness, values := make([]float64, len(terms)), make([]float64, f.Len())
	weakness[0] = math.Inf(-1)
	if len(terms) > maxTerms {
		for j := 1; j < len(terms); j++ {
			terms[j].Values(x, values)
			if r := stat.Correlation(values, treated, nil) * stat.Correlation(values, predicted, nil); num.IsFinite(r) {
				weakness[j] = -math.Abs(r)
			}
		}
	}
	for _, j := range num.Ascending(weakness)[:min(maxTerms, len(terms))] {
		columns, names = append(columns, terms[j].Values(x, make([]float64, f.Len()))), append(names, "")
		if j > 0 {
			names[len(names)-1] = covariates[terms[j].Feature]
		}
	}
	return columns, names
}

type model struct {
	irls.Problem
	irls.Fit
}

func newModel(family irls.Family, columns [][]float64, y, weight []float64) model {
	p := irls.Problem{Family: family, Columns: columns, Y: y, Weight: weight, Offset: make([]float64, len(y))}
	// A weak prior keeps the log-odds of a rare level finite.
	if family == irls.Binomial {
		p.Penalty = slices.Repeat([]float64{0.1}, len(columns))
		p.Penalty[0] = 0
	}
	return model{p, p.Solve()}
}

// without is the linear predictor with some terms left out. The other slopes move by one Newton
// step, b − V₍·ⱼ₎ V₍ⱼⱼ₎⁻¹ bⱼ, and the constant is fitted again.
func (m model) without(terms []int) []float64 {
	b, k := slices.Clone(m.Coefficients), len(m.Columns)
	if len(terms) > 0 {
		covariance, own := mat.NewSymDense(len(terms), nil), make([]float64, len(terms))
		for a, j := range terms {
			own[a] = b[j]
			for c, other := range terms {
				covariance.SetSym(a, c, m.Inverse[j*k+other])
			}
		}
		for a, size := range linalg.Multiply(linalg.PseudoInverse(covariance), own) {
			vec.Axpy(-size, m.Inverse[terms[a]*k:][:k], b)
		}
	}
	constant := irls.Problem{Family: m.Family, Columns: m.Columns[:1], Y: m.Y, Weight: m.Weight}
	constant.Offset = linalg.Combine(make([]float64, len(m.Y)), m.Columns, b)
	return linalg.Combine(constant.Offset, constant.Columns, constant.Solve().Coefficients)
}
