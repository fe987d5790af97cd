package crossfit

import (
	"context"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/parallel"
	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/models/auto"
)

// A jackknife holds how other fits differ from an outcome's model, on the outcome's scale.
type jackknife struct {
	// The folds' models are compared on the jackknife sample. at gives each row of the fitting sample its
	// place in that, or -1. standsFor is the number of rows that each of its rows stands for.
	at        []int32
	standsFor []float64
	// noiseFactor is how many times the sampling variance of that subsample is subtracted.
	noiseFactor float64
	folds       [][]float64 // by repeat and fold: the departure from their mean
	rivals      [][]float64 // by candidate: the departure from the blend, on all sampled rows
}

func (t *Trainer) wantsRivals(task *Task) bool {
	return task.Report.Role == RoleOutcome && task.library != nil && len(task.Rows) < t.Len()
}

// PrepareJackknife readies an outcome's model for Disagreement, unless it predicts no other rows than its own.
func (t *Trainer) PrepareJackknife(ctx context.Context, f *Fitted) error {
	if f.jackknife != nil || !t.wantsRivals(f.Task) {
		return nil
	}
	p, rows := t.newJackknife(f.Task)
	x, jobs := f.Data.X.Subset(rows), slices.Concat(f.Models...)
	p.folds = make([][]float64, len(jobs))
	err := parallel.Each(ctx, t.Budget.Workers, len(jobs), func(job int) error {
		p.folds[job] = f.response(models.Predictions(jobs[job], x))
		return nil
	})
	if err != nil {
		return err
	}
	center := num.MeanOfLists(p.folds)
	for _, predicted := range p.folds {
		vec.Axpy(-1, center, predicted)
	}
	blend := f.response(num.MeanOfLists(f.Kept))
	p.rivals = make([][]float64, len(f.names))
	for k, plausibility := range f.plausibility {
		if plausibility > 0 {
			p.rivals[k] = slices.Clone(f.pooled(k, len(f.fitted)))
			vec.Rescale(p.rivals[k], p.rivals[k], -f.shift, 1)
			vec.Axpy(-1, blend, f.response(p.rivals[k]))
		}
	}
	f.jackknife = p
	return nil
}

// response turns predictions, in place, to the outcome's scale.
func (t *Task) response(link []float64) []float64 {
	if t.Data.Binary {
		vec.Logistic(link, link)
	}
	return link
}

// newJackknife takes even subsamples of the task's rows and of the others.
func (t *Trainer) newJackknife(task *Task) (p *jackknife, rows []int32) {
	labels := min(len(task.Rows), t.Tuning.MaxJackknifeLabels)
	steps := [2]int{max(1, (t.Len()-len(task.Rows))/max(t.Tuning.JackknifeOthers, labels)), len(task.Rows) / labels}
	p = &jackknife{at: slices.Repeat([]int32{-1}, t.Len()), noiseFactor: 1}
	if steps[1] > 1 {
		p.noiseFactor = t.Tuning.JackknifeNoiseFactor
	}
	var seen [2]int
	for i := range t.Len() {
		class := num.Indicator[int](t.IsLabeled(i) && int(t.Arm[i]) == task.Arm)
		seen[class]++
		if seen[class]%steps[class] == 0 {
			p.at[i], rows = int32(len(rows)), append(rows, int32(i))
			p.standsFor = append(p.standsFor, float64(steps[class]))
		}
	}
	return p, rows
}

// Disagreement is how much T = Σ cᵢ·m̂(xᵢ), over some sampled rows, depends on the fit. It is 0
// before PrepareJackknife.
//
// folds is the delete-a-group jackknife (K − 1)·var(Tₖ) over the K folds' models (Kott, 2001). rivals is
// Σ pⱼ(Tⱼ − T)² / Σ pⱼ over the candidates j, of plausibility p (Buckland, Burnham and Augustin, 1997),
// less what that would be if the signs of the rows' terms were independent. shrinkage is the same for least
// squares alone, if that has denseShare of the blend. It estimates the square of the blend's bias.
func (f *Fitted) Disagreement(rows []int32, c []float64, denseShare float64) (folds, rivals, shrinkage float64) {
	p := f.jackknife
	if p == nil {
		return 0, 0, 0
	}
	for _, departures := range p.folds {
		var total, ofSubsample float64
		for k, i := range rows {
			if at := p.at[i]; at >= 0 {
				term, n := c[k]*departures[at], p.standsFor[at]
				total, ofSubsample = total+n*term, ofSubsample+n*(n-1)*term*term
			}
		}
		folds += (total*total - p.noiseFactor*ofSubsample) * float64(len(f.Models[0])-1) / float64(len(p.folds))
	}
	for candidate, departures := range p.rivals {
		if departures == nil {
			continue
		}
		var total, squares float64
		for k, i := range rows {
			term := c[k] * departures[i]
			total, squares = total+term, squares+term*term
		}
		if auto.IsUnshrunk(f.names[candidate]) && f.weights[candidate] >= denseShare {
			shrinkage = max(0, total*total-squares)
		}
		rivals += (total*total - squares) * f.plausibility[candidate] / max(1, vec.Sum(f.plausibility))
	}
	return max(0, folds), max(0, rivals), shrinkage
}
