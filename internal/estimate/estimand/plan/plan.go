// Package plan asks how many more rows to label, and which. It estimates the mean, and then hands the
// fitted models to the package labelplan.
package plan

import (
	"context"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/labelplan"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/scan"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// forRanking is the setting of drss rank. In a plan it only chooses the command to run next.
const forRanking spec.Key[bool] = "rank"

// Definition declares drss plan.
var Definition = &estimand.Definition{
	Name: "plan",
	Help: estimand.Help{
		Usage:   "-y COL (--width X | --budget N)",
		Summary: "Work out how many more labels are needed, and on which rows",
		Examples: []string{
			"drss plan claims.csv -y overpaid --width 5",
			"drss plan claims.csv -y overpaid --budget 200 --picks next.csv",
			"drss plan answers.jsonl -y human --budget 300 --by model --rank \\",
			"  --cluster item --picks next.jsonl",
		},
		Details: "Label the picked rows in the file of --picks, and run the command that is shown\n" +
			"with the plan. It uses the chances with which they were drawn.\n\n" +
			"With no labels yet, --budget picks at random, or by the score in\n--prediction-column.",
	},
	Takes:         []option.Name{option.By, forRanking.Name()},
	Check:         check,
	Needs:         func(s *spec.Settings) dataset.Needs { return dataset.Needs{OutcomeOptional: s.Budget > 0} },
	Fit:           fit,
	Plans:         true,
	WithoutModels: planFirstRound,
}

func check(s *spec.Settings) error {
	var r spec.Rules
	r.Refuse((s.Width == 0) == (s.Budget == 0), "drss plan needs either %s or %s", option.Width, option.Budget)
	r.Refuse(forRanking.Of(s) && s.By == "", "name the column of the groups to rank with %s", option.By)
	r.Refuse(s.Clip != 0, "drss plan cannot be used with %s: it must write each row's own chance", option.Clip)
	return r.Err
}

// An equation is that of the mean, with the plan as its sequel. No stage file holds one.
type equation struct {
	estimand.Equation
	planner *labelplan.Planner
}

func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	ofMean, err := mean.Definition.Fit(ctx, f)
	if err != nil {
		return nil, err
	}
	planner, err := labelplan.Fit(ctx, f)
	return equation{ofMean, planner}, err
}

// Continue implements estimand.Sequel.
func (e equation) Continue(ctx context.Context, s *scan.Scanner, dst *result.Result, rows table.RowWriter) error {
	return e.planner.Plan(ctx, s, dst, rows)
}

// A firstRound picks rows where there are no labels to learn from.
type firstRound struct{ planner *labelplan.Planner }

func planFirstRound(d *sampling.FitSample, s *spec.Settings) (estimand.Sequel, error) {
	if !labelplan.IsFirstRound(d) {
		return nil, nil
	}
	planner, err := labelplan.First(d, s)
	return firstRound{planner}, err
}

// Continue implements estimand.Sequel.
func (f firstRound) Continue(ctx context.Context, s *scan.Scanner, dst *result.Result, rows table.RowWriter) error {
	dst.Question = result.Question{Title: "First labels of {outcome}"}
	return f.planner.Plan(ctx, s, dst, rows)
}
