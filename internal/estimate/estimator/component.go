package estimator

import (
	"fmt"
	"math"

	"drss/internal/estimate/survey"
	"drss/internal/estimate/tuning"
	"drss/internal/num"
	"drss/internal/spec"
)

// A Component is the part Σ w·a(x)·s / Σ w of a parameter, where s is the pseudo-outcome of one
// target in one arm, and a(x) the parameter's derivative in it. It holds what the guarded
// interval adds to the sandwich variance, which is too small just when a thin region
// happened to get no label.
type Component struct {
	name        string
	target, arm int
	derivative  Derivative
	// centered says that the residuals are taken about their weighted mean.
	centered bool
	// expected is the variance from labeling as the model expects it. With the residuals r
	// and the weights u, the next three are Σ (1 − π̂)·a²·(r², r·u, u²).
	expected, squares, products, weightSquares survey.Column
}

// A Derivative gives each row's a(x).
type Derivative func(p *Predictions) []float64

// NewComponent declares the columns of a component. The derivative of a mean is nil.
func (c *Columns) NewComponent(parameter string, target, arm int, derivative Derivative) *Component {
	centered := derivative == nil
	name := fmt.Sprintf("%s, target %d, arm %d", parameter, target, arm)
	k := &Component{
		name: name, target: target, arm: arm, derivative: derivative, centered: centered,
		expected: c.Plain("expected variance of " + name), squares: c.Plain("squared residual of " + name),
	}
	if centered {
		k.products, k.weightSquares = c.Plain("residual by weight of "+name), c.Plain("squared weight of "+name)
	}
	c.components = append(c.components, k)
	return k
}

// Residuals are one target's in one arm, for a block.
type Residuals struct {
	// Plain is w·R·(Y − m̂)/π̂, and Adjusted is what its variance is taken from.
	Plain, Adjusted []float64
	weight          []float64
	expected        []float64 // nil unless the interval is guarded
}

// Residuals returns those of the columns' method.
func (c *Columns) Residuals(p *Predictions, target, arm int) Residuals {
	rows := meanRows{p.Vector(), p.Vector(), p.Vector()}
	methods[c.Method].fill(rows, p, target, arm)
	return c.adjust(p, target, arm, rows, p.Vector())
}

// adjust writes into dst the residuals with the term for estimating π̂, or with what the
// calibration took out of them: r/√(1 − h(1 − π̂)), after MacKinnon and White's HC2 (1985). A row
// that was sure of its label adds no variance by having one, and needs no correction.
func (c *Columns) adjust(p *Predictions, target, arm int, rows meanRows, dst []float64) Residuals {
	r := Residuals{Plain: rows.residual, Adjusted: dst, weight: rows.weight}
	copy(dst, rows.residual)
	if c.Setup.IsHeadline(c.Use) && p.Model.Adjustment != nil {
		for i, kept := range p.KeptAt {
			dst[i] += p.Weight[i] * p.Model.Adjustment[p.Repeat][arm][kept]
		}
	}
	if !c.Guarded() {
		return r
	}
	r.expected = p.expectedVariance(target, arm)
	if c.Method != spec.Calibrated {
		return r
	}
	calibration, link := &p.Model.Outcomes[target][arm].Calibration, p.outcomeLink(target, arm)
	predicted := p.Outcome(spec.Calibrated, target, arm)
	var z []float64
	for _, i := range p.Labeled[arm] {
		z = calibration.regressors(z, p, arm, i, link)
		h := min(calibration.leverage(z, p.LabelWeight(arm, i), predicted[i]), tuning.MaxLeverage)
		dst[i] /= math.Sqrt(1 - h*(1-p.Propensity[arm][i]))
	}
	return r
}

// Score writes the component's columns. A derivative of nil is 1.
func (k *Component) Score(dst survey.Values, p *Predictions, r Residuals, derivative []float64) {
	expected, squares := dst.Of(k.expected), dst.Of(k.squares)
	copy(expected, r.expected)
	for i, a := range derivative {
		expected[i] *= a * a
	}
	for _, i := range p.Labeled[k.arm] {
		factor := 1 - p.Propensity[k.arm][i]
		if derivative != nil {
			factor *= num.Square(derivative[i])
		}
		squares[i] = factor * r.Adjusted[i] * r.Adjusted[i]
		if k.centered {
			dst.Of(k.products)[i] = factor * r.Adjusted[i] * r.weight[i]
			dst.Of(k.weightSquares)[i] = factor * r.weight[i] * r.weight[i]
		}
	}
}

// Correction is what the component adds to the sandwich variance: by how much the variance
// from labeling that the model expects exceeds that which the labels show, plus the model
// variance. The residuals' total was divided by weight, and gave meanResidual.
func (k *Component) Correction(t Totals, weight, meanResidual float64) float64 {
	realised := t.Total(k.squares)
	if k.centered {
		realised += meanResidual * (meanResidual*t.Total(k.weightSquares) - 2*t.Total(k.products))
	}
	shortfall := t.Total(k.expected)/num.Square(t.Base()) - realised/num.Square(weight)
	return max(0, shortfall) + t.columns.Setup.modelVariance(k.name, t.Index)
}
