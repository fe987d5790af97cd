package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/models"
	"drss/internal/vec"
)

// Where the weighted labels do not stand in for the population, the estimate
// rests on the outcome model, and errors of that model show in no residual. A
// model's imbalance, its mean over the population less its weighted mean over
// the labels, is what it adds there. How that varies over folds and candidates
// is the doubt that the guarded interval allows for.

// rivalWeight was set by simulation. It is under 1, since part of the rivals'
// disagreement shows in the residuals too.
const rivalWeight = 0.5

// A probe is the rows on which every fold's models are compared: an arm's labeled
// rows, and then an even subsample of the others.
type probe struct {
	rows    []int32
	labeled int
	x       *models.Frame
	// predicted is by repeat and fold, then candidate and row.
	predicted [][][]float64
}

// mostProbedLabels is the number of labels past which fitting errors are too
// small to matter, and too costly to probe.
const mostProbedLabels = 3000

func (f *fitter) probes(t *task) bool {
	if t.report.Role != roleNameOutcome || t.library == nil || len(t.rows) > mostProbedLabels || len(t.rows) == f.rows() {
		return false
	}
	return f.Settings.Interval == Guarded || f.Settings.Compare || len(t.library.Names()) > 1
}

func (f *fitter) newProbe(t *task) *probe {
	const others = 1200
	if !f.probes(t) {
		return nil
	}
	p := &probe{rows: slices.Clone(t.rows), labeled: len(t.rows), predicted: make([][][]float64, f.repeatsOf(t)*f.fit.Folding.Count)}
	step, seen := max(1, (f.rows()-p.labeled)/max(others, p.labeled)), 0
	for i, y := range f.y {
		if math.IsNaN(y) || int(f.arm[i]) != t.arm {
			if seen++; seen%step == 0 {
				p.rows = append(p.rows, int32(i))
			}
		}
	}
	p.x = t.data.X.Subset(p.rows)
	return p
}

// contrast returns the weights whose product with predictions is their imbalance
// among the probed rows that pass, or nil if those include no labels.
func (f *fitter) contrast(p *probe, v *view, arm int, passes func(row int32) bool) []float64 {
	population, labels := make([]float64, len(p.rows)), make([]float64, len(p.rows))
	standsFor := float64(f.rows()-p.labeled) / float64(len(p.rows)-p.labeled)
	for k, i := range p.rows {
		if !passes(i) {
			continue
		}
		if population[k] = v.base[i] * f.inflation[i]; k < p.labeled {
			labels[k] = f.mass[i] * v.inverse(arm, i)
		} else {
			population[k] *= standsFor
		}
	}
	if vec.Sum(labels) == 0 || vec.Sum(population) == 0 {
		return nil
	}
	vec.Rescale(population, population, 0, 1/vec.Sum(population))
	vec.Axpy(-1/vec.Sum(labels), labels, population)
	return population
}

// imbalances gives each fold's imbalance for the blend.
func (c *crossFit) imbalances(contrast []float64) []float64 {
	imbalances, blended := make([]float64, len(c.probe.predicted)), make([]float64, len(contrast))
	for job, predicted := range c.probe.predicted {
		clear(blended)
		for k, weight := range c.weights {
			if weight > 0 {
				vec.Axpy(weight, predicted[k], blended)
			}
		}
		if c.data.Binary {
			vec.Logistic(blended, blended)
		}
		imbalances[job] = vec.Dot(blended, contrast)
	}
	return imbalances
}

// jackknife is a statistic's variance from its values with each fold left out.
func (f *fitter) jackknife(values []float64) float64 {
	return stat.PopVariance(values, nil) * float64(f.fit.Folding.Count-1)
}

// doubt is the jackknife variance of the blend's imbalance, plus the spread of the
// imbalances of the candidates that predict nearly as well as the best.
func (f *fitter) doubt(c *crossFit, link, contrast []float64) float64 {
	estimate := func(link []float64) float64 {
		predicted := models.Gather(link, c.probe.rows)
		if c.data.Binary {
			vec.Logistic(predicted, predicted)
		}
		return vec.Dot(predicted, contrast)
	}
	var spread, total float64
	for k, plausibility := range c.plausibility {
		if plausibility > 0 {
			spread += plausibility * square(estimate(c.pooled(k, len(c.fitted)))-estimate(link))
			total += plausibility
		}
	}
	return f.jackknife(c.imbalances(contrast)) + rivalWeight*spread/max(total, 1)
}

// doubts gives the doubt of all rows, and then that of each subgroup.
func (f *fitter) doubts(v *view, nuisance, arm int) []float64 {
	doubts := make([]float64, 1+len(f.coding.Groups.Keys))
	if nuisance == none || f.results[nuisance].probe == nil {
		return doubts
	}
	c, link := f.results[nuisance], v.link(nuisance, pooled)
	for scope := range doubts {
		contrast := f.contrast(c.probe, v, arm, func(row int32) bool { return scope == 0 || int(f.group[row]) == scope-1 })
		if doubts[scope] = doubts[0]; contrast != nil {
			doubts[scope] = f.doubt(c, link, contrast)
		}
	}
	return doubts
}
