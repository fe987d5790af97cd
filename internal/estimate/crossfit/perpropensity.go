package crossfit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/spec"
)

// TryPerPropensity replaces the auto model of a numeric outcome Y by one of Y/π, if that fits better.
// It reports whether it did. propensity holds the known π of each sampled row.
//
// Where π follows a row's size, so does Y, and a small error in m̂ for a tiny row has a huge weight.
// The squared error in Y/π is that row's part of the estimate's variance. A constant for Y/π gives the
// ratio estimator (Särndal, Swensson and Wretman, 1992).
func (t *Trainer) TryPerPropensity(ctx context.Context, nuisance int, propensity []float64) (bool, error) {
	plain := t.Fitted[nuisance]
	if plain.Report.Learner != spec.Auto || plain.library == nil || plain.Data.Binary {
		return false, nil
	}
	// A propensity of 1 no longer follows the size, and such a row needs no model.
	rows := slices.DeleteFunc(slices.Clone(plain.Rows), func(i int32) bool { return propensity[i] == 1 })
	if len(rows) < spec.MinLabels || !t.spansFolds(rows) {
		return false, nil
	}
	ratios := make([]float64, t.Len())
	for _, i := range rows {
		ratios[i] = plain.Data.Y[i] / propensity[i]
	}
	y, ratio, pi := models.Gather(plain.Data.Y, rows), models.Gather(ratios, rows), models.Gather(propensity, rows)
	// Unless Y itself grows with π, Y/π soars where π is tiny, which few labels show.
	if !growsWith(y, ratio, pi) {
		return false, nil
	}
	task := t.newTask(RoleOutcome, plain.Arm, spec.Auto, rows, ratios, t.Weight, false)
	task.Report.PerPropensity = true
	if err := t.Run(ctx, []*Task{task}); err != nil {
		return false, err
	}
	last := len(t.Fitted) - 1
	perPropensity := t.Fitted[last]
	t.Fitted = t.Fitted[:last]
	// Each label adds (1 − π)e²/π² to the estimate's variance.
	var excess float64
	ofOutcome, ofRatio := plain.residuals(rows), perPropensity.residuals(rows)
	for k, p := range pi {
		excess += (1 - p) * (num.Square(ofRatio[k]) - num.Square(ofOutcome[k]/p))
	}
	if excess >= 0 {
		return false, nil
	}
	t.Fitted[nuisance] = perPropensity
	return true, nil
}

// growsWith compares a constant for Y with one for Y/π, by their normal likelihoods for Y (Furnival, 1961).
// The ratio must gain Schwarz's (1978) price of one parameter.
func growsWith(y, ratio, propensity []float64) bool {
	n := float64(len(propensity))
	gain := n * math.Log(stat.Variance(y, nil)/stat.Variance(ratio, nil))
	for _, p := range propensity {
		gain -= 2 * math.Log(p)
	}
	return gain > math.Log(n)
}

// residuals are those of some of the task's rows, out of fold.
func (f *Fitted) residuals(rows []int32) []float64 {
	residuals := models.Gather(f.Data.Y, rows)
	vec.Axpy(-1, models.Gather(num.MeanOfLists(f.Kept), rows), residuals)
	return residuals
}

// spansFolds reports whether the rows lie in several folds of every split, as cross-fitting needs.
func (t *Trainer) spansFolds(rows []int32) bool {
	return !slices.ContainsFunc(t.Folding.Kept, func(folds []uint8) bool {
		own := models.Gather(folds, rows)
		return slices.Min(own) == slices.Max(own)
	})
}
