// Package crossfit trains the nuisance models, such as m̂ and π̂, so that each row is
// predicted by models that never saw its fold (Chernozhukov and others, 2018).
package crossfit

import (
	"context"
	"fmt"
	"slices"

	"drss/internal/base/parallel"
	"drss/internal/base/random"
	"drss/internal/estimate/budget"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/sampling"
	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// A Nuisance is one cross-fitted function, such as an arm's m̂. Its predictions
// are on the learners' scale: log-odds for a probability.
type Nuisance struct {
	Models [][]models.Blend // by repeat and fold
	Kept   [][]float64      // by repeat: each sampled row's out-of-fold prediction
	// Its frames hold so many of the first Features and then, if WithStrata, the stratum.
	Features   int
	WithStrata bool
}

// A Fitted is a task with its Nuisance, and with what its candidates predicted.
type Fitted struct {
	Nuisance
	*Task
	// Unconverged counts the fits of a named learner that had no finite optimum.
	Unconverged int

	names        []string
	wanted       []bool
	fitted       [][][]models.Model // by repeat, fold and candidate
	predicted    [][][]float64      // by repeat, candidate and row
	weights      []float64          // of the candidates in the blend
	plausibility []float64          // how well each predicts, where 1 is the best
	jackknife    *jackknife         // nil until it is asked for
}

// A Cache holds the fits of one sample under one seed and number of folds.
type Cache map[string]*Fitted

// A Trainer runs tasks on a sample.
type Trainer struct {
	*sampling.FitSample
	Settings spec.Settings
	Budget   *budget.Budget
	Folding  Folding
	Cache    Cache
	// ShareSplits lets a task with plenty to learn from be fitted on the first split
	// only, which then serves all repeats.
	ShareSplits bool
	// Fitted lists the tasks that have been run. A nuisance is known by its place here.
	Fitted []*Fitted
}

type foldJob struct {
	*Fitted
	repeat, fold int
}

// Run trains the tasks in one pool, and appends them to Fitted. Candidates that add
// nothing to a first trial are not fitted again.
func (t *Trainer) Run(ctx context.Context, tasks []*Task) error {
	var fresh []*Fitted
	for _, task := range tasks {
		key := t.cacheKey(task)
		if t.Cache[key] == nil {
			t.Cache[key] = t.newFitted(task)
			fresh = append(fresh, t.Cache[key])
		}
		t.Fitted = append(t.Fitted, t.Cache[key])
	}
	if err := t.train(ctx, fresh); err != nil {
		clear(t.Cache)
		return err
	}
	return nil
}

func (t *Trainer) train(ctx context.Context, list []*Fitted) error {
	var trial, rest []foldJob
	for _, f := range list {
		for job := range len(f.fitted) * t.Folding.Count {
			next := foldJob{f, job / t.Folding.Count, job % t.Folding.Count}
			if job < t.trialFolds(f) {
				trial = append(trial, next)
			} else {
				rest = append(rest, next)
			}
		}
	}
	if err := t.runJobs(ctx, trial, len(trial)+len(rest)); err != nil {
		return err
	}
	for _, f := range list {
		t.screenCandidates(f)
	}
	if err := t.runJobs(ctx, rest, len(trial)+len(rest)); err != nil {
		return err
	}
	for _, f := range list {
		t.blend(f)
	}
	t.addPooledArmModels(list)
	return nil
}

// cacheKey holds everything that a task's fit depends on, beside the sample.
func (t *Trainer) cacheKey(task *Task) string {
	outcome := t.Index
	if role := task.Report.Role; role == RolePropensity || role == RoleObserved {
		outcome = t.Pattern
	}
	return fmt.Sprintln(t.Folding.Repeats(), t.repeatsOf(task), t.wantsRivals(task), task.Report.Role, task.Arm,
		task.Report.Learner, task.at(), task.Report.Category, outcome, t.plentiful(task), task.Report.PerPropensity)
}

func (t *Trainer) newFitted(task *Task) *Fitted {
	f := &Fitted{Task: task, Nuisance: Nuisance{Features: task.features, WithStrata: task.stratified}}
	if task.library != nil {
		f.names = slices.Clone(task.library.Names())
	}
	if task.outside != nil {
		f.names = append(f.names, task.outsideName)
	}
	f.wanted = slices.Repeat([]bool{true}, len(f.names))
	for range t.repeatsOf(task) {
		f.fitted = append(f.fitted, make([][]models.Model, t.Folding.Count))
		f.predicted = append(f.predicted, make([][]float64, len(f.names)))
	}
	return f
}

// plentiful reports whether a blend has so much to learn from that the split into
// folds hardly matters to it, as in the large arm beside a rare one.
func (t *Trainer) plentiful(task *Task) bool {
	return task.isBlend() && auto.Information(task.Data, task.Rows) >= float64(t.Tuning.PlentifulRows) &&
		(t.Folding.Clusters == nil || len(t.Folding.Clusters) >= t.Tuning.PlentifulClusters) &&
		!restsOnFewRows(t.Settings, t.FitSample)
}

// repeatsOf is the number of splits on which a task is fitted.
func (t *Trainer) repeatsOf(task *Task) int {
	if t.ShareSplits && t.plentiful(task) {
		return 1
	}
	return t.Folding.Repeats()
}

// trialFolds is the number of folds on which every candidate is tried: one, if
// that holds enough rows to judge by, and else all of the first split.
func (t *Trainer) trialFolds(f *Fitted) int {
	switch {
	case len(f.names) < 2:
		return 0
	case t.plentiful(f.Task) && t.Settings.FoldColumn == "":
		return 1
	}
	return t.Folding.Count
}

func (t *Trainer) runJobs(ctx context.Context, jobs []foldJob, total int) error {
	for _, job := range jobs {
		for k, wanted := range job.wanted {
			if wanted && job.predicted[job.repeat][k] == nil {
				job.predicted[job.repeat][k] = make([]float64, t.Len())
			}
		}
	}
	workers := t.Budget.FitWorkers(t.Len(), len(t.Sample.Kept.Columns))
	return parallel.Each(ctx, workers, len(jobs), func(i int) error {
		defer t.Budget.Advance("fit", 1, int64(total))
		return t.runJob(ctx, jobs[i])
	})
}

func (t *Trainer) runJob(ctx context.Context, job foldJob) error {
	if job.library == nil {
		return nil
	}
	folds := t.Folding.Kept[job.repeat]
	train := job.trainingRows(folds, job.fold)
	if len(train) == 0 {
		return fmt.Errorf("all %d rows that the %s model can learn from lie in one fold, so it cannot be "+
			"cross-fitted; they must span several clusters of %s, or values of %s",
			len(job.Rows), job.Report.Role, option.Cluster, option.FoldColumn)
	}
	data := job.Data.Subset(train)
	data.Seed = random.Hash(t.Settings.Seed, dataset.StreamLearner, random.Text(job.Report.Role),
		uint64(job.repeat), uint64(job.fold))
	fitted, err := job.library.Fit(ctx, data, job.wanted)
	if err != nil {
		return err
	}
	if job.outside != nil {
		fitted = append(fitted, job.outside(job.repeat, job.fold))
	}
	job.fitted[job.repeat][job.fold] = fitted
	return job.predictHeldOut(ctx, folds)
}

func (job foldJob) predictHeldOut(ctx context.Context, folds []uint8) error {
	const chunkRows = 2048
	var held []int32
	for row, fold := range folds {
		if int(fold) == job.fold {
			held = append(held, int32(row))
		}
	}
	var x models.Frame
	buffer := make([]float64, min(len(held), chunkRows))
	for rows := range slices.Chunk(held, chunkRows) {
		job.Data.X.SubsetInto(&x, rows)
		for k, model := range job.fitted[job.repeat][job.fold] {
			if job.wanted[k] {
				model.Predict(&x, buffer[:len(rows)])
				models.Scatter(job.predicted[job.repeat][k], rows, buffer)
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
