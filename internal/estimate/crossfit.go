package estimate

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/parallel"
	"drss/internal/random"
)

// A Nuisance is one cross-fitted function, such as an arm's m̂. Its predictions
// are on the learners' scale: log-odds for a chance.
type Nuisance struct {
	Models [][]models.Blend // by repeat and fold
	Kept   [][]float64      // by repeat: each kept row's out-of-fold prediction
	// WithStrata says that its frames end with the stratum.
	WithStrata bool
}

// A task is a function to be cross-fitted.
type task struct {
	report LearnerFit // without the figures
	arm    int
	rows   []int32 // those that it can learn from
	data   models.Data
	shift  float64
	// library is nil if the function is the constant shift.
	library    models.Library
	withStrata bool
	// outside, unless nil, gives one more candidate, which is already fitted.
	outside func(repeat, fold int) models.Model
}

func (t *task) key() string {
	key := fmt.Sprint(t.report.Role, t.arm, " ", t.report.Learner)
	if t.report.At != nil {
		key += fmt.Sprint(*t.report.At)
	}
	return key
}

// A crossFit is a task on its way to being a Nuisance.
type crossFit struct {
	Nuisance
	*task
	names        []string
	wanted       []bool
	fitted       [][][]models.Model // by repeat, fold and candidate
	predicted    [][][]float64      // by repeat, candidate and row
	weights      []float64          // of the candidates in the blend
	plausibility []float64          // how well each predicts, where 1 is the best
	probe        *probe             // nil unless it is an outcome with few labels
	unconverged  int
}

// A fitter runs tasks on a design.
type fitter struct {
	*Job
	*design
	fit     *Fit
	results []*crossFit // in the order of fit.Nuisances
	orders  [][]int32   // by arm, once thinFirst has found them
}

type foldJob struct {
	*crossFit
	repeat, fold int
}

// crossFit trains the tasks in one pool, and returns their places among the
// nuisances. Candidates that add nothing to a first trial are not fitted again.
func (f *fitter) crossFit(ctx context.Context, tasks []*task) ([]int, error) {
	cache := cmp.Or(f.Cache, new(Cache))
	var places []int
	var fresh []*crossFit
	var trial, rest []foldJob
	for _, t := range tasks {
		c, _ := remember(&cache.fitted, fmt.Sprint(f.Settings.FitRows, f.repeats(), f.repeatsOf(t), f.probes(t), t.key()), func() (*crossFit, error) {
			fresh = append(fresh, f.newCrossFit(t))
			return fresh[len(fresh)-1], nil
		})
		places, f.results = append(places, len(f.results)), append(f.results, c)
	}
	for _, c := range fresh {
		for job := range len(c.fitted) * f.fit.Folding.Count {
			next := foldJob{c, job / f.fit.Folding.Count, job % f.fit.Folding.Count}
			if job < f.trialFolds(c) {
				trial = append(trial, next)
			} else {
				rest = append(rest, next)
			}
		}
	}
	err := f.runJobs(ctx, trial, len(trial)+len(rest))
	if err == nil {
		for _, c := range fresh {
			f.screenCandidates(c)
		}
		err = f.runJobs(ctx, rest, len(trial)+len(rest))
	}
	if err != nil {
		clear(cache.fitted)
		return nil, err
	}
	for _, place := range places {
		if c := f.results[place]; c.Models == nil {
			f.blend(c)
		}
		f.fit.Nuisances = append(f.fit.Nuisances, f.results[place].Nuisance)
	}
	return places, nil
}

func (f *fitter) repeats() int { return len(f.fit.Folding.Kept) }

func (f *fitter) newCrossFit(t *task) *crossFit {
	c := &crossFit{task: t, probe: f.newProbe(t), Nuisance: Nuisance{WithStrata: t.withStrata}}
	if t.library != nil {
		c.names = slices.Clone(t.library.Names())
	}
	if t.outside != nil {
		c.names = append(c.names, "location model")
	}
	c.wanted = slices.Repeat([]bool{true}, len(c.names))
	for range f.repeatsOf(t) {
		c.fitted, c.predicted = append(c.fitted, make([][]models.Model, f.fit.Folding.Count)), append(c.predicted, make([][]float64, len(c.names)))
	}
	return c
}

// plentiful reports whether a blend has so much to learn from that the split into
// folds hardly matters to it, as in the large arm beside a rare one.
func (f *fitter) plentiful(t *task) bool {
	const rows, clusters = 1000, 100
	return t.library != nil && len(t.library.Names()) > 1 && auto.Information(t.data, t.rows) >= rows &&
		(f.cluster == nil || len(f.fit.Folding.Clusters) >= clusters)
}

// repeatsOf is the number of splits on which a task is fitted. Where repeats are
// pooled, a plentiful one is fitted on the first, and serves them all.
func (f *fitter) repeatsOf(t *task) int {
	if f.Settings.Method == Calibrated && f.Command != CommandQuantile && f.plentiful(t) {
		return 1
	}
	return f.repeats()
}

// trialFolds is the number of folds on which every candidate is tried: one, if
// that holds enough rows to judge by, and else all of the first split.
func (f *fitter) trialFolds(c *crossFit) int {
	folds := f.fit.Folding.Count
	if len(c.names) < 2 {
		return 0
	}
	if f.plentiful(c.task) && f.Settings.FoldColumn == "" {
		return 1
	}
	return folds
}

func (f *fitter) runJobs(ctx context.Context, jobs []foldJob, total int) error {
	for _, job := range jobs {
		for k, wanted := range job.wanted {
			if wanted && job.predicted[job.repeat][k] == nil {
				job.predicted[job.repeat][k] = make([]float64, f.rows())
			}
		}
	}
	return parallel.Each(ctx, f.fitWorkers(f.rows()), len(jobs), func(i int) error {
		defer f.advance("fit", 1, int64(total))
		return f.runJob(ctx, jobs[i])
	})
}

func (f *fitter) runJob(ctx context.Context, job foldJob) error {
	if job.library == nil {
		return nil
	}
	folds := f.fit.Folding.Kept[job.repeat]
	train := slices.DeleteFunc(slices.Clone(job.rows), func(row int32) bool { return int(folds[row]) == job.fold })
	if len(train) == 0 {
		return fmt.Errorf("all %d rows that the %s model can learn from lie in one fold, so it cannot be cross-fitted; they must span several clusters of --cluster, or values of --fold-column",
			len(job.rows), job.report.Role)
	}
	data := job.data.Subset(train)
	data.Seed = random.Hash(f.Settings.Seed, streamLearner, random.Text(job.report.Role), uint64(job.repeat), uint64(job.fold))
	fitted, err := job.library.Fit(ctx, data, job.wanted)
	if err != nil {
		return err
	}
	if job.outside != nil {
		fitted = append(fitted, job.outside(job.repeat, job.fold))
	}
	job.fitted[job.repeat][job.fold] = fitted
	if p := job.probe; p != nil {
		predicted := make([][]float64, len(fitted))
		for k, model := range fitted {
			if job.wanted[k] {
				predicted[k] = make([]float64, p.x.Rows)
				model.Predict(p.x, predicted[k])
			}
		}
		p.predicted[job.repeat*f.fit.Folding.Count+job.fold] = predicted
	}
	var held []int32
	for row, fold := range folds {
		if int(fold) == job.fold {
			held = append(held, int32(row))
		}
	}
	var x models.Frame
	buffer := make([]float64, min(len(held), predictionRows))
	for rows := range slices.Chunk(held, predictionRows) {
		job.data.X.SubsetInto(&x, rows)
		for k, model := range fitted {
			if job.wanted[k] {
				model.Predict(&x, buffer[:len(rows)])
				scatter(job.predicted[job.repeat][k], rows, buffer)
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

const predictionRows = 2048

func scatter(dst []float64, rows []int32, values []float64) {
	for i, row := range rows {
		dst[row] = values[i]
	}
}
