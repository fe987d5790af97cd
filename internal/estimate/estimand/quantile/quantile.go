// Package quantile estimates quantiles of the outcome: ψ = s(1{Y ≤ θ}) − τ. The sample's
// distribution function gives each a pilot. The whole table then corrects the function's height
// at that pilot, and the corrected function is inverted.
package quantile

import (
	"encoding/gob"

	"drss/internal/base/num"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/table"
)

func init() { gob.RegisterName("quantile", Equation{}) }

// Equation has one system for each target, whose thresholds are the arms' pilots.
type Equation struct {
	CDF CDF
	// Naive holds the quantiles of the labeled rows alone.
	Naive []float64
	// Others holds the same for each arm after the first.
	Others []Equation
	// Groups holds all that for each subgroup, and is empty for one with too few labels.
	Groups []Equation
}

// arms lists the equation of each, or is nil for a subgroup that has none.
func (e *Equation) arms() []*Equation {
	if e.CDF.Values == nil {
		return nil
	}
	arms := []*Equation{e}
	for arm := range e.Others {
		arms = append(arms, &e.Others[arm])
	}
	return arms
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
func (Equation) System(target int, columns *parameter.Columns) estimand.System {
	var s system
	for arm := range columns.Setup.Arms() {
		s = append(s, columns.NewMean(target, arm))
	}
	return s
}

// A system holds each arm's height at its pilot.
type system []*parameter.Mean

func (s system) Score(dst survey.Values, p *estimator.Predictions) {
	for _, height := range s {
		height.Score(dst, p)
	}
}

// Solve lists the heights, and then each one's difference from the control's.
func (s system) Solve(t parameter.Totals) (heights []inference.Parameter) {
	for _, height := range s {
		heights = append(heights, height.Solve("", t))
	}
	for arm := range len(s) - 1 {
		heights = append(heights, inference.Contrast(t, "", inference.Difference, heights[arm], heights[len(s)-1]))
	}
	return heights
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
