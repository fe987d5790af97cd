package estimator

import (
	"cmp"
	"context"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/warning"
)

// A Fitter builds a Setup and a Model from the sample, as an estimand asks.
type Fitter struct {
	*crossfit.Trainer
	Setup    *Setup
	Model    *Model
	Learners []result.LearnerFit
	Warnings []warning.Warning
	// OnlyGroups says that the question compares the subgroups, and has no answer for all rows together.
	OnlyGroups bool

	// pending holds the tasks of the propensities until they are run, and reported is
	// how many of them a result lists.
	pending  []*crossfit.Task
	reported int
	block    *Block
	orders   [][]int32 // by arm, once HeaviestFirst has found them
}

// NewFitter starts a fit. The propensities are trained with the first tasks.
func NewFitter(t *crossfit.Trainer) *Fitter {
	s, known := t.Settings, t.KnownPropensity != nil && !t.Known
	f := &Fitter{Trainer: t, Model: &Model{Folding: t.Folding}, Warnings: slices.Clone(t.Warnings)}
	f.ShareSplits = s.Method == spec.Calibrated
	f.Model.Propensities, f.pending = t.PropensityTasks(0, s.PropensityModel, known)
	f.reported = len(f.pending)
	if s.Compare || s.Method == spec.SS {
		constant, tasks := t.PropensityTasks(len(f.pending), spec.Constant, false)
		f.Model.ConstantPropensities, f.pending = constant, append(f.pending, tasks...)
	}
	if t.Index > 0 && t.Pattern == 0 {
		f.Model.Shared = len(f.pending)
	}
	f.Setup = &Setup{
		Settings: s, Design: t.Design, Tuning: t.Tuning,
		Data: t.Data, Coding: t.Coding, Weighted: t.Weighted, Repeats: t.Folding.Repeats(),
		KnownFirst: known, KnownAll: known && slices.Max(f.Model.Propensities.Observed) == dataset.None,
		Outcome: t.Index, Name: t.Outcome.Name, Known: t.Known,
	}
	return f
}

// Warn adds a warning to the result.
func (f *Fitter) Warn(code warning.Code, format string, args ...any) {
	f.Warnings = append(f.Warnings, code.New(format, args...))
}

// HasClusteredLabels reports whether the labeled rows lie in clusters.
func (f *Fitter) HasClusteredLabels() bool {
	return f.Cluster != nil && f.Design.Traits().ClusteredLabels
}

// Train cross-fits the tasks, and returns the place of the first among the nuisances.
func (f *Fitter) Train(ctx context.Context, tasks ...*crossfit.Task) (first int, err error) {
	first = len(f.Fitted) + len(f.pending)
	tasks, f.pending = append(f.pending, tasks...), nil
	if err := f.Run(ctx, tasks); err != nil {
		return 0, err
	}
	f.adopt()
	return first, nil
}

// adopt adds the trainer's latest nuisances to the model.
func (f *Fitter) adopt() {
	for _, fitted := range f.Fitted[len(f.Model.Nuisances):] {
		f.Model.Nuisances, f.block = append(f.Model.Nuisances, fitted.Nuisance), nil
	}
}

// Predictions returns those for the sample in a repeat, or the Pooled ones.
func (f *Fitter) Predictions(repeat int) *Predictions {
	if f.block == nil {
		f.block = &Block{Rows: f.Rows, Setup: f.Setup, Model: f.Model, Arena: new(num.Arena)}
		for _, nuisance := range f.Model.Nuisances {
			f.block.Links = append(f.block.Links, nuisance.Kept)
		}
		f.block.Terms = models.TermColumns(f.Model.Terms, f.On.X, f.block.Arena)
	}
	return f.block.Predictions(repeat)
}

// FitOutcome makes the outcome the one target, and fits its model in each arm.
func (f *Fitter) FitOutcome(ctx context.Context) error {
	target := Target{Binary: f.Data.Binary}
	target.Amount = !target.Binary && auto.IsAmount(models.Gather(f.Y, slices.Concat(f.Labeled...)))
	if !target.Binary {
		for _, rows := range f.Labeled {
			for _, i := range rows {
				target.Center += f.Y[i] / float64(len(rows)*len(f.Labeled))
			}
		}
	}
	return f.FitTargets(ctx, []Target{target}, nil)
}

// FitTargets fits and calibrates a model of each target in each arm. offer, unless nil,
// may add a candidate to the task of a target.
func (f *Fitter) FitTargets(ctx context.Context, targets []Target, offer func(target int, task *crossfit.Task)) error {
	var tasks []*crossfit.Task
	for t, target := range targets {
		outcomes := slices.Repeat([]OutcomeModel{{Nuisance: dataset.None}}, len(f.Labeled))
		f.Model.Outcomes = append(f.Model.Outcomes, outcomes)
		if !f.fitsOutcome() {
			continue
		}
		for arm := range outcomes {
			outcomes[arm].Nuisance = len(f.Fitted) + len(f.pending) + len(tasks)
			tasks = append(tasks, f.targetTask(target, arm))
			if offer != nil {
				offer(t, tasks[len(tasks)-1])
			}
		}
	}
	f.Setup.Targets = targets
	first, err := f.Train(ctx, tasks...)
	if err != nil {
		return err
	}
	if err := f.tryPerPropensity(ctx); err != nil {
		return err
	}
	f.report(slices.Concat(f.Fitted[first:], f.Fitted[:f.reported]))
	rates := make([][]int, len(f.Labeled))
	if f.Settings.HasAutoLearner() && !f.Setup.KnownAll && f.Design.Traits().LabelingRates {
		for arm := range rates {
			rates[arm] = f.LevelRates(arm)
		}
	}
	f.adopt()
	p := f.Predictions(Pooled)
	f.Setup.LabeledWeights, f.Model.Mixture = f.labeledWeights(p), f.mixture()
	f.Model.PopulationShare = vec.Dot(p.Base, f.SubsampleWeight) / vec.Sum(f.TotalWeight)
	if f.Known {
		return nil
	}
	for target := range targets {
		for arm := range f.Labeled {
			f.calibrate(p, target, arm, rates[arm])
		}
	}
	if f.Settings.Interval == spec.Adjusted {
		return f.adjust()
	}
	return nil
}

// fitsOutcome is false if a prediction column is used as it is. The default method learns
// from it instead, as from any covariate.
func (f *Fitter) fitsOutcome() bool {
	calibrated := f.Settings.Method == spec.Calibrated || f.Settings.Compare
	return f.Prediction == nil || calibrated && f.PredictionFeature != dataset.None
}

func (f *Fitter) targetTask(target Target, arm int) *crossfit.Task {
	if target.isOutcome() {
		return f.OutcomeTask(crossfit.RoleOutcome, arm, f.Settings.OutcomeModel, f.Y, target.Binary)
	}
	y := make([]float64, f.Len())
	for _, i := range f.Labeled[arm] {
		y[i] = target.In(f.Rows, i, arm)
	}
	task := f.OutcomeTask(crossfit.RoleOutcome, arm, f.Settings.OutcomeModel, y, target.Binary)
	task.Report.Category = cmp.Or(target.Name, target.Category)
	if target.At != 0 {
		task.Report.At = &target.At
	}
	return task
}

// report lists learners in the diagnostics, and warns of those that failed.
func (f *Fitter) report(list []*crossfit.Fitted) {
	for _, fitted := range list {
		f.Learners = append(f.Learners, fitted.Report)
		if fitted.Unconverged > 0 {
			f.Warn(warning.NotConverged, "the %s model (%s) had no finite optimum in %d of %d fits, as when a level "+
				"or range has only one class in a fold; those fits used a weak penalty; merge rare levels, or use a "+
				"penalised learner or auto",
				fitted.Report.Role, fitted.Report.Learner, fitted.Unconverged, f.Setup.Repeats*f.Folding.Count)
		}
	}
}

// Join makes the first fitter's setup and model hold those of the further outcomes, once all are fitted.
func Join(fitters []*Fitter) {
	for _, f := range fitters[1:] {
		first := fitters[0]
		first.Setup.Others, first.Model.Others = append(first.Setup.Others, f.Setup), append(first.Model.Others, f.Model)
	}
}
