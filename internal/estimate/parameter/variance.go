package parameter

import (
	"math"
	"slices"

	"drss/internal/estimate/estimator"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/design"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
)

// A linearisation says how a parameter follows the totals. Every variance in one domain comes from one.
type linearisation struct {
	gradient survey.Gradient
	// labelWeight is the column of the weights that the labels have in the parameter.
	labelWeight survey.Column
	// effectiveLabels is their effective number (Kish, 1965), in the first arm.
	effectiveLabels float64
	// components has one entry for each arm. The second enters with a minus sign.
	components []*estimator.Component
	// inflation multiplies the sandwich variance.
	inflation float64
}

// DF is the degrees of freedom of a mean over all of the domain's rows.
func (t Totals) DF() float64 { return t.weightedDF(t.columns.Base) }

// weightedDF is the degrees of freedom that the design leaves a mean with these weights.
func (t Totals) weightedDF(weight survey.Column) float64 {
	setup := t.columns.Setup
	return setup.Design.DF(survey.WeightedMean{
		Totals: t.Totals, Weight: weight, Population: t.columns.Base,
		Level: setup.Settings.Level, MaxShortfall: setup.Tuning.MaxClusterShortfall,
	})
}

// addVariance gives a parameter its sandwich variance, and then any corrections of its components.
// Those add up, since the arms have different labels.
func (t Totals) addVariance(p *inference.Parameter, l linearisation) {
	sandwich, designDF := t.Variance(l.gradient)*l.inflation, t.weightedDF(l.labelWeight)
	p.Gradient, p.Variance, p.DF = l.gradient, sandwich, designDF
	if !t.columns.Corrected() {
		return
	}
	labelsDF, ofLabels, sign := math.Inf(1), 0.0, 1.0
	for _, component := range l.components {
		c := t.correction(component)
		if c.Census {
			c.DF = t.columns.Setup.CensusDF(l.effectiveLabels)
		}
		c = t.inKept(c, l.labelWeight)
		p.Extra += c.Variance
		p.ModelVariance += c.ModelVariance
		p.ThirdMoment += sign * c.ThirdMoment
		labelsDF, ofLabels, sign = min(labelsDF, c.DF), ofLabels+c.Sandwich, -1
		if c.CountsClusters {
			designDF = t.DesignDF()
		}
	}
	p.SetVariance(sandwich)
	ofFrame := num.Clamp(sandwich-ofLabels, 0, p.Variance)
	p.DF = t.columns.Setup.Design.JoinDF(
		design.Part{Variance: ofFrame, DF: designDF}, design.Part{Variance: p.Variance - ofFrame, DF: labelsDF})
}

// correction is that of a component in this domain.
func (t Totals) correction(component *estimator.Component) estimator.Correction {
	all := t.columns.Setup.Corrections
	at := slices.IndexFunc(all, func(c estimator.ComponentCorrections) bool { return c.Component == component.Name })
	return all[at].ByDomain[t.Index]
}

// Function returns a smooth function of means that were declared on these columns, perhaps of different
// outcomes. of takes the means, and returns the function's value and slopes.
//
// Such means rest on the same rows. So their degrees of freedom do not add up, and their variance
// corrections cancel as far as their residuals do.
func (t Totals) Function(name string, of func(...inference.Parameter) inference.Function,
	means ...*Mean) inference.Parameter {
	operands := make([]inference.Parameter, len(means))
	for k, mean := range means {
		operands[k] = mean.Solve(name, t)
	}
	f := of(operands...)
	p := f.Apply(t, name, operands...)
	if p.Gradient == nil {
		return p
	}
	together, apart, mostDF := t.NewGradient(), 0.0, 0.0
	for k, mean := range means {
		residual := mean.residualGradient(t)
		vec.Axpy(f.Slopes[k], residual, together)
		apart += num.Square(f.Slopes[k]) * t.Variance(residual)
		mostDF = max(mostDF, operands[k].DF)
	}
	p.DF = min(p.DF, mostDF)
	if left := t.Variance(together) / apart; num.IsFinite(left) {
		p.Extra, p.ModelVariance = p.Extra*left, p.ModelVariance*left
		p.SetVariance(t.Variance(p.Gradient))
	}
	return p
}
