package estimate

import (
	"cmp"
	"slices"

	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/vec"
)

// pooled averages a candidate's predictions over the first few repeats.
func (c *crossFit) pooled(candidate, repeats int) []float64 {
	if repeats == 1 {
		return c.predicted[0][candidate]
	}
	mean := make([]float64, len(c.predicted[0][candidate]))
	for _, predicted := range c.predicted[:repeats] {
		vec.Axpy(1/float64(repeats), predicted[candidate], mean)
	}
	return mean
}

// outOfFold gathers the targets of some rows, and the wanted candidates'
// predictions for them.
func (c *crossFit) outOfFold(rows []int32, repeats int) (models.Data, [][]float64) {
	predictions := make([][]float64, len(c.names))
	for k, wanted := range c.wanted {
		if wanted {
			predictions[k] = models.Gather(c.pooled(k, repeats), rows)
		}
	}
	return models.Data{Y: models.Gather(c.data.Y, rows), W: models.Gather(c.data.W, rows), Binary: c.data.Binary}, predictions
}

func (f *fitter) screenCandidates(c *crossFit) {
	if tried := f.trialFolds(c); tried > 0 {
		rows := slices.DeleteFunc(slices.Clone(c.rows), func(row int32) bool { return int(f.fit.Folding.Kept[0][row]) >= tried })
		targets, predictions := c.outOfFold(rows, 1)
		c.wanted = auto.Contenders(targets, predictions, c.probe != nil)
	}
}

// blend chooses the candidates' weights, and fills in the Nuisance and its report.
func (f *fitter) blend(c *crossFit) {
	targets, predictions := c.outOfFold(c.rows, len(c.fitted))
	c.weights = auto.Blend(targets, predictions)
	c.plausibility = auto.Plausibility(targets, predictions)
	for repeat := range c.fitted {
		blends, kept := make([]models.Blend, f.fit.Folding.Count), slices.Repeat([]float64{c.shift}, f.rows())
		for fold := range blends {
			blends[fold].Shift = c.shift
		}
		for k, weight := range c.weights {
			if weight == 0 {
				continue
			}
			vec.Axpy(weight, c.predicted[repeat][k], kept)
			for fold := range blends {
				model := c.fitted[repeat][fold][k]
				blends[fold].Models, blends[fold].Weights = append(blends[fold].Models, model), append(blends[fold].Weights, weight)
				if optimised, ok := model.(models.Converger); ok && len(c.names) == 1 && !optimised.Converged() {
					c.unconverged++
				}
			}
		}
		c.Models, c.Kept = append(c.Models, blends), append(c.Kept, kept)
	}
	blended := make([]float64, len(c.rows))
	for k, weight := range c.weights {
		if weight > 0 {
			vec.Axpy(weight, predictions[k], blended)
			if len(c.names) > 1 {
				c.report.Blend = append(c.report.Blend, Ingredient{c.names[k], weight})
			}
		}
	}
	slices.SortStableFunc(c.report.Blend, func(a, b Ingredient) int { return cmp.Compare(b.Weight, a.Weight) })
	if c.library != nil {
		c.report.Explained = explained(targets, blended, c.report.Role == roleNameOutcome)
	}
}

// explained is 1 less the loss of the predictions over that of a constant: the
// squared error of an outcome, or the log loss of a chance.
func explained(targets models.Data, predictions []float64, squared bool) *float64 {
	loss := func(predictions []float64) (sum float64) {
		if !squared {
			return vec.LogLoss(targets.Y, predictions, targets.W)
		}
		for i, p := range predictions {
			if targets.Binary {
				p = models.Logistic(p)
			}
			sum += targets.Weight(i) * square(targets.Y[i]-p)
		}
		return sum
	}
	return finite(1 - loss(predictions)/loss(slices.Repeat([]float64{targets.Baseline()}, len(predictions))))
}
