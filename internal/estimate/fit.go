package estimate

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"drss/internal/estimate/correction"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/diagnose"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/scan"
	"drss/internal/estimate/sensitivity"
	"drss/internal/result"
)

// A Fit is everything that scoring needs beside the rows.
type Fit struct {
	Summary
	Models scan.Models

	// fitters is nil unless the equation may be refined. Stage files do not hold it.
	fitters []*estimator.Fitter
}

// A Summary is all that combining needs of a fit. It holds no model, so that later releases
// can read it whatever becomes of the learners.
type Summary struct {
	Command  string
	Parts    int
	Setup    *estimator.Setup
	Equation estimand.Equation
	Findings diagnose.Findings
	// OtherFindings holds those of further outcomes.
	OtherFindings []diagnose.Findings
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
	fitters, err := j.newFitters(c)
	if err != nil {
		return nil, err
	}
	f := fitters[0]
	fit := &Fit{Summary: Summary{Command: j.question.Name, Parts: len(j.Stack.Parts), Setup: f.Setup}}
	for _, own := range fitters {
		if fit.Equation, err = j.question.Fit(ctx, own); err != nil {
			return nil, err
		}
	}
	estimator.Join(fitters)
	if j.Settings.Sensitivity && j.Settings.Treatment != "" {
		fit.Benchmarks = sensitivity.Benchmarks(f)
	}
	layout := fit.ColumnLayout()
	if err := fitCorrections(ctx, fitters, layout); err != nil {
		return nil, err
	}
	if _, refines := fit.Equation.(estimand.Refiner); refines && !f.Whole() {
		fit.fitters = fitters
	}
	fit.Findings, fit.Columns = diagnose.Sample(f), layout.Names()
	for _, own := range fitters[1:] {
		fit.OtherFindings = append(fit.OtherFindings, diagnose.Sample(own))
	}
	fit.Models = scan.Models{
		Model: f.Model, PartRows: f.Sample.PartRows, Whole: f.Whole(), PredictsProbabilities: f.PredictsProbabilities,
		Covariates: f.Covariates.Encoded, On: f.On.Encoded,
	}
	return fit, nil
}

// fitCorrections finds those of the variances, in the place of any earlier ones.
func fitCorrections(ctx context.Context, fitters []*estimator.Fitter, layout *estimand.ColumnLayout) error {
	for _, f := range fitters {
		f.Setup.Corrections = nil
	}
	for _, entry := range layout.Entries {
		if err := correction.Fit(ctx, fitters, entry.Columns); err != nil {
			return err
		}
	}
	return nil
}

// newFitters gives each outcome a fitter. They share the folds that suit the one with the fewest labels.
func (j *Job) newFitters(c cached) (fitters []*estimator.Fitter, err error) {
	rarest := slices.MinFunc(c.sample.Outcomes, func(a, b *sampling.FitSample) int {
		return cmp.Compare(a.Data.Labeled, b.Data.Labeled)
	})
	shared := crossfit.Trainer{Settings: j.Settings, Budget: j.Budget, Cache: c.fits}
	if j.Settings.Repeats == 0 {
		shared.Settings.Repeats = crossfit.DefaultRepeats(j.Settings, rarest)
	}
	load := fitLoad(shared.Settings, j.question.TargetsOf(&j.Settings), rarest)
	if err := j.CheckFit(rarest.Len(), len(j.Layout.Want), load); err != nil {
		return nil, err
	}
	if shared.Folding, err = crossfit.AssignFolds(j.Table, rarest, shared.Settings.Repeats); err != nil {
		return nil, err
	}
	for _, sample := range c.sample.Outcomes {
		trainer := shared
		trainer.FitSample = sample
		fitters = append(fitters, estimator.NewFitter(&trainer))
	}
	return fitters, nil
}
