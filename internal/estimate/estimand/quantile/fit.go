package quantile

import (
	"context"
	"encoding/gob"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/tuning"
	"drss/internal/models"
	"drss/internal/num"
)

func init() { gob.RegisterName("at-most", AtMost{}) }

// AtMost turns a model of a normal score into one of the probability that the score is
// at most Threshold, given normal errors with the standard deviation Scale.
type AtMost struct {
	Location         models.Model
	Threshold, Scale float64
}

// Predict implements models.Model.
func (m AtMost) Predict(x *models.Frame, dst []float64) {
	const furthest = 6
	m.Location.Predict(x, dst)
	for i, location := range dst {
		dst[i] = models.Logit(distuv.UnitNormal.CDF(num.Clamp((m.Threshold-location)/m.Scale, -furthest, furthest)))
	}
}

// Fit is the estimand. A model of the outcome's normal scores gives the pilots, and then
// the probability of an outcome at most each pilot is fitted (Kallus, Mao and Uehara, 2024).
func Fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	f.ShareSplits = false // each split's location model is a candidate in that split
	labeled := f.Labeled[0]
	ranks, scores := rank(models.Gather(f.Y, labeled)), make([]float64, f.Len())
	for k, i := range labeled {
		scores[i] = ranks.scores[ranks.of[k]]
	}
	location, err := f.Train(ctx, f.OutcomeTask("location", 0, f.Settings.OutcomeModel, scores, false))
	if err != nil {
		return nil, err
	}
	predicted := f.Predictions(estimator.Pooled).Link(location, estimator.Pooled)
	var squares float64
	for _, i := range labeled {
		squares += num.Square(scores[i] - predicted[i])
	}
	scale := max(math.Sqrt(squares/float64(len(labeled))), tuning.MinLocationScale)
	e := Equation{CDF: sampleCDF(f, &ranks, predicted, scale)}

	naive := CDF{Values: ranks.values, Heights: ranks.steps(models.Gather(f.TotalWeight, labeled))}
	var targets []estimator.Target
	for _, at := range f.Settings.At {
		pilot := num.Clamp(e.CDF.inverse(at), e.CDF.Least, e.CDF.Greatest)
		targets = append(targets, estimator.Target{At: at, Threshold: pilot, Binary: true})
		e.Naive = append(e.Naive, naive.inverse(at))
	}
	return e, f.FitTargets(ctx, targets, func(target int, task *crossfit.Task) {
		position, _ := slices.BinarySearch(ranks.values, targets[target].Threshold)
		task.Offer("location model", func(repeat, fold int) models.Model {
			return AtMost{f.Fitted[location].Models[repeat][fold], ranks.cuts[position], scale}
		})
	})
}

// sampleCDF takes each row's predicted normal score, and the standard deviation of its
// error. It extends the ranks if some rows have no label.
func sampleCDF(f *estimator.Fitter, ranks *ranking, predicted []float64, scale float64) CDF {
	p, labeled := f.Predictions(estimator.Pooled), f.Labeled[0]
	weights := make([]float64, len(labeled))
	for k, i := range labeled {
		weights[k] = f.TotalWeight[i] * p.IPWeight(0, i)
	}
	c := CDF{Least: ranks.values[0], Greatest: ranks.values[len(ranks.values)-1]}
	if f.Data.Labeled == f.Data.Rows {
		c.Values, c.Heights = ranks.values, ranks.steps(weights)
		return c
	}
	ranks.extend()
	c.Values, c.Heights = ranks.values, ranks.steps(weights)
	c.augment(modelledHeights(ranks.cuts, predicted, f.TotalWeight, scale),
		modelledHeights(ranks.cuts, models.Gather(predicted, labeled), weights, scale))
	return c
}
