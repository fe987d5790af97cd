package crossfit

import (
	"slices"

	"drss/internal/base/irls"
	"drss/internal/models"
	"drss/internal/spec"
)

// pooledArmName is that of the candidate that is another arm's model plus a constant.
const pooledArmName = "the other arm's model"

// addPooledArmModels offers each arm's outcome the model of the largest other arm, plus a constant,
// and blends again. Where the effect varies little, a small arm thus learns from all rows.
func (t *Trainer) addPooledArmModels(list []*Fitted) {
	arms := slices.DeleteFunc(slices.Clone(list), func(f *Fitted) bool {
		return f.Report.Role != RoleOutcome || f.Report.Learner != spec.Auto || !f.isBlend()
	})
	sources := make([]Nuisance, len(arms))
	for k, f := range arms {
		most := int(t.Tuning.MinPooledArmShare * float64(len(f.Rows)))
		for _, other := range arms {
			sameTarget := other.at() == f.at() && other.Report.Category == f.Report.Category
			if other.Arm != f.Arm && sameTarget && len(other.Rows) > most {
				sources[k], most = other.Nuisance, len(other.Rows)
			}
		}
	}
	for k, f := range arms {
		if sources[k].Models != nil {
			t.addShifted(f, pooledArmName, sources[k])
			t.blend(f)
		}
	}
}

func (t *Trainer) addShifted(f *Fitted, name string, source Nuisance) {
	f.names, f.wanted = append(f.names, name), append(f.wanted, true)
	for repeat := range f.fitted {
		own, folds := min(repeat, len(source.Kept)-1), t.Folding.Kept[repeat]
		shifts, predicted := make([]float64, t.Folding.Count), slices.Clone(source.Kept[own])
		for fold := range shifts {
			shifts[fold] = f.intercept(f.trainingRows(folds, fold), source.Kept[own])
			model := source.Models[own][fold]
			model.Shift += shifts[fold]
			f.fitted[repeat][fold] = append(f.fitted[repeat][fold], model)
		}
		for i, fold := range folds {
			predicted[i] += shifts[fold]
		}
		f.predicted[repeat] = append(f.predicted[repeat], predicted)
	}
}

// intercept is the constant that best fits the rows, beside an offset.
func (t *Task) intercept(rows []int32, offset []float64) float64 {
	ones := slices.Repeat([]float64{1}, len(rows))
	p := irls.Problem{
		Columns: [][]float64{ones}, Y: models.Gather(t.Data.Y, rows), Weight: ones, Offset: models.Gather(offset, rows),
	}
	if t.Data.W != nil {
		p.Weight = models.Gather(t.Data.W, rows)
	}
	if t.Data.Binary {
		p.Family, p.Penalty = irls.Binomial, []float64{0.25} // finite even with no event
	}
	return p.Solve().Coefficients[0]
}
