package estimate

import (
	"context"
	"iter"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/diagnose"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/list"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/labelplan"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/scan"
	"drss/internal/estimate/sensitivity"
	"drss/internal/result"
	"drss/internal/spec"
)

// A Fit is everything that scoring needs beside the rows.
type Fit struct {
	Summary
	Models  scan.Models
	planner *labelplan.Planner
}

// A Summary is all that combining needs of a fit. It holds no model, so that later releases
// can read it whatever becomes of the learners.
type Summary struct {
	Command  string
	Parts    int
	Setup    *estimator.Setup
	Equation estimand.Equation
	Findings diagnose.Findings
	// Benchmarks is for the sensitivity analysis of an effect.
	Benchmarks []result.Benchmark
	// Columns names what scoring sums, in order.
	Columns []string
}

// Fit is the second stage. It takes samples that together cover every part, in
// order, and trains the learners on them.
func (j *Job) Fit(ctx context.Context, samples iter.Seq2[*sampling.Sample, error]) (*Fit, error) {
	merged, err := j.Merge(samples)
	if err != nil {
		return nil, err
	}
	sample, err := j.NewFitSample(merged)
	if err != nil {
		return nil, err
	}
	return j.fit(ctx, cached{sample, crossfit.Cache{}})
}

func (j *Job) fit(ctx context.Context, c cached) (*Fit, error) {
	fitEstimand, err := list.Find(j.command)
	if err != nil {
		return nil, err
	}
	trainer := &crossfit.Trainer{FitSample: c.sample, Settings: j.Settings, Budget: j.Budget, Cache: c.fits}
	if j.Settings.Repeats == 0 {
		trainer.Settings.Repeats = crossfit.DefaultRepeats(j.Settings, c.sample)
	}
	if err := j.CheckFit(c.sample.Len(), len(j.Layout.Want), fitLoad(trainer.Settings, c.sample)); err != nil {
		return nil, err
	}
	if trainer.Folding, err = crossfit.AssignFolds(j.Table, c.sample, trainer.Settings.Repeats); err != nil {
		return nil, err
	}
	f := estimator.NewFitter(trainer)
	fit := &Fit{Summary: Summary{Command: j.command, Parts: len(j.Stack.Parts), Setup: f.Setup}}
	if fit.Equation, err = fitEstimand(ctx, f); err != nil {
		return nil, err
	}
	if j.command == spec.CommandPlan {
		if fit.planner, err = labelplan.Fit(ctx, f); err != nil {
			return nil, err
		}
	}
	if j.Settings.Sensitivity && j.Settings.Treatment != "" {
		fit.Benchmarks = sensitivity.Benchmarks(f)
	}
	ledger := fit.Ledger()
	for _, entry := range ledger.Entries {
		if err := f.FitCorrections(ctx, entry.Columns); err != nil {
			return nil, err
		}
	}
	fit.Findings, fit.Columns = diagnose.Sample(f), ledger.Layout.Names()
	fit.Models = scan.Models{
		Model: f.Model, PartRows: f.Sample.PartRows, Whole: f.Whole(), PredictsChances: f.PredictsChances,
		Covariates: f.Covariates.Encoded, On: f.On.Encoded,
	}
	return fit, nil
}
