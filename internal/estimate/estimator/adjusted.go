package estimator

import (
	"drss/internal/base/fault"
	"drss/internal/base/linalg"
	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/models/strata"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// maxAdjustedTerms bounds the design of the adjusted interval, which is for
// low-dimensional propensity models.
const maxAdjustedTerms = 1000

// adjust computes the term that allows for π̂ being estimated, which keeps the interval
// valid when m̂ is wrong (Zhang, Chakrabortty and Bradic, 2023). Every row is in the sample.
func (f *Fitter) adjust() error {
	if targets := f.Setup.Targets; len(targets) > 1 || !targets[0].isOutcome() {
		return fault.Usage("%s adjusted has a term only for the mean of the outcome itself", option.Interval)
	}
	factors := f.Model.Propensities
	nuisance := max(factors.Observed[0], factors.Arm[0], factors.Arm[len(f.Labeled)-1])
	if nuisance == dataset.None {
		return nil // the propensities are known, or all 1
	}
	x := &models.Frame{Rows: f.Len()}
	if f.Settings.PropensityModel == spec.Logistic {
		x = f.Covariates.X
	}
	terms := models.DenseTerms(x, f.Weight)
	if len(terms) > maxAdjustedTerms {
		return fault.Usage("%s adjusted is for small propensity models, and this one has %d terms (the limit is %d); "+
			"use the default interval", option.Interval, len(terms), maxAdjustedTerms)
	}
	columns := models.TermColumns(terms, x, new(num.Arena))
	for repeat := range f.Setup.Repeats {
		p := f.Predictions(repeat)
		var byArm [][]float64
		for arm, labeled := range f.Labeled {
			// surprise is R − π̂, and miss is R/π̂ · (m̂ − Y) times the sampling weight.
			surprise, miss := make([]float64, x.Rows), make([]float64, x.Rows)
			predicted := p.Outcome(spec.DRSS, 0, arm)
			vec.Axpy(-1, p.Propensity[arm], surprise)
			for _, i := range labeled {
				surprise[i]++
				miss[i] = f.Weight[i] * (predicted[i] - f.Y[i]) / p.Propensity[arm][i]
			}
			if fitted := f.Fitted[nuisance]; fitted.WithStrata {
				byArm = append(byArm, f.stratifiedTerm(fitted, p, arm, surprise, miss))
			} else {
				byArm = append(byArm, logisticTerm(columns, f.Weight, p.Propensity[arm], surprise, miss))
			}
		}
		f.Model.Adjustment = append(f.Model.Adjustment, byArm)
	}
	return nil
}

// logisticTerm is cᵀ J⁻¹ x (R − π̂), with J = mean(x xᵀ π̂ (1 − π̂)) and
// c = mean(R/π̂ · (1 − π̂)(m̂ − Y) x).
func logisticTerm(x [][]float64, weight, propensity, surprise, miss []float64) []float64 {
	curvature := make([]float64, len(propensity))
	for i, p := range propensity {
		curvature[i] = weight[i] * p * (1 - p)
		miss[i] *= 1 - p
	}
	slopes := linalg.Multiply(linalg.PseudoInverse(linalg.Gram(x, curvature)), linalg.Dots(x, miss))
	term := linalg.Combine(make([]float64, len(propensity)), x, slopes)
	vec.Mul(term, term, surprise)
	return term
}

// stratifiedTerm is Σⱼ δⱼ (R − π̂ⱼ) / mean(δⱼ) · mean(R/π̂ · p̂ⱼ(X)/π̂ · (m̂ − Y)).
func (f *Fitter) stratifiedTerm(fitted *crossfit.Fitted, p *Predictions, arm int, surprise, miss []float64) []float64 {
	levels := len(f.Coding.Strata.Keys)
	slope, size := make([]float64, levels), make([]float64, levels)
	folds := f.Folding.Kept[p.Repeat]
	byFold := make([][]int32, f.Folding.Count)
	for _, i := range f.Labeled[arm] {
		byFold[folds[i]] = append(byFold[folds[i]], i)
	}
	modelOf := func(fold uint8) *strata.Model { return fitted.Models[p.Repeat][fold].Models[0].(*strata.Model) }
	for fold, rows := range byFold {
		modelOf(uint8(fold)).Shares(fitted.Data.X.Subset(rows), func(j int, share []float64) {
			for k, i := range rows {
				slope[j] += miss[i] * share[k] / p.Propensity[arm][i]
			}
		})
	}
	for i, j := range f.Stratum {
		size[j] += f.Weight[i]
	}
	term := make([]float64, len(surprise))
	for i, j := range f.Stratum {
		rate := modelOf(folds[i]).Rates[j]
		if arm != fitted.Arm {
			rate = 1 - rate
		}
		labeled := surprise[i] + p.Propensity[arm][i]
		term[i] = (labeled - rate) * slope[j] / size[j]
	}
	return term
}
