// Package effect estimates the average effect of each arm against the control: ψ = s₁ − s₀ − θ.
package effect

import (
	"context"
	"encoding/gob"
	"slices"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/spec"
)

func init() { gob.RegisterName("effect", Equation{}) }

// Equation is linear, so it needs no pilot.
type Equation struct{}

func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	return Equation{}, f.FitOutcome(ctx)
}

var quantities = map[string]string{
	spec.ATE: "Average effect", spec.ATT: "Effect on the treated", spec.ATC: "Effect on the controls",
	spec.Overlap: "Effect in the overlap", "mean_treated": "Mean if treated", "mean_control": "Mean if control",
	"risk_ratio": "Risk ratio", "odds_ratio": "Odds ratio", "lift": "Lift",
}

// Question implements estimand.Equation.
func (Equation) Question(s *estimator.Setup) result.Question {
	q := result.Question{
		Title: "Average effect of {treatment} on {outcome}", Target: "the average effect of {treatment} on {outcome}",
		Axis: "Effect on {outcome}", Form: result.Contrast, Headline: s.Settings.Estimand, Proportions: s.AllBinary(),
	}
	q.Subject, q.Quantities = "the mean of {outcome}", quantities
	if q.Proportions {
		q.Subject = "the proportion with {outcome}"
	}
	q.Among = map[string]string{
		spec.ATT: "the treated", spec.ATC: "the controls", spec.Overlap: "rows that could well be in either arm",
	}[s.Settings.Estimand]
	if q.Among != "" {
		q.Title += ", among " + q.Among
		q.Target += " among " + q.Among
	}
	if s.Settings.Estimand == spec.Overlap {
		q.Procedure = "Each row was weighted by the product of its chances of the two arms (Li, Morgan and Zaslavsky, 2018)."
	}
	return q
}

// Systems implements estimand.Equation.
func (Equation) Systems(*estimator.Setup, estimator.Purpose) int { return 1 }

// System implements estimand.Equation.
func (Equation) System(_ int, columns *parameter.Columns) estimand.System {
	s := system{setup: columns.Setup}
	for arm := range columns.Setup.Arms() {
		s.arms = append(s.arms, columns.NewMean(0, arm))
	}
	return s
}

// Report implements estimand.Equation.
func (Equation) Report(dst *result.Result, s *estimand.Solver) {
	s.ReportAll(dst, s.Setup.Arms()-1)
	s.WarnUnsteady(dst, "lift", "the mean under the control")
	warnNegativeBase(dst)
	s.SetBinaryRange(dst, -1, 1, s.Setup.Settings.Estimand)
	s.SetBinaryRange(dst, 0, 1, "mean_treated", "mean_control")
}

type system struct {
	setup *estimator.Setup
	arms  []*parameter.Mean // the control is last
}

func (s system) Score(dst survey.Values, p *estimator.Predictions) {
	for _, arm := range s.arms {
		arm.Score(dst, p)
	}
}

// Solve lists the effects, the arms' means and, for a binary outcome, their ratios. Any lifts come last.
func (s system) Solve(t parameter.Totals) []inference.Parameter {
	last := len(s.arms) - 1
	means := make([]inference.Parameter, len(s.arms))
	for arm, mean := range s.arms {
		means[arm] = mean.Solve("mean_treated", t)
		if last > 1 {
			means[arm].Arm = s.setup.Coding.Arms.Names[arm]
		}
	}
	means[last].Name = "mean_control"
	var effects, ratios, lifts []inference.Parameter
	for _, treated := range means[:last] {
		effect := inference.Contrast(t, s.setup.Settings.Estimand, inference.Difference, treated, means[last])
		effect.Tested = true
		effects = append(effects, effect)
		if Lift.Of(&s.setup.Settings) {
			lifts = append(lifts, inference.Lift(t, "lift", treated, means[last]))
		}
		if s.setup.Data.Binary {
			ratios = append(ratios, inference.Contrast(t, "risk_ratio", inference.Ratio, treated, means[last]),
				inference.Contrast(t, "odds_ratio", inference.OddsRatio, treated, means[last]))
		}
	}
	return slices.Concat(effects, means, ratios, lifts)
}
