// Package ratio estimates the ratio of two outcomes' means: ψ = s₁ − θ·s₂, for their pseudo-outcomes s₁ and s₂.
package ratio

import (
	"context"
	"encoding/gob"
	"math"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
)

func init() { gob.RegisterName(name, Equation{}) }

const name = "ratio"

// The ratio has one target and one arm, and the denominator is its second outcome.
const target, arm, denominator = 0, 0, 1

// Equation is linear, so it needs no pilot.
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
func (Equation) System(_ int, columns *parameter.Columns) estimand.System {
	return system{above: columns.NewMean(target, arm), below: columns.OfOutcome(denominator).NewMean(target, arm)}
}

// Report implements estimand.Equation.
func (Equation) Report(dst *result.Result, s *estimand.Solver) {
	if s.Setup.Outcome == 0 {
		const answers = 1
		s.ReportAll(dst, answers)
		s.WarnUnsteady(dst, name, "the mean of "+fault.Quote(Over.Of(&s.Setup.Settings)))
		setBinaryRange(dst, s)
	}
}

// setBinaryRange bounds the ratios of a 0/1 numerator by 1 over the least denominator, if all are positive.
func setBinaryRange(dst *result.Result, s *estimand.Solver) {
	least := math.Inf(1)
	for _, domain := range s.Domains {
		if below := s.Solve(s.Setup.Settings.Method, 0, domain)[0].Operands[1].Value; below < least {
			least = below
		}
	}
	if least > 0 {
		s.SetBinaryRange(dst, 0, 1/least, name)
	}
}

type system struct{ above, below *parameter.Mean }

func (s system) Score(dst survey.Values, p *estimator.Predictions) {
	s.above.Score(dst, p)
	s.below.Score(dst, p)
}

func (s system) Solve(t parameter.Totals) []inference.Parameter {
	quotient := func(means ...inference.Parameter) inference.Function { return inference.Quotient(means[0], means[1]) }
	return []inference.Parameter{t.Function(name, quotient, s.above, s.below)}
}
