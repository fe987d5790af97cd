package crossfit

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate/tuning"
	"drss/internal/models"
	"drss/internal/num"
	"drss/internal/spec"
	"drss/internal/vec"
)

// A probe is the rows on which every fold's models are compared: an arm's labeled
// rows, and then an even subsample of the others.
type probe struct {
	rows      []int32
	x         *models.Frame
	predicted [][][]float64 // by repeat and fold, then candidate and row
}

func (t *Trainer) probes(task *Task) bool {
	labels := len(task.Rows)
	if task.Report.Role != RoleOutcome || task.library == nil || labels > tuning.MaxProbedLabels || labels == t.Len() {
		return false
	}
	return t.Settings.Interval == spec.Guarded || t.Settings.Compare || task.isBlend()
}

func (t *Trainer) newProbe(task *Task) *probe {
	if !t.probes(task) {
		return nil
	}
	p := &probe{rows: slices.Clone(task.Rows), predicted: make([][][]float64, t.repeatsOf(task)*t.Folding.Count)}
	labels := len(task.Rows)
	step, seen := max(1, (t.Len()-labels)/max(tuning.ProbedOthers, labels)), 0
	for i := range t.Len() {
		if t.IsLabeled(i) && int(t.Arm[i]) == task.Arm {
			continue
		}
		seen++
		if seen%step == 0 {
			p.rows = append(p.rows, int32(i))
		}
	}
	p.x = task.Data.X.Subset(p.rows)
	return p
}

func (p *probe) predict(job int, fitted []models.Model, wanted []bool) {
	p.predicted[job] = make([][]float64, len(fitted))
	for k, model := range fitted {
		if wanted[k] {
			p.predicted[job][k] = make([]float64, p.x.Rows)
			model.Predict(p.x, p.predicted[job][k])
		}
	}
}

// Probed lists the sampled rows on which ModelVariance can be taken: the task's own,
// and then an even subsample of the others. It is nil if there are none.
func (f *Fitted) Probed() []int32 {
	if f.probe == nil {
		return nil
	}
	return f.probe.rows
}

// ModelVariance is how much T = Σ cᵢ·m̂(xᵢ), over the probed rows, depends on the fit.
// It is the delete-a-group jackknife (K − 1)·var(Tₖ) over the K folds' models (Kott, 2001),
// plus a share of Σ pⱼ(Tⱼ − T)² / Σ pⱼ over candidates j of plausibility p (Buckland, Burnham
// and Augustin, 1997).
func (f *Fitted) ModelVariance(contrast []float64) float64 {
	total := func(link []float64) float64 {
		if f.Data.Binary {
			vec.Logistic(link, link)
		}
		return vec.Dot(link, contrast)
	}
	byFold, blended := make([]float64, len(f.probe.predicted)), make([]float64, len(contrast))
	for job, predicted := range f.probe.predicted {
		clear(blended)
		for k, weight := range f.weights {
			if weight > 0 {
				vec.Axpy(weight, predicted[k], blended)
			}
		}
		byFold[job] = total(blended)
	}
	jackknife := stat.PopVariance(byFold, nil) * float64(len(f.fitted[0])-1)

	outOfFold := func(of func(repeat int) []float64) float64 {
		clear(blended)
		for repeat := range f.Kept {
			vec.Axpy(1/float64(len(f.Kept)), models.Gather(of(repeat), f.probe.rows), blended)
		}
		return total(blended)
	}
	own := outOfFold(func(repeat int) []float64 { return f.Kept[repeat] })
	var spread, plausible float64
	for k, plausibility := range f.plausibility {
		if plausibility > 0 {
			rival := outOfFold(func(repeat int) []float64 { return f.predicted[repeat][k] })
			spread += plausibility * num.Square(rival-own)
			plausible += plausibility
		}
	}
	return jackknife + tuning.RivalWeight*spread/max(plausible, 1)
}
