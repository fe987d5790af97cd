package quantile

import (
	"context"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
)

// Refine implements estimand.Refiner. Where the sample lacks labels, it tallies the table's own near each
// quantile, and moves the pilot to the quantile that those give. The height's variance is then taken there.
func (e Equation) Refine(ctx context.Context, r estimand.Refinement) (estimand.Equation, bool, error) {
	// The second tally is for a quantile that lay further from its pilot than the sample suggested.
	const mostTallies = 2
	setup := r.Solver.Setup
	for range mostTallies {
		t := planTally(setup, e.solutions(r.Solver))
		if t == nil {
			break
		}
		if err := t.read(ctx, r.Scanner); err != nil {
			return nil, false, err
		}
	}
	again := false
	for _, s := range e.solutions(r.Solver) {
		for _, v := range s.arms {
			if v.cdf.lumped == nil {
				continue
			}
			v.cdf.Complete = true
			next := v.cdf.pilot(v.Inverse(v.At))
			if next != *v.pilot && (v.IsFarFromPoint() || setup.IsCensus()) {
				*v.pilot, again = next, true
			}
		}
	}
	return e, again, nil
}

// near gives the places of the function's values within some margins of the quantile, and as much further
// as the slack in height.
func (v inversion) near(level, margins, slack float64) (from, to int) {
	if margin := v.Margin(level); num.IsFinite(margin) {
		slack += margins * margin
	}
	return v.cdf.reaches(v.At - v.correction - slack), v.cdf.reaches(v.At-v.correction+slack) + 1
}

// planTally lists the functions that lump labels together near a quantile. It is nil if there are none.
func planTally(setup *estimator.Setup, solutions []solution) *tally {
	// A joint interval is at most about twice as wide as one alone. More is opened, since the margin will change.
	const needed, opened, spareSteps = 2, 3, 8
	t, level := newTally(setup), setup.Settings.Level
	for _, s := range solutions {
		for arm, v := range s.arms {
			from, to := v.near(level, needed, 0)
			if v.cdf.Sampled > 0 && (v.cdf.lumped == nil || slices.Contains(v.cdf.lumped[from:to], true)) {
				t.include(s.group, arm, v.cdf)
			}
		}
	}
	for _, s := range solutions {
		for arm, v := range s.arms {
			if h := t.histograms[t.place(s.group, arm)]; h != nil {
				h.open(v.near(level, opened, 2*math.Abs(v.correction)+spareSteps/v.cdf.Sampled))
			}
		}
	}
	if !slices.ContainsFunc(t.histograms, func(h *histogram) bool { return h != nil }) {
		return nil
	}
	return t
}
