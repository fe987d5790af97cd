package estimate

import (
	"context"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/scan"
	"drss/internal/result"
	"drss/internal/table"
	"drss/internal/warning"
)

// Run answers a question about a table, by taking all of it through the four stages.
func Run(ctx context.Context, in Input) (*result.Result, error) {
	j, err := Prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	key := j.cacheKey()
	if sampled, found := in.Cache[key]; found {
		return j.answer(ctx, sampled, in.Rows)
	}
	sample, err := j.sampleAll(ctx)
	if err != nil {
		return nil, err
	}
	if withoutModels := j.question.WithoutModels; withoutModels != nil {
		sequel, err := withoutModels(sample, &j.Settings)
		if err != nil {
			return nil, err
		}
		if sequel != nil {
			return j.answerWithoutModels(ctx, sample, sequel, in.Rows)
		}
	}
	if err := j.Encode(sample); err != nil {
		return nil, err
	}
	sampled := cached{sample: sample, fits: crossfit.Cache{}}
	if in.Cache != nil {
		in.Cache[key] = sampled
	}
	return j.answer(ctx, sampled, in.Rows)
}

func (j *Job) sampleAll(ctx context.Context) (*sampling.FitSample, error) {
	sample, err := j.Sample(ctx, j.AllParts())
	if err != nil {
		return nil, err
	}
	return j.NewUnencoded(sample)
}

// answer takes an encoded sample through the last three stages, and then through any sequel.
func (j *Job) answer(ctx context.Context, sampled cached, rows table.RowWriter) (*result.Result, error) {
	fit, err := j.fit(ctx, sampled)
	if err != nil {
		return nil, err
	}
	sequel, continues := fit.Equation.(estimand.Sequel)
	if !continues {
		return j.scoreAll(ctx, fit, rows)
	}
	r, err := j.scoreAll(ctx, fit, nil)
	if err != nil {
		return nil, err
	}
	return r, sequel.Continue(ctx, j.scanner(fit), r, rows)
}

// scoreAll scores every part, and combines their sums. It scores them again while the equation asks for
// that. scores may be nil, and is written the first time.
func (j *Job) scoreAll(ctx context.Context, fit *Fit, scores table.RowWriter) (*result.Result, error) {
	if scores != nil {
		if err := scores.Start(j.RowFields(fit)); err != nil {
			return nil, err
		}
	}
	parts := func(yield func(*Sums, error) bool) {
		for _, part := range j.AllParts() {
			if !yield(j.Score(ctx, fit, part, scores)) {
				return
			}
		}
	}
	for reading := 1; ; reading++ {
		total, err := fit.addUp(parts)
		if err != nil {
			return nil, err
		}
		again := false
		if fit.fitters != nil && reading < j.Tuning.MaxReadings {
			if again, err = j.refine(ctx, fit, total); err != nil {
				return nil, err
			}
		}
		if !again {
			return fit.report(total)
		}
		scores = nil
		j.Restart()
	}
}

// refine improves the fit's equation by the table's sums, and reports whether it must be scored again.
func (j *Job) refine(ctx context.Context, fit *Fit, total *Sums) (again bool, err error) {
	solver := fit.ColumnLayout().Solvers(&total.Totals, new(estimand.Family))[0]
	refinement := estimand.Refinement{Fitter: fit.fitters[0], Solver: solver, Scanner: j.scanner(fit)}
	fit.Equation, again, err = fit.Equation.(estimand.Refiner).Refine(ctx, refinement)
	if err != nil || !again {
		return false, err
	}
	return true, fitCorrections(ctx, fit.fitters, fit.ColumnLayout())
}

// answerWithoutModels gives a result that has the counts of the rows, and no estimate.
func (j *Job) answerWithoutModels(ctx context.Context, d *sampling.FitSample, sequel estimand.Sequel,
	rows table.RowWriter) (*result.Result, error) {
	r := &result.Result{
		Schema: result.Schema, Command: j.question.Name, Settings: j.Settings,
		Data:      result.Data{Rows: d.Data.Rows, Labeled: d.Data.Labeled, Covariates: []string{}, Filter: d.Data.Filter},
		Estimates: []result.Estimate{}, Comparisons: []result.Estimate{},
		Diagnostics: result.Diagnostics{Learners: []result.LearnerFit{}, Arms: []result.ArmDiagnostics{}},
		Warnings:    append([]warning.Warning{}, d.Warnings...),
	}
	scanner := &scan.Scanner{
		Table: j.Table, Budget: j.Budget, Models: &scan.Models{PartRows: d.Sample.PartRows, Whole: true},
		Setup: &estimator.Setup{Settings: j.Settings, Design: j.Design, Tuning: j.Tuning, Coding: d.Coding},
	}
	return r, sequel.Continue(ctx, scanner, r, rows)
}
