package crossfit

import (
	"cmp"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/tuning"
	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/result"
)

// pooled averages a candidate's predictions over the first few repeats.
func (f *Fitted) pooled(candidate, repeats int) []float64 {
	if repeats == 1 {
		return f.predicted[0][candidate]
	}
	byRepeat := make([][]float64, repeats)
	for repeat := range byRepeat {
		byRepeat[repeat] = f.predicted[repeat][candidate]
	}
	return num.MeanOfLists(byRepeat)
}

// outOfFold gathers the targets of some rows, and the wanted candidates'
// predictions for them.
func (f *Fitted) outOfFold(rows []int32, repeats int) (models.Data, [][]float64) {
	predictions := make([][]float64, len(f.names))
	for k, wanted := range f.wanted {
		if wanted {
			predictions[k] = models.Gather(f.pooled(k, repeats), rows)
		}
	}
	targets := models.Data{Y: models.Gather(f.Data.Y, rows), W: models.Gather(f.Data.W, rows), Binary: f.Data.Binary}
	return targets, predictions
}

func (t *Trainer) screenCandidates(f *Fitted) {
	tried := t.trialFolds(f)
	if tried == 0 {
		return
	}
	rows := slices.DeleteFunc(slices.Clone(f.Rows), func(row int32) bool { return int(t.Folding.Kept[0][row]) >= tried })
	targets, predictions := f.outOfFold(rows, 1)
	f.wanted = auto.Contenders(auto.Steady(targets, predictions), predictions, t.wantsRivals(f.Task))
}

// blend stacks the candidates (Wolpert, 1992; Breiman, 1996), and fills in the Nuisance
// and its report.
func (t *Trainer) blend(f *Fitted) {
	targets, predictions := f.outOfFold(f.Rows, len(f.fitted))
	steady := auto.Steady(targets, predictions)
	f.weights, f.plausibility = auto.Blend(steady, predictions), auto.Plausibility(steady, predictions)
	f.Models, f.Kept, f.Report.Blend = nil, nil, nil
	for repeat := range f.fitted {
		f.addRepeat(repeat, t.Len())
	}
	blended := make([]float64, len(f.Rows))
	for k, weight := range f.weights {
		if weight > 0 {
			vec.Axpy(weight, predictions[k], blended)
		}
		if weight > 0 && len(f.names) > 1 {
			f.Report.Blend = append(f.Report.Blend, result.Ingredient{Name: f.names[k], Weight: weight})
		}
	}
	slices.SortStableFunc(f.Report.Blend, func(a, b result.Ingredient) int { return cmp.Compare(b.Weight, a.Weight) })
	if f.library != nil {
		f.Report.Explained = num.OrNil(explained(targets, blended, f.Report.Role == RoleOutcome))
	}
}

func (f *Fitted) addRepeat(repeat, rows int) {
	blends := slices.Repeat([]models.Blend{{Shift: f.shift}}, len(f.fitted[repeat]))
	kept := slices.Repeat([]float64{f.shift}, rows)
	for k, weight := range f.weights {
		if weight == 0 {
			continue
		}
		vec.Axpy(weight, f.predicted[repeat][k], kept)
		for fold := range blends {
			model, blend := f.fitted[repeat][fold][k], &blends[fold]
			blend.Models, blend.Weights = append(blend.Models, model), append(blend.Weights, weight)
			if optimised, ok := model.(models.Converger); ok && len(f.names) == 1 && !optimised.Converged() {
				f.Unconverged++
			}
		}
	}
	f.Models, f.Kept = append(f.Models, blends), append(f.Kept, kept)
}

// explained is 1 less the loss of the predictions over that of a constant: R² under
// squared error, and McFadden's (1974) under log loss.
func explained(targets models.Data, predictions []float64, squared bool) float64 {
	loss := func(predictions []float64) (sum float64) {
		if !squared {
			return vec.LogLoss(targets.Y, predictions, targets.W)
		}
		for i, p := range predictions {
			if targets.Binary {
				p = models.Logistic(p)
			}
			sum += targets.Weight(i) * num.Square(targets.Y[i]-p)
		}
		return sum
	}
	return 1 - loss(predictions)/loss(slices.Repeat([]float64{targets.Baseline()}, len(predictions)))
}

// Approximate reports whether the outcome has little noise, yet the blend rests on its flexible
// candidates. What they leave is then mostly their own error. It is false for a blend that is mostly another
// arm's model, since that arm is checked too.
func (f *Fitted) Approximate(limits *tuning.Thresholds) bool {
	if f.Report.Explained == nil || *f.Report.Explained < limits.BiasExplained {
		return false
	}
	var flexible, pooled float64
	for k, name := range f.names {
		flexible += f.weights[k] * num.Indicator[float64](auto.IsFlexible(name))
		pooled += f.weights[k] * num.Indicator[float64](name == pooledArmName)
	}
	return flexible > limits.BiasFlexibleShare*(1-pooled) && pooled < limits.BiasPooledShare
}
