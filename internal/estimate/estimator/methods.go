package estimator

import (
	"drss/internal/spec"
	"drss/internal/vec"
)

// meanRows holds the columns from which every method estimates an arm's mean, as
//
//	θ̂ = Σ direct / Σ base + Σ residual / Σ weight,
//
// less the target's centre. They start as zeros.
type meanRows struct{ direct, weight, residual []float64 }

// A method fills in the rows of one target in one arm.
type method struct {
	fill     func(dst meanRows, p *Predictions, target, arm int)
	variance varianceRule
}

// A varianceRule says when the sandwich variance of a method is valid.
type varianceRule int

const (
	never   varianceRule = iota
	ifKnown              // the propensities were not estimated
	always
)

var methods = map[string]method{
	spec.Calibrated:  {calibratedRows, always},
	spec.DRSS:        {drssRows, always},
	spec.SS:          {ssRows, always},
	spec.LabeledMean: {labeledMeanRows, always},
	spec.IPW:         {ipwRows, ifKnown},
	spec.IPWPop:      {ipwPopRows, ifKnown},
	spec.IPWNR:       {ipwNRRows, never},
	spec.Regression:  {regressionRows, never},
}

// predict fills in direct as w·m̂.
func (dst meanRows) predict(p *Predictions, target int, predicted []float64) {
	center := p.Setup.Targets[target].Center
	for i, m := range predicted {
		dst.direct[i] = p.Base[i] * (m - center)
	}
}

// augment fills in residual as w·R·(Y − m̂)/π̂.
func (dst meanRows) augment(p *Predictions, w *Weighting, target, arm int, predicted []float64) {
	t := &p.Setup.Targets[target]
	for _, i := range p.Labeled[arm] {
		dst.residual[i] = p.Weight[i] * w.IPWeight(arm, i) * (t.In(p.Rows, i, arm) - predicted[i])
	}
}

// calibratedRows is mean(m̂) + Σ R(Y − m̂)/π̂ ÷ Σ R/π̂, with the calibrated m̂. For a model that is
// PerPropensity, the divisor is N.
func calibratedRows(dst meanRows, p *Predictions, target, arm int) {
	predicted := p.Outcome(spec.Calibrated, target, arm)
	dst.predict(p, target, predicted)
	for _, i := range p.Labeled[arm] {
		dst.weight[i] = p.LabelWeight(spec.Calibrated, arm, i)
		dst.residual[i] = dst.weight[i] * (p.Setup.Targets[target].In(p.Rows, i, arm) - predicted[i])
	}
	if p.Model.Outcomes[target][arm].PerPropensity {
		copy(dst.weight, p.Base)
	}
}

// drssRows is mean(m̂ + R(Y − m̂)/π̂) (Zhang, Chakrabortty and Bradic, 2023). A design may ask for
// the residuals to be divided by the sum of their own weights (Hájek, 1971).
func drssRows(dst meanRows, p *Predictions, target, arm int) {
	regressionRows(dst, p, target, arm)
	dst.augment(p, &p.Weighting, target, arm, p.Outcome(spec.DRSS, target, arm))
	if p.Setup.Design.Traits().Hajek {
		clear(dst.weight)
		for _, i := range p.Labeled[arm] {
			dst.weight[i] = p.LabelWeight(spec.DRSS, arm, i)
		}
	}
}

// ssRows is drssRows with a constant π̂.
func ssRows(dst meanRows, p *Predictions, target, arm int) {
	regressionRows(dst, p, target, arm)
	constant := p.weigh(p.Model.ConstantPropensities, p.Repeat)
	dst.augment(p, &constant, target, arm, p.Outcome(spec.DRSS, target, arm))
}

// regressionRows is mean(m̂).
func regressionRows(dst meanRows, p *Predictions, target, arm int) {
	dst.predict(p, target, p.Outcome(spec.DRSS, target, arm))
	copy(dst.weight, p.Base)
}

// ipwRows is mean(RY/π̂) (Horvitz and Thompson, 1952).
func ipwRows(dst meanRows, p *Predictions, target, arm int) {
	t := &p.Setup.Targets[target]
	vec.Axpy(-t.Center, p.Base, dst.direct)
	copy(dst.weight, p.Base)
	for _, i := range p.Labeled[arm] {
		dst.residual[i] = p.LabelWeight(spec.IPW, arm, i) * t.In(p.Rows, i, arm)
	}
}

// weighLabels gives the mean of the labels under the weights.
func (dst meanRows) weighLabels(p *Predictions, target, arm int, weight func(i int32) float64) {
	t := &p.Setup.Targets[target]
	for _, i := range p.Labeled[arm] {
		dst.weight[i] = weight(i)
		dst.residual[i] = dst.weight[i] * (t.In(p.Rows, i, arm) - t.Center)
	}
}

// ipwPopRows is Σ RY/π̂ ÷ Σ R/π̂ (Hájek, 1971).
func ipwPopRows(dst meanRows, p *Predictions, target, arm int) {
	dst.weighLabels(p, target, arm, func(i int32) float64 { return p.LabelWeight(spec.IPWPop, arm, i) })
}

// labeledMeanRows is Σ RY ÷ Σ R.
func labeledMeanRows(dst meanRows, p *Predictions, target, arm int) {
	dst.weighLabels(p, target, arm, func(i int32) float64 { return p.Weight[i] })
}

// ipwNRRows is mean(RY) + mean(1 − R)·Σ RY(1 − π̂)/π̂ ÷ Σ R(1 − π̂)/π̂ (Kang and Schafer, 2007).
// The factor mean(1 − R) is applied to the totals.
func ipwNRRows(dst meanRows, p *Predictions, target, arm int) {
	dst.weighLabels(p, target, arm, func(i int32) float64 { return p.LabelWeight(spec.IPWNR, arm, i) - p.Base[i] })
	t := &p.Setup.Targets[target]
	for _, i := range p.Labeled[arm] {
		dst.direct[i] = p.Base[i] * (t.In(p.Rows, i, arm) - t.Center)
	}
}
