// Package estimate runs the four stages that answer a question about a table: sample, fit,
// score and combine. The packages below it do the work; see docs/architecture.md.
package estimate

import (
	"cmp"
	"context"

	"drss/internal/estimate/budget"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/designs"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/list"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/tuning"
	"drss/internal/models/catalog"
	"drss/internal/spec"
	"drss/internal/table"
)

// Input is what a run needs. Only the settings and the files are required.
type Input struct {
	// Command names the question. Without it, the settings imply one.
	Command  string
	Settings spec.Settings
	dataset.Files
	// Rows receives each row's scores or, in a plan, its pick and its inclusion probability.
	Rows table.RowWriter

	Workers int
	Memory  int64 // in bytes; 0 is no limit
	// Progress is called often, but never concurrently.
	Progress func(budget.Progress)
	// Tuning replaces the default constants, in a study.
	Tuning *tuning.Constants
	Cache  Cache
}

// A Job is a checked question about a table whose columns have been found. Its methods Sample, Fit and
// Score are the first three stages, for callers that run them apart.
type Job struct {
	sampling.Sampler
	question *estimand.Definition
}

// Check fills in the defaults, and refuses settings that cannot go together.
func Check(command string, s spec.Settings) (spec.Settings, error) {
	question, err := list.Find(command)
	if err != nil {
		return s, err
	}
	outcome, err := catalog.Parse(catalog.Outcome, cmp.Or(s.OutcomeModel, spec.Auto))
	if err != nil {
		return s, err
	}
	propensity, err := catalog.Parse(catalog.Propensity, cmp.Or(s.PropensityModel, spec.Auto))
	if err != nil {
		return s, err
	}
	s.OutcomeModel, s.PropensityModel = outcome.Text, propensity.Text
	err = list.Check(question, &s)
	return s, err
}

// Prepare checks the settings against the table's header, and loads the labels.
func Prepare(ctx context.Context, in Input) (*Job, error) {
	question, err := list.Find(cmp.Or(in.Command, list.Implied(&in.Settings).Name))
	if err != nil {
		return nil, err
	}
	settings, err := Check(question.Name, in.Settings)
	if err != nil {
		return nil, err
	}
	request := dataset.Request{
		Settings: settings, Needs: list.Needs(question, &settings), Design: designs.Of(&settings),
		Tuning: cmp.Or(in.Tuning, tuning.Defaults()),
	}
	limits := &budget.Budget{Workers: max(1, in.Workers), Memory: in.Memory, Report: in.Progress}
	limits.Expect(leastLoad(settings, question.TargetsOf(&settings), request.Tuning))
	opened, err := dataset.Open(ctx, request, in.Files, limits)
	if err != nil {
		return nil, err
	}
	return &Job{Sampler: sampling.Sampler{Table: opened, Budget: limits}, question: question}, nil
}

// ReadLabeled reads the outcome, the covariates, the strata and any further columns of a
// table in which every row has a label.
func ReadLabeled(ctx context.Context, in Input, further []string) (*sampling.Labeled, error) {
	in.Settings.FitRows = spec.AllRows
	j, err := Prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	return j.ReadLabeled(ctx, further)
}
