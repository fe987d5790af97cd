package estimate

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// normalFrom is the degrees of freedom from which t is taken as normal.
const normalFrom = 1e7

// critical is the two-sided critical value of Student's t.
func critical(level, df float64) float64 {
	if df >= normalFrom {
		return distuv.UnitNormal.Quantile((1 + level) / 2)
	}
	return distuv.StudentsT{Sigma: 1, Nu: df}.Quantile((1 + level) / 2)
}

// pValue is the two-sided tail of Student's t.
func pValue(statistic, df float64) float64 {
	if math.IsNaN(statistic) {
		return statistic
	}
	if df >= normalFrom {
		return 2 * distuv.UnitNormal.Survival(math.Abs(statistic))
	}
	return 2 * distuv.StudentsT{Sigma: 1, Nu: df}.CDF(-math.Abs(statistic))
}

// A reach gives how far an interval goes below and above its estimate, for a
// critical value.
type reach func(critical float64) (below, above float64)

func symmetric(variance float64) reach {
	return func(c float64) (below, above float64) { return c * math.Sqrt(variance), c * math.Sqrt(variance) }
}

// wilson is Wilson's interval for a proportion p from n effective rows. It stays
// within 0 and 1, and has width when there is no event.
func wilson(p, n float64) reach {
	p = max(0, min(1, p))
	return func(c float64) (below, above float64) {
		k := c * c / n
		center, half := (p+k/2)/(1+k), math.Sqrt(k*p*(1-p)+k*k/4)/(1+k)
		return min(p, max(0, p-center+half)), min(1-p, max(0, center+half-p))
	}
}

// proportionReach is the interval of an arm's binary mean. Its effective rows are
// those that would give its variance; but with few events that variance is itself
// a guess, and the labels' own effective number bounds it.
func (s *scope) proportionReach(q quantity) reach {
	arm := q.of[0]
	labels := min(s.effectiveLabels(arm), s.effectiveSampleSize(arm))
	if s.fit.Settings.Cluster != "" {
		labels = min(labels, q.df+1)
	}
	n := q.value * (1 - q.value) / q.variance
	if s.oneClass(arm) || !between(n, 0, math.Inf(1)) {
		return wilson(q.value, labels)
	}
	events := min(s.check(arm, checkEvents), s.check(arm, checkLabeled)-s.check(arm, checkEvents))
	if s.fit.Settings.Cluster == "" {
		const eventsToDouble = 5
		n = min(n, labels*(1+events/eventsToDouble))
	}
	return wilson(q.value, n)
}

// difference joins the intervals of two proportions into that of their
// difference (Zou and Donner's MOVER, 2008).
func difference(a, b reach, correlation float64) reach {
	join := func(x, y float64) float64 { return math.Sqrt(max(0, x*x+y*y-2*correlation*x*y)) }
	return func(c float64) (below, above float64) {
		belowA, aboveA := a(c)
		belowB, aboveB := b(c)
		return join(belowA, aboveB), join(aboveA, belowB)
	}
}

// reach chooses a quantity's interval, and reports whether it is for proportions.
func (s *scope) reach(method string, q quantity, arms []quantity) (r reach, proportions bool) {
	for _, arm := range q.of {
		proportions = proportions || s.oneClass(arm) || s.fit.Data.Binary && s.fit.interval(method) == Guarded
	}
	switch {
	case !proportions || q.logScale:
		return symmetric(q.variance), false
	case len(q.of) == 1:
		return s.proportionReach(q), true
	}
	a, b := arms[q.of[0]], arms[q.of[1]]
	correlation := (a.variance + b.variance - q.variance) / (2 * math.Sqrt(a.variance*b.variance))
	if s.oneClass(q.of[0]) || s.oneClass(q.of[1]) || !between(correlation, -1, 1) {
		correlation = 0
	}
	return difference(s.proportionReach(a), s.proportionReach(b), correlation), true
}

// estimate gives a quantity its interval, on the scale on which it is reported.
// arms holds each arm's mean, where q is made of those.
func (s *scope) estimate(method string, q quantity, arms []quantity) Estimate {
	e := Estimate{Name: q.name, Method: method, Arm: q.arm, Group: s.group, Estimate: finite(q.value)}
	oneClass := false
	for _, arm := range q.of {
		oneClass = oneClass || s.oneClass(arm)
	}
	if q.logScale {
		e.Estimate = finite(math.Exp(q.value))
	}
	if finite(q.value+q.variance) == nil || q.logScale && oneClass {
		return e
	}
	r, proportions := s.reach(method, q, arms)
	c, se := critical(s.fit.Settings.Level, q.df), math.Sqrt(q.variance)
	below, above := r(c)
	low, high := q.value-below, q.value+above
	switch {
	case q.logScale:
		low, high, se = math.Exp(low), math.Exp(high), se*math.Exp(q.value)
	case len(q.of) == 1 && s.fit.Data.Binary && (proportions || method == Calibrated):
		low, high = max(min(0, q.value), low), min(max(1, q.value), high)
	}
	if oneClass {
		se = max(se, (below+above)/(2*c)) // no events give no spread, which is not certainty
	}
	e.StdError, e.CILow, e.CIHigh, e.Level, e.DF = finite(se), finite(low), finite(high), s.fit.Settings.Level, finite(q.df)
	if statistic := q.value / se; q.tested {
		if proportions {
			// The critical value at which the interval reaches 0, so that the two agree.
			statistic = bisect(0, 40, func(c float64) float64 {
				below, above := r(c)
				return min(q.value+above, below-q.value)
			})
		}
		e.PValue = finite(pValue(statistic, q.df))
	}
	return e
}
