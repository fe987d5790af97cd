// Package mean estimates the population mean of the outcome: ψ = s − θ.
package mean

import (
	"cmp"
	"context"
	"encoding/gob"
	"math"

	"drss/internal/base/num"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/spec"
)

func init() { gob.RegisterName("mean", Equation{}) }

// Equation is linear, so it needs no pilot.
type Equation struct{}

// fit models the outcome or, for shares, each category. Each category's share is the mean of its indicator.
func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	warnRescaledWeights(f)
	if !f.Settings.Shares {
		return Equation{}, f.FitOutcome(ctx)
	}
	var targets []estimator.Target
	for code, name := range f.Coding.Categories.Names {
		targets = append(targets, estimator.Target{Category: name, Function: isCategory(code), Binary: true})
	}
	return Equation{}, f.FitTargets(ctx, targets, nil)
}

func isCategory(code int) func(y float64) float64 {
	return func(y float64) float64 { return num.Indicator[float64](y == float64(code)) }
}

// Transform implements estimand.Transformer.
func (Equation) Transform(s *estimator.Setup, target int) func(y float64) float64 {
	if !s.Settings.Shares {
		return nil
	}
	return isCategory(target)
}

// Question implements estimand.Equation.
func (Equation) Question(s *estimator.Setup) result.Question {
	q := question(s)
	q.Quantities = map[string]string{"mean": "Mean", "share": "Share", "total": "Total"}
	return q
}

func question(s *estimator.Setup) result.Question {
	switch {
	case s.Settings.Shares:
		return result.Question{
			Title: "Population shares of {outcome}", Target: "the population share of each level of {outcome}",
			Subject: "the share of {outcome}", Axis: "Share", Headline: "share", Proportions: true,
			Event: "the first level", Addition: "shares",
			Procedure: "Each level was modelled as a yes-or-no outcome, and each row's chances were scaled to sum to 1.",
		}
	case s.AllBinary():
		return result.Question{
			Title: "Population proportion of {outcome}", Target: "the population proportion with {outcome}",
			Subject: "the proportion with {outcome}", Axis: "Proportion with {outcome}", Headline: "mean", Proportions: true,
		}
	}
	return result.Question{
		Title: "Population mean of {outcome}", Target: "the population mean of {outcome}",
		Subject: "the mean of {outcome}", Axis: "Mean of {outcome}", Headline: "mean",
	}
}

// Systems implements estimand.Equation.
func (Equation) Systems(*estimator.Setup, estimator.Purpose) int { return 1 }

// System implements estimand.Equation.
func (Equation) System(_ int, columns *parameter.Columns) estimand.System {
	settings := &columns.Setup.Settings
	s := system{
		name: question(columns.Setup).Headline, totals: Total.Of(settings),
		normalises: settings.Shares && settings.Method == spec.Calibrated,
	}
	for target := range columns.Setup.Targets {
		s.means = append(s.means, columns.NewMean(target, 0))
	}
	return s
}

// Report implements estimand.Equation.
func (Equation) Report(dst *result.Result, s *estimand.Solver) {
	s.ReportAll(dst, len(s.Setup.Targets))
	s.WarnUnequalItems(dst)
	s.SetBinaryRange(dst, 0, 1, "mean", "share")
	s.SetBinaryRange(dst, 0, s.Domains[0].Population()*cmp.Or(s.Setup.Coding.WeightScale, 1), "total")
}

type system struct {
	totals, normalises bool
	name               string
	means              []*parameter.Mean // by target
}

func (s system) Score(dst survey.Values, p *estimator.Predictions) {
	for _, mean := range s.means {
		mean.Score(dst, p)
	}
}

// Solve lists the means and then, if they are asked for, the totals.
func (s system) Solve(t parameter.Totals) (parameters []inference.Parameter) {
	var sum float64
	for target, mean := range s.means {
		parameters = append(parameters, mean.Solve(s.name, t))
		sum += parameters[target].Value
	}
	if s.normalises { // the shares sum to 1 already, unless one was held to its range
		for k := range parameters {
			parameters[k].Value /= sum
		}
	}
	if s.totals {
		for k, mean := range s.means {
			parameters = append(parameters, total(t, parameters[k], mean.Size(t)))
		}
	}
	return parameters
}

// total is a mean times the size of its population.
func total(t parameter.Totals, mean, size inference.Parameter) inference.Parameter {
	product := inference.Function{Value: mean.Value * size.Value, Slopes: []float64{size.Value, mean.Value}}
	if mean.Proportion != nil || mean.Amount && mean.Value > 0 {
		product.Most = math.Inf(1)
	}
	return product.Apply(t, "total", mean, size)
}
