package estimate

import (
	"math"
	"slices"

	"drss/internal/models"
	"drss/internal/vec"
)

// Names of estimates.
const (
	nameMean      = "mean"
	nameTreated   = "mean_treated"
	nameControl   = "mean_control"
	nameRiskRatio = "risk_ratio"
	nameOddsRatio = "odds_ratio"
	nameQuantile  = "quantile"
)

// A quantity is an estimate on the scale on which it is about normal. A value or
// variance that does not exist is NaN.
type quantity struct {
	name, arm       string
	value, variance float64
	df              float64 // infinite for a normal quantile
	logScale        bool
	tested          bool // against 0

	// The variance is that of gradient, plus extra.
	gradient []float64
	extra    float64
	// of holds the arms that it is made of: one, or an arm and the control.
	of []int
}

// hasVariance reports whether a method has a valid standard error. Weighting
// alone has one only if the chances are known.
func (f *Fit) hasVariance(t tally) bool {
	known := f.Chances.Known && slices.Max(f.Chances.Observed) == none
	return t.kind != tallySpread && t.method != Regression && t.method != IPWNR && (known || t.method != IPW && t.method != IPWPop)
}

// armMean is one arm's mean.
func (s *scope) armMean(t tally, arm int) quantity {
	slots, sums, target := s.fit.slots(t), s.sums(t), &s.fit.Targets[t.target]
	base, weight := sums[slotBase], sums[slots.weight(arm)]
	direct, weighted := sums[slots.direct(arm)]/base, sums[slots.weighted(arm)]/weight
	if t.method == IPWNR {
		if weighted *= 1 - sums[slots.noisy(arm)]/base; weight == 0 {
			weighted = 0
		}
	}
	q := quantity{name: nameMean, value: target.Center + direct + weighted, variance: math.NaN(), df: math.Inf(1), of: []int{arm}}
	labeled := s.check(arm, checkLabeled)
	if labeled == 0 {
		q.value = math.NaN()
	} else if target.Binary && t.method == Calibrated {
		if q.value = max(0, min(1, q.value)); s.oneClass(arm) {
			q.value = s.check(arm, checkEvents) / labeled
		}
	}
	if !s.fit.hasVariance(t) || labeled < 2 || s.units < 2 {
		return q
	}
	noisy := sums[slots.noisy(arm)] / weight
	q.gradient = make([]float64, t.crossed)
	q.gradient[slotBase], q.gradient[slots.direct(arm)] = -direct/base, 1/base
	q.gradient[slots.weight(arm)], q.gradient[slots.noisy(arm)] = -noisy/weight, 1/weight
	if t.method == LabeledMean && !s.fit.designed() {
		for j := range q.gradient {
			q.gradient[j] *= math.Sqrt(labeled / (labeled - 1))
		}
	}
	if s.fit.Settings.Cluster != "" {
		q.df = s.clusterDF(t, slots.weight(arm))
	}
	q.variance = s.variance(t, q.gradient)
	if slots.guarded {
		guard := sums[slots.guard(arm):]
		realised := (guard[guardNoisySquared] - 2*noisy*guard[guardNoisyByWeight] + noisy*noisy*guard[guardWeightSquared]) / (weight * weight)
		expected := guard[guardExpected] / (base * base)
		q.extra = max(0, expected-realised) + target.Arms[arm].Guard.Doubt[s.index]
		q.variance += q.extra
		// The variance draws on the weighted residuals and on all residuals alike.
		q.df = min(q.df, max(1, math.Sqrt(s.effectiveLabels(arm)*labeled)-1))
	}
	return q
}

// contrast is g(a) − g(b), where g has the given slopes at the two means.
func (s *scope) contrast(t tally, name string, a, b quantity, value, slopeA, slopeB float64) quantity {
	q := quantity{name: name, arm: a.arm, value: value, variance: math.NaN(), df: math.Inf(1), of: []int{a.of[0], b.of[0]}}
	if a.gradient == nil || b.gradient == nil || finite(value) == nil {
		return q
	}
	q.gradient = make([]float64, t.crossed)
	vec.Axpy(slopeA, a.gradient, q.gradient)
	vec.Axpy(-slopeB, b.gradient, q.gradient)
	q.extra = slopeA*slopeA*a.extra + slopeB*slopeB*b.extra
	q.variance = s.variance(t, q.gradient) + q.extra
	// Welch and Satterthwaite's degrees of freedom, but no more than the clusters give.
	partA, partB := slopeA*slopeA*a.variance, slopeB*slopeB*b.variance
	if q.df = square(partA+partB) / (partA*partA/a.df + partB*partB/b.df); math.IsNaN(q.df) {
		q.df = min(a.df, b.df)
	}
	if s.fit.Settings.Cluster != "" {
		q.df = min(q.df, max(a.df, b.df, s.clusterDF(t, slotBase)))
	}
	return q
}

// means lists a tally's quantities in the order in which they are reported, and
// each arm's mean.
func (s *scope) means(t tally) (reported, arms []quantity) {
	names := s.fit.Coding.Arms.Names
	for arm := range names {
		arms = append(arms, s.armMean(t, arm))
	}
	if len(arms) == 1 {
		return slices.Clone(arms), arms
	}
	control := &arms[len(arms)-1]
	control.name = nameControl
	var treated, ratios []quantity
	for i := range arms[:len(arms)-1] {
		a := &arms[i]
		if a.name = nameTreated; len(arms) > 2 {
			a.arm, control.arm = names[i], names[len(arms)-1]
		}
		effect := s.contrast(t, s.fit.Settings.Estimand, *a, *control, a.value-control.value, 1, 1)
		effect.tested = true
		reported, treated = append(reported, effect), append(treated, *a)
		if p, c := a.value, control.value; s.fit.Data.Binary {
			ratios = append(ratios,
				s.contrast(t, nameRiskRatio, *a, *control, math.Log(p)-math.Log(c), 1/p, 1/c),
				s.contrast(t, nameOddsRatio, *a, *control, models.Logit(p)-models.Logit(c), 1/(p*(1-p)), 1/(c*(1-c))))
		}
	}
	for i := range ratios {
		ratios[i].logScale = true
	}
	return slices.Concat(reported, treated, []quantity{*control}, ratios), arms
}

// poolRepeats takes, for each quantity, the median θ̂ of its repeats, and the
// median of SE² + (θ̂ᵦ − θ̂)² (Chernozhukov and others, 2018, Definition 3.3).
func poolRepeats(repeats [][]quantity) []quantity {
	pooled := slices.Clone(repeats[0])
	over := func(i int, of func(q quantity) float64) float64 {
		values := make([]float64, len(repeats))
		for repeat, list := range repeats {
			values[repeat] = of(list[i])
		}
		return median(values)
	}
	for i := 0; len(repeats) > 1 && i < len(pooled); i++ {
		p := &pooled[i]
		p.value = over(i, func(q quantity) float64 { return q.value })
		p.variance = over(i, func(q quantity) float64 { return q.variance + (q.value-p.value)*(q.value-p.value) })
		p.df = over(i, func(q quantity) float64 { return q.df })
	}
	return pooled
}
