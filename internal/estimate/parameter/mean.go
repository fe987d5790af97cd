package parameter

import (
	"cmp"
	"fmt"
	"math"

	"drss/internal/estimate/estimator"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/spec"
)

// A Mean is the columns that give the mean of one target in one arm. The column adjusted is
// residual plus any term for the estimation of π̂. It takes the place of residual in the variance.
type Mean struct {
	columns                                  *Columns
	target, arm                              int
	base, direct, weight, adjusted, residual survey.Column
	labeledBase                              survey.Column        // for the method IPWNR
	component                                *estimator.Component // nil unless the variance is corrected
	subset                                   estimator.Derivative // nil for all rows
	tally                                    *tallyColumns        // nil where the support's counts serve
	size                                     *sizeColumns         // nil where the support's effective sample size serves
}

// tallyColumns count the labels of a subset, or the events of a category.
type tallyColumns struct{ labels, events, weight, squaredWeight survey.Column }

// NewMean declares the columns of a mean.
func (c *Columns) NewMean(target, arm int) *Mean { return c.NewMeanWithin("mean", target, arm, nil) }

// NewMeanWithin is NewMean over the rows where subset is 1, which must not depend on the labels.
func (c *Columns) NewMeanWithin(name string, target, arm int, subset estimator.Derivative) *Mean {
	of := c.Setup.Qualify(fmt.Sprintf(" of %s, target %d, arm %d", name, target, arm))
	declare := c.Crossed
	if c.Aside {
		declare = c.Plain
	}
	m := &Mean{
		columns: c, target: target, arm: arm, base: c.Base, subset: subset, direct: declare("direct" + of),
		weight: declare("weight" + of), adjusted: declare("adjusted residual" + of), residual: c.Plain("residual" + of),
	}
	if c.Method == spec.IPWNR {
		m.labeledBase = c.Plain("labeled base" + of)
	}
	m.component = c.NewComponent(name, target, arm, subset)
	if m.component != nil {
		m.component.Subset = subset != nil
	}
	if subset != nil {
		m.base = c.Crossed("base" + of)
	}
	if subset != nil || c.Setup.Settings.Shares {
		m.tally = &tallyColumns{
			c.Plain("labels" + of), c.Plain("events" + of), c.Plain("label weight" + of), c.Plain("squared weight" + of),
		}
	}
	return m
}

// MeasureOwnSize gives a subset's mean the effective sample size of its own rows, in the place of its domain's.
func (m *Mean) MeasureOwnSize(name string) {
	c, of := m.columns, " of "+name
	m.size = &sizeColumns{c.Plain("population" + of), c.Plain("reachable" + of), c.Plain("inverse propensity" + of)}
}

// Score writes the mean's columns for a block.
func (m *Mean) Score(dst survey.Values, p *estimator.Predictions) {
	p = p.Of(m.columns.Setup.Outcome).Predictions(p.Repeat)
	rows := estimator.MeanRows{Direct: dst.Of(m.direct), Weight: dst.Of(m.weight), Residual: dst.Of(m.residual)}
	rows.Fill(m.columns.Method, p, m.target, m.arm)
	adjusted := dst.Of(m.adjusted)
	copy(adjusted, rows.Residual)
	if m.columns.Setup.IsHeadline(m.columns.Purpose) && p.Model.Adjustment != nil {
		for i, kept := range p.KeptAt {
			adjusted[i] += p.Weight[i] * p.Model.Adjustment[p.Repeat][m.arm][kept]
		}
	}
	if m.columns.Method == spec.IPWNR {
		for _, i := range p.Labeled[m.arm] {
			dst.Of(m.labeledBase)[i] = p.Base[i]
		}
	}
	t := m.tally
	if t == nil {
		return
	}
	for _, i := range p.Labeled[m.arm] {
		u := p.LabelWeight(m.columns.Method, m.arm, i)
		dst.Of(t.labels)[i], dst.Of(t.events)[i] = 1, p.Setup.Targets[m.target].In(p.Rows, i, m.arm)
		dst.Of(t.weight)[i], dst.Of(t.squaredWeight)[i] = u, u*u
	}
	if m.subset == nil {
		return
	}
	copy(dst.Of(m.base), p.Base)
	inside, columns := m.subset(p), []survey.Column{
		m.base, m.direct, m.weight, m.adjusted, m.residual, t.labels, t.events, t.weight, t.squaredWeight,
	}
	if size := m.size; size != nil {
		size.score(dst, p, m.arm)
		columns = append(columns, size.population, size.reachable, size.inverse)
	}
	for _, column := range columns {
		vec.Mul(dst.Of(column), dst.Of(column), inside)
	}
}

// A Tally counts the labels that a mean draws on.
type Tally struct {
	Labels, Events, Effective float64
	// Proportion says that the target is reported as one, and OneClass that its labels are all 0 or all 1.
	Proportion, OneClass bool
}

// Tally counts them in a domain.
func (m *Mean) Tally(t Totals) Tally {
	tally := Tally{
		Labels: t.Labels(m.arm), Events: t.Events(m.arm),
		Proportion: m.columns.Setup.Data.Binary, OneClass: t.OneClass(m.arm),
	}
	if own := m.tally; own != nil {
		labels, events := t.Total(own.labels), t.Total(own.events)
		oneClass := labels > 0 && (events == 0 || events == labels)
		tally = Tally{Labels: labels, Events: events, Proportion: true, OneClass: oneClass}
	}
	size := t.EffectiveSampleSize(m.arm)
	if m.size != nil {
		size = m.size.effectiveSampleSize(t.Totals)
	}
	tally.Effective = min(m.effectiveLabels(t), size) * t.keptShare(m.base)
	return tally
}

// effectiveLabels is (Σu)²/Σu² over the weights of the mean's labels (Kish, 1965).
func (m *Mean) effectiveLabels(t Totals) float64 {
	if own := m.tally; own != nil {
		return num.Square(t.Total(own.weight)) / t.Total(own.squaredWeight)
	}
	return t.EffectiveLabels(m.arm)
}

// Solve returns the mean under the given name, with its linearised variance.
func (m *Mean) Solve(name string, t Totals) inference.Parameter {
	t = t.ofOutcome(m.columns.Setup.Outcome)
	c, tally := m.columns, m.Tally(t)
	p := inference.Point(name, m.value(t, tally))
	p.Amount, p.Category = c.Setup.Targets[m.target].Amount, c.Setup.Targets[m.target].Category
	if tally.Proportion {
		p.Proportion = m.proportion(t, tally)
	}
	if !c.Setup.HasVariance(c.Purpose) || tally.Labels < 2 || t.Units < 2 || math.IsNaN(p.Value) {
		return p
	}
	base, scale := t.Total(m.base), 1.0
	if c.Method == spec.LabeledMean && !c.Setup.Designed() {
		scale = math.Sqrt(tally.Labels / (tally.Labels - 1))
	}
	gradient := m.residualGradient(t)
	gradient.Add(m.base, -t.Total(m.direct)/base/base)
	gradient.Add(m.direct, 1/base)
	vec.Rescale(gradient, gradient, 0, scale)
	t.addVariance(&p, linearisation{
		gradient: gradient, labelWeight: m.weight, effectiveLabels: m.effectiveLabels(t),
		components: []*estimator.Component{m.component}, inflation: 1,
	})
	return p
}

// residualGradient is that of the labels' correction alone.
func (m *Mean) residualGradient(t Totals) survey.Gradient {
	gradient, weight := t.NewGradient(), t.Total(m.weight)
	gradient.Add(m.weight, -t.Total(m.adjusted)/weight/weight)
	gradient.Add(m.adjusted, 1/weight)
	return gradient
}

// Size is the weight of the rows that the mean is over, in the units of the sampling weights.
func (m *Mean) Size(t Totals) inference.Parameter {
	scale, gradient := cmp.Or(m.columns.Setup.Coding.WeightScale, 1), t.NewGradient()
	gradient.Add(m.base, scale)
	return inference.Parameter{
		Value: scale * t.Total(m.base), Gradient: gradient, Variance: t.Variance(gradient), DF: t.DF(),
	}
}

func (m *Mean) value(t Totals, tally Tally) float64 {
	c, target := m.columns, &m.columns.Setup.Targets[m.target]
	residual := m.residual
	if t.whole != nil {
		residual = m.adjusted // which is summed by cluster
	}
	correction := t.Total(residual) / t.Total(m.weight)
	if c.Method == spec.IPWNR && t.Total(m.weight) == 0 {
		correction = 0
	} else if c.Method == spec.IPWNR {
		correction *= 1 - t.Total(m.labeledBase)/t.Base()
	}
	value := target.Center + t.Total(m.direct)/t.Total(m.base) + correction
	switch {
	case tally.Labels == 0 || t.Total(m.base) == 0:
		return math.NaN()
	case !target.Binary || c.Method != spec.Calibrated:
		return value
	case tally.OneClass:
		return tally.Events / tally.Labels
	}
	return num.Clamp(value, 0, 1)
}

// proportion bounds the effective rows of a binary mean by those of its labels, since with
// few events its variance is itself a guess.
func (m *Mean) proportion(t Totals, tally Tally) *inference.Proportion {
	p := &inference.Proportion{
		OneClass: tally.OneClass, Wilson: m.columns.Corrected(), Bounded: m.columns.Method == spec.Calibrated,
		Labels: tally.Effective, MaxRows: math.Inf(1), Clustered: t.Clustered(),
	}
	if !p.Clustered && !m.columns.Setup.Design.Traits().FinitePopulation {
		p.MaxRows = p.Labels * (1 + min(tally.Events, tally.Labels-tally.Events)/m.columns.Setup.Tuning.EventsToDouble)
	}
	return p
}
