package inference

import (
	"math"
	"slices"

	"drss/internal/base/num"
)

// A Proportion holds what the interval of a binary mean needs beside its variance.
type Proportion struct {
	// OneClass says that the labels are all 0 or all 1.
	OneClass bool
	// Wilson asks for Wilson's interval even where both classes were seen, and
	// Bounded for Wald's to stop at 0 and 1.
	Wilson, Bounded bool
	// Labels is the effective number of rows where the variance cannot tell it, and
	// MaxRows is the most that the variance may imply.
	Labels, MaxRows float64
	// Clustered lowers Labels to the degrees of freedom, plus 1.
	Clustered bool
}

// An Interval is a parameter on the scale on which it is reported. A number that
// does not exist is NaN.
type Interval struct{ Estimate, StdError, Low, High, PValue float64 }

// anyProportion reports whether the parameter, or an operand, is such a proportion.
func (p Parameter) anyProportion(such func(*Proportion) bool) bool {
	return p.Proportion != nil && such(p.Proportion) ||
		slices.ContainsFunc(p.Operands, func(operand Parameter) bool { return operand.anyProportion(such) })
}

func (p Parameter) oneClass() bool {
	return p.anyProportion(func(p *Proportion) bool { return p.OneClass })
}

// wilson takes the effective rows to be p(1 − p)/variance (Korn and Graubard, 1998).
func (p Parameter) wilson() margins {
	rows := p.Value * (1 - p.Value) / p.Variance
	switch {
	case !p.oneClass() && num.Between(rows, 0, math.Inf(1)):
		return wilson(p.Value, min(rows, p.Proportion.MaxRows))
	case !p.oneClass() && p.Variance == 0: // as in a census
		return symmetric(0)
	case p.Proportion.Clustered:
		return wilson(p.Value, min(p.Proportion.Labels, p.DF+1))
	}
	return wilson(p.Value, p.Proportion.Labels)
}

// margins chooses the interval, and reports whether it is symmetric.
func (p Parameter) margins() (m margins, isSymmetric bool) {
	ofProportions := p.anyProportion(func(p *Proportion) bool { return p.OneClass || p.Wilson })
	switch skewed := p.ThirdMoment != 0 && p.Variance > 0; {
	case p.Ends != nil:
		return func(c float64) (below, above float64) {
			low, high := p.Ends(c)
			return p.Value - low, high - p.Value
		}, false
	case p.Function != nil:
		return p.recovered()
	case ofProportions && p.Proportion != nil:
		return p.ofProportion(), false
	case ofProportions && !p.LogScale:
		a, b := p.Operands[0], p.Operands[1]
		correlation := Correlation(a, b, p)
		if p.oneClass() {
			correlation = 0
		}
		return mover(a.ofProportion(), b.ofProportion(), correlation), false
	case ofProportions || !skewed:
		return symmetric(p.Variance), true
	case p.Amount && p.Value > 0:
		return onLogScale(skewnessCorrected(p.Variance, p.ThirdMoment), p.Value), false
	}
	return skewnessCorrected(p.Variance, p.ThirdMoment), false
}

// ofProportion is Wilson's interval, but its longer side goes at least as far as the skewness correction.
// That correction is the larger where the variance comes from rows in which the event is rarer than overall.
func (p Parameter) ofProportion() margins {
	plain := p.wilson()
	if p.ThirdMoment == 0 || !(p.Variance > 0) {
		return plain
	}
	return func(c float64) (below, above float64) {
		below, above = plain(c)
		skewedBelow, skewedAbove := skewnessCorrected(p.Variance, p.ThirdMoment)(c)
		if p.ThirdMoment > 0 {
			return below, max(above, min(skewedAbove, 1-p.Value))
		}
		return max(below, min(skewedBelow, p.Value)), above
	}
}

// Interval returns the parameter's confidence interval, and its p-value if it is tested.
func (p Parameter) Interval(level float64) Interval {
	i := Interval{p.Value, math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	if p.LogScale {
		i.Estimate = math.Exp(p.Value) + p.Shift
	}
	if !num.IsFinite(p.Value+p.Variance) || p.LogScale && p.oneClass() {
		return i
	}
	m, isSymmetric := p.margins()
	c := Critical(level, p.DF)
	below, above := m(c)
	i.StdError, i.Low, i.High = math.Sqrt(p.Variance), p.Value-below, p.Value+above
	switch {
	case p.Ends != nil: // which stay exact
		i.Low, i.High = p.Ends(c)
	case p.LogScale:
		i.Low, i.High, i.StdError = math.Exp(i.Low)+p.Shift, math.Exp(i.High)+p.Shift, i.StdError*math.Exp(p.Value)
	case p.Proportion != nil && (!isSymmetric || p.Proportion.Bounded):
		i.Low, i.High = max(min(0, p.Value), i.Low), min(max(1, p.Value), i.High)
	}
	if p.oneClass() {
		i.StdError = max(i.StdError, (below+above)/(2*c)) // no events give no spread, which is not certainty
	}
	switch {
	case p.Tested && isSymmetric:
		i.PValue = pValue(p.Value/math.Sqrt(p.Variance), p.DF)
	case p.Tested:
		i.PValue = pValue(criticalAtZero(p.Value, m), p.DF)
	}
	return i
}

// criticalAtZero is the critical value at which an interval reaches 0, so that a
// p-value from it agrees with the interval.
func criticalAtZero(estimate float64, m margins) float64 {
	return num.Bisect(0, 40, func(c float64) float64 {
		below, above := m(c)
		return min(estimate+above, below-estimate)
	})
}
