// Package mean estimates the population mean of the outcome: ψ = s − θ.
package mean

import (
	"context"
	"encoding/gob"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
)

func init() { gob.RegisterName("mean", Equation{}) }

const name = "mean"

// Equation is linear, so it needs no pilot.
type Equation struct{}

// Fit is the estimand.
func Fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	return Equation{}, f.FitOutcome(ctx)
}

// Question implements estimand.Equation.
func (Equation) Question(s *estimator.Setup) result.Question {
	if s.Data.Binary {
		return result.Question{
			Title: "Population proportion of {outcome}", Target: "the population proportion with {outcome}",
			Subject: "the proportion with {outcome}", Axis: "Proportion with {outcome}", Headline: name, Proportions: true,
		}
	}
	return result.Question{
		Title: "Population mean of {outcome}", Target: "the population mean of {outcome}",
		Subject: "the mean of {outcome}", Axis: "Mean of {outcome}", Headline: name,
	}
}

// Systems implements estimand.Equation.
func (Equation) Systems(*estimator.Setup, estimator.Use) int { return 1 }

// System implements estimand.Equation.
func (Equation) System(_ int, columns *estimator.Columns) estimand.System { return Of(0, columns) }

// Report implements estimand.Equation.
func (Equation) Report(dst *result.Result, s *estimand.Solver) { s.ReportAll(dst, 1) }

// Of returns the system that gives the mean of a target, in a table without arms.
func Of(target int, columns *estimator.Columns) estimand.System {
	return system{columns.NewMean(target, 0)}
}

type system struct{ mean *estimator.Mean }

func (s system) Score(dst survey.Values, p *estimator.Predictions) { s.mean.Score(dst, p) }

func (s system) Solve(t estimator.Totals) []inference.Parameter {
	return []inference.Parameter{s.mean.Solve(name, t)}
}
