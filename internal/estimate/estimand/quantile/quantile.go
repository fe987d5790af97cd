// Package quantile estimates quantiles of the outcome: ψ = s(1{Y ≤ θ}) − τ. The sample's
// distribution function gives each a pilot. The whole table then corrects the function's height
// at that pilot, and the corrected function is inverted.
package quantile

import (
	"encoding/gob"
	"math"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/num"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

func init() { gob.RegisterName("quantile", Equation{}) }

// Equation has one system for each target, whose thresholds are the arms' pilots.
type Equation struct {
	CDF CDF
	// Naive holds the quantiles of the labeled rows alone.
	Naive []float64
	// Others holds the same for each arm after the first.
	Others []Equation
}

// Question implements estimand.Equation.
func (Equation) Question(s *estimator.Setup) result.Question {
	first := "the " + table.FormatNumber(s.Targets[0].At) + " quantile"
	q := result.Question{
		Title: "Population quantiles of {outcome}", Target: "population quantiles of {outcome}",
		Subject: first + " of {outcome}", Axis: "{outcome}", Event: "an outcome up to " + first, Addition: "quantiles",
		Procedure: "Each quantile, and the ends of its interval, came from inverting the doubly robust estimate of " +
			"the distribution function (Woodruff, 1952).",
		Quantities: map[string]string{
			"quantile": "Quantile {at}", effectName: "Effect on quantile {at}",
			"quantile_treated": "Quantile {at} if treated", "quantile_control": "Quantile {at} if control",
		},
	}
	if s.Arms() > 1 {
		q.Title = "Effect of {treatment} on quantiles of {outcome}"
		q.Target = "the effect of {treatment} on quantiles of {outcome}"
		q.Axis, q.Form, q.Headline = "Effect on {outcome}", result.Contrast, effectName
		q.Procedure += " The intervals of their differences were recovered from those of the arms (Zou and Donner, 2008)."
	}
	return q
}

const effectName = "quantile_effect"

// Systems implements estimand.Equation.
func (Equation) Systems(s *estimator.Setup, purpose estimator.Purpose) int {
	return len(s.Targets) * num.Indicator[int](s.IsHeadline(purpose))
}

// System implements estimand.Equation.
func (Equation) System(target int, columns *estimator.Columns) estimand.System {
	var s system
	for arm := range columns.Setup.Arms() {
		s = append(s, columns.NewMean(target, arm))
	}
	return s
}

// A system holds each arm's height at its pilot.
type system []*estimator.Mean

func (s system) Score(dst survey.Values, p *estimator.Predictions) {
	for _, height := range s {
		height.Score(dst, p)
	}
}

// Solve lists the heights, and then each one's difference from the control's.
func (s system) Solve(t estimator.Totals) (heights []inference.Parameter) {
	for _, height := range s {
		heights = append(heights, height.Solve("", t))
	}
	for arm := range len(s) - 1 {
		heights = append(heights, inference.Contrast(t, "", inference.Difference, heights[arm], heights[len(s)-1]))
	}
	return heights
}

// Report lists, at each level, any effects and then each arm's quantile.
func (e Equation) Report(dst *result.Result, s *estimand.Solver) {
	arms, all, method := append([]Equation{e}, e.Others...), s.Domains[0], s.Setup.Settings.Method
	last := len(arms) - 1
	for t, target := range s.Setup.Targets {
		add := func(entry result.Estimate, naive float64) {
			entry.At = &target.At
			dst.Estimates = append(dst.Estimates, entry)
			dst.Comparisons = append(dst.Comparisons,
				result.Estimate{Name: entry.Name, Method: spec.LabeledMean, Arm: entry.Arm, At: entry.At, Estimate: &naive})
		}
		heights, quantiles := s.Solve(method, t, all), make([]inference.Parameter, len(arms))
		for arm, own := range arms {
			quantiles[arm] = own.invert(dst, s, &target, arm, heights[arm])
		}
		if last == 0 {
			add(s.Answer(quantiles[0], all, s.Linear(t, heights[0], all)), e.Naive[t])
			continue
		}
		for arm := range last {
			difference := heights[len(arms)+arm]
			// The quantiles' errors are as correlated as those of their heights.
			correlation := inference.Correlation(heights[arm], heights[last], difference)
			p := inference.CorrelatedDifference(effectName, quantiles[arm], quantiles[last], correlation)
			p.Tested = true
			add(s.Answer(p, all, s.Linear(t, difference, all)), arms[arm].Naive[t]-arms[last].Naive[t])
		}
		for arm, p := range quantiles {
			add(s.Estimate(method, p, all), arms[arm].Naive[t])
		}
	}
}

// invert gives an arm's quantile, from the estimate of the distribution function's height at its pilot.
func (e Equation) invert(dst *result.Result, s *estimand.Solver, t *estimator.Target, arm int,
	height inference.Parameter) inference.Parameter {
	setup, all, pilot := s.Setup, s.Domains[0], t.Thresholds[arm]
	w := inference.Woodruff{
		At: t.At, Height: height, MinTailShare: setup.Tuning.MinTailShare,
		Labels: min(all.EffectiveLabels(arm), all.EffectiveSampleSize(arm)),
		// With no label on one side of the pilot, the indicator tells nothing.
		Uninformative: pilot == e.CDF.Greatest || !num.Between(height.Value, 0, 1),
	}
	var correction float64
	if !w.Uninformative {
		correction = height.Value - e.CDF.height(pilot)
	}
	if int64(setup.Data.FitRows) < setup.Data.Labeled {
		w.Stretch, w.SampleRows = math.Abs(correction), float64(setup.Data.FitRows)
	}
	w.Inverse = func(height float64) float64 { return e.CDF.inverse(height - correction) }
	p := w.Quantile(quantityName(setup, arm), setup.Settings.Level)
	if setup.Arms() > 2 {
		p.Arm = setup.Coding.Arms.Names[arm]
	}
	if w.ReachesBeyond(e.CDF.Least, e.CDF.Greatest, setup.Settings.Level) {
		dst.Warnings = append(dst.Warnings, warning.Extrapolation.New("the interval of the %s quantile%s reaches the end "+
			"of the labeled outcomes (%.4g to %.4g), so its outer end is a guess; ask for a quantile nearer 0.5, or %s",
			table.FormatNumber(t.At), setup.Coding.InArm(arm), e.CDF.Least, e.CDF.Greatest, setup.MoreRows(arm)))
	}
	return p
}

func quantityName(setup *estimator.Setup, arm int) string {
	switch {
	case setup.Arms() == 1:
		return "quantile"
	case arm == setup.Arms()-1:
		return "quantile_control"
	}
	return "quantile_treated"
}
