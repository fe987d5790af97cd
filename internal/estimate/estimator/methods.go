package estimator

import (
	"drss/internal/base/vec"
	"drss/internal/spec"
)

// MeanRows holds the columns from which every method estimates an arm's mean, as
//
//	θ̂ = Σ Direct / Σ base + Σ Residual / Σ Weight,
//
// less the target's centre. They start as zeros.
type MeanRows struct{ Direct, Weight, Residual []float64 }

// A method fills in the rows of one target in one arm.
type method struct {
	fill     func(dst MeanRows, p *Predictions, target, arm int)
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

// Fill gives the rows of one target in one arm, by a method.
func (dst MeanRows) Fill(method string, p *Predictions, target, arm int) {
	methods[method].fill(dst, p, target, arm)
}

// predict fills in Direct as w·m̂.
func (dst MeanRows) predict(p *Predictions, target int, predicted []float64) {
	center := p.Setup.Targets[target].Center
	for i, m := range predicted {
		dst.Direct[i] = p.Base[i] * (m - center)
	}
}

// augment fills in Residual as w·R·(Y − m̂)/π̂.
func (dst MeanRows) augment(p *Predictions, w *Weighting, target, arm int, predicted []float64) {
	t := &p.Setup.Targets[target]
	for _, i := range p.Labeled[arm] {
		dst.Residual[i] = p.Weight[i] * w.IPWeight(arm, i) * (t.In(p.Rows, i, arm) - predicted[i])
	}
}

// calibratedRows is mean(m̂) + Σ R(Y − m̂)/π̂ ÷ Σ R/π̂, with the calibrated m̂. For a model that is
// PerPropensity, the divisor is N.
func calibratedRows(dst MeanRows, p *Predictions, target, arm int) {
	predicted := p.Outcome(spec.Calibrated, target, arm)
	dst.predict(p, target, predicted)
	for _, i := range p.Labeled[arm] {
		dst.Weight[i] = p.LabelWeight(spec.Calibrated, arm, i)
		dst.Residual[i] = dst.Weight[i] * (p.Setup.Targets[target].In(p.Rows, i, arm) - predicted[i])
	}
	if p.Model.Outcomes[target][arm].PerPropensity {
		copy(dst.Weight, p.Base)
	}
}

// drssRows is mean(m̂ + R(Y − m̂)/π̂) (Zhang, Chakrabortty and Bradic, 2023). A design may ask for
// the residuals to be divided by the sum of their own weights (Hájek, 1971).
func drssRows(dst MeanRows, p *Predictions, target, arm int) {
	regressionRows(dst, p, target, arm)
	dst.augment(p, &p.Weighting, target, arm, p.Outcome(spec.DRSS, target, arm))
	if p.Setup.Design.Traits().Hajek {
		clear(dst.Weight)
		for _, i := range p.Labeled[arm] {
			dst.Weight[i] = p.LabelWeight(spec.DRSS, arm, i)
		}
	}
}

// ssRows is drssRows with a constant π̂.
func ssRows(dst MeanRows, p *Predictions, target, arm int) {
	regressionRows(dst, p, target, arm)
	constant := p.weigh(p.Model.ConstantPropensities, p.Repeat)
	dst.augment(p, &constant, target, arm, p.Outcome(spec.DRSS, target, arm))
}

// regressionRows is mean(m̂).
func regressionRows(dst MeanRows, p *Predictions, target, arm int) {
	dst.predict(p, target, p.Outcome(spec.DRSS, target, arm))
	copy(dst.Weight, p.Base)
}

// ipwRows is mean(RY/π̂) (Horvitz and Thompson, 1952).
func ipwRows(dst MeanRows, p *Predictions, target, arm int) {
	t := &p.Setup.Targets[target]
	vec.Axpy(-t.Center, p.Base, dst.Direct)
	copy(dst.Weight, p.Base)
	for _, i := range p.Labeled[arm] {
		dst.Residual[i] = p.LabelWeight(spec.IPW, arm, i) * t.In(p.Rows, i, arm)
	}
}

// weighLabels gives the mean of the labels under the weights.
func (dst MeanRows) weighLabels(p *Predictions, target, arm int, weight func(i int32) float64) {
	t := &p.Setup.Targets[target]
	for _, i := range p.Labeled[arm] {
		dst.Weight[i] = weight(i)
		dst.Residual[i] = dst.Weight[i] * (t.In(p.Rows, i, arm) - t.Center)
	}
}

// ipwPopRows is Σ RY/π̂ ÷ Σ R/π̂ (Hájek, 1971).
func ipwPopRows(dst MeanRows, p *Predictions, target, arm int) {
	dst.weighLabels(p, target, arm, func(i int32) float64 { return p.LabelWeight(spec.IPWPop, arm, i) })
}

// labeledMeanRows is Σ RY ÷ Σ R.
func labeledMeanRows(dst MeanRows, p *Predictions, target, arm int) {
	dst.weighLabels(p, target, arm, func(i int32) float64 { return p.Weight[i] })
}

// ipwNRRows is mean(RY) + mean(1 − R)·Σ RY(1 − π̂)/π̂ ÷ Σ R(1 − π̂)/π̂ (Kang and Schafer, 2007).
// The factor mean(1 − R) is applied to the totals.
func ipwNRRows(dst MeanRows, p *Predictions, target, arm int) {
	dst.weighLabels(p, target, arm, func(i int32) float64 { return p.LabelWeight(spec.IPWNR, arm, i) - p.Base[i] })
	t := &p.Setup.Targets[target]
	for _, i := range p.Labeled[arm] {
		dst.Direct[i] = p.Base[i] * (t.In(p.Rows, i, arm) - t.Center)
	}
}
