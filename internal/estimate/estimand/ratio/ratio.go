// Package ratio estimates the ratio of two outcomes' means: ψ = s¹ − θ·s².
package ratio

import (
	"context"
	"encoding/gob"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/fault"
	"drss/internal/inference"
	"drss/internal/num"
	"drss/internal/result"
)

func init() { gob.RegisterName(name, Equation{}) }

const name = "ratio"

// Equation is linear, so it needs no pilot. The denominator is the second outcome.
type Equation struct{}

func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	return Equation{}, f.FitOutcome(ctx)
}

// Question implements estimand.Equation.
func (Equation) Question(*estimator.Setup) result.Question {
	return result.Question{
		Title: "Population ratio of {outcome} to {over}", Target: "the population ratio of {outcome} to {over}",
		Subject: "the ratio of {outcome} to {over}", Axis: "Ratio", Headline: name, Addition: "ratios",
		Procedure:  "The ratio is that of the two means, with a standard error by the delta method.",
		Quantities: map[string]string{name: "Ratio"}, CombinesOutcomes: true,
	}
}

// Systems implements estimand.Equation.
func (Equation) Systems(s *estimator.Setup, _ estimator.Purpose) int {
	return num.Indicator[int](s.Outcome == 0)
}

// System implements estimand.Equation.
func (Equation) System(_ int, columns *estimator.Columns) estimand.System {
	return system{columns.NewMean(0, 0), columns.OfOutcome(1).NewMean(0, 0)}
}

// Report implements estimand.Equation.
func (Equation) Report(dst *result.Result, s *estimand.Solver) {
	if s.Setup.Outcome == 0 {
		s.ReportAll(dst, 1)
		s.WarnUnsteady(dst, name, "the mean of "+fault.Quote(Over.Of(&s.Setup.Settings)))
	}
}

type system struct{ above, below *estimator.Mean }

func (s system) Score(dst survey.Values, p *estimator.Predictions) {
	s.above.Score(dst, p)
	s.below.Score(dst, p)
}

func (s system) Solve(t estimator.Totals) []inference.Parameter {
	quotient := func(means ...inference.Parameter) inference.Function { return inference.Quotient(means[0], means[1]) }
	return []inference.Parameter{t.Function(name, quotient, s.above, s.below)}
}
