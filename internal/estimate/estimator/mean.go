package estimator

import (
	"fmt"
	"math"

	"drss/internal/estimate/survey"
	"drss/internal/estimate/tuning"
	"drss/internal/inference"
	"drss/internal/num"
	"drss/internal/spec"
)

// A Mean is the columns that give the mean of one target in one arm. Its influence has
// adjusted in the place of residual: the same, with any term for estimating π̂.
type Mean struct {
	columns                            *Columns
	target, arm                        int
	direct, weight, adjusted, residual survey.Column
	labeledBase                        survey.Column // for the method IPWNR
	component                          *Component    // nil unless the interval is guarded
}

// NewMean declares the columns of a mean.
func (c *Columns) NewMean(target, arm int) *Mean {
	of := fmt.Sprintf(" of mean, target %d, arm %d", target, arm)
	declare := c.Crossed
	if c.Aside {
		declare = c.Plain
	}
	m := &Mean{
		columns: c, target: target, arm: arm, direct: declare("direct" + of), weight: declare("weight" + of),
		adjusted: declare("adjusted residual" + of), residual: c.Plain("residual" + of),
	}
	if c.Method == spec.IPWNR {
		m.labeledBase = c.Plain("labeled base" + of)
	}
	m.component = c.NewComponent("mean", target, arm, nil)
	return m
}

// Score writes the mean's columns for a block.
func (m *Mean) Score(dst survey.Values, p *Predictions) {
	rows := meanRows{dst.Of(m.direct), dst.Of(m.weight), dst.Of(m.residual)}
	methods[m.columns.Method].fill(rows, p, m.target, m.arm)
	adjusted := dst.Of(m.adjusted)
	copy(adjusted, rows.residual)
	if m.columns.Setup.IsHeadline(m.columns.Use) && p.Model.Adjustment != nil {
		for i, kept := range p.KeptAt {
			adjusted[i] += p.Weight[i] * p.Model.Adjustment[p.Repeat][m.arm][kept]
		}
	}
	for k := 0; m.columns.Method == spec.IPWNR && k < len(p.Labeled[m.arm]); k++ {
		i := p.Labeled[m.arm][k]
		dst.Of(m.labeledBase)[i] = p.Base[i]
	}
}

// Solve returns the mean under the given name, with its linearised variance.
func (m *Mean) Solve(name string, t Totals) inference.Parameter {
	c, labels := m.columns, t.Labels(m.arm)
	p := inference.Point(name, m.value(t))
	p.Amount = c.Setup.Targets[m.target].Amount
	if c.Setup.Data.Binary {
		p.Proportion = m.proportion(t)
	}
	if !c.Setup.HasVariance(c.Use) || labels < 2 || t.Units < 2 {
		return p
	}
	base, weight := t.Base(), t.Total(m.weight)
	meanResidual, scale := t.Total(m.adjusted)/weight, 1.0
	if c.Method == spec.LabeledMean && !c.Setup.designed() {
		scale = math.Sqrt(labels / (labels - 1))
	}
	gradient := t.NewGradient()
	gradient.Add(c.Base, -t.Total(m.direct)/base/base*scale)
	gradient.Add(m.direct, 1/base*scale)
	gradient.Add(m.weight, -meanResidual/weight*scale)
	gradient.Add(m.adjusted, 1/weight*scale)
	p.Gradient, p.Variance, p.DF = gradient, t.Variance(gradient), t.WeightedDF(m.weight)
	Guard(&p, t, []*Component{m.component}, 1)
	return p
}

func (m *Mean) value(t Totals) float64 {
	c, target := m.columns, &m.columns.Setup.Targets[m.target]
	correction := t.Total(m.residual) / t.Total(m.weight)
	if c.Method == spec.IPWNR && t.Total(m.weight) == 0 {
		correction = 0
	} else if c.Method == spec.IPWNR {
		correction *= 1 - t.Total(m.labeledBase)/t.Base()
	}
	value := target.Center + t.Total(m.direct)/t.Base() + correction
	switch {
	case t.Labels(m.arm) == 0:
		return math.NaN()
	case !target.Binary || c.Method != spec.Calibrated:
		return value
	case t.OneClass(m.arm):
		return t.Events(m.arm) / t.Labels(m.arm)
	}
	return num.Clamp(value, 0, 1)
}

// proportion bounds the effective rows of a binary mean by those of its labels, since with
// few events its variance is itself a guess.
func (m *Mean) proportion(t Totals) *inference.Proportion {
	p := &inference.Proportion{
		OneClass: t.OneClass(m.arm), Wilson: m.columns.Guarded(), Bounded: m.columns.Method == spec.Calibrated,
		Labels: min(t.EffectiveLabels(m.arm), t.EffectiveSampleSize(m.arm)), MaxRows: math.Inf(1),
		Clustered: t.Clustered(),
	}
	if !p.Clustered {
		events := min(t.Events(m.arm), t.Labels(m.arm)-t.Events(m.arm))
		p.MaxRows = p.Labels * (1 + events/tuning.EventsToDouble)
	}
	return p
}
