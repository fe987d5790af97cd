package quantile

import (
	"context"
	"encoding/gob"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/fault"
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

// fit takes two steps. A model of the outcome's normal scores gives the pilots, and then
// the probability of an outcome at most each pilot is fitted (Kallus, Mao and Uehara, 2024).
func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	if f.Data.Binary {
		return nil, fmt.Errorf("the outcome %s is 0 or 1, so its quantiles say nothing; use drss mean for its proportion",
			fault.Quote(f.Outcome.Name))
	}
	f.ShareSplits = false // each split's location model is a candidate in that split
	arms, scores := make([]location, len(f.Labeled)), make([]float64, f.Len())
	var tasks []*crossfit.Task
	for arm, labeled := range f.Labeled {
		arms[arm].ranking = rank(models.Gather(f.Y, labeled))
		for k, i := range labeled {
			scores[i] = arms[arm].scores[arms[arm].of[k]]
		}
		tasks = append(tasks, f.OutcomeTask("location", arm, f.Settings.OutcomeModel, scores, false))
	}
	first, err := f.Train(ctx, tasks...)
	if err != nil {
		return nil, err
	}
	targets, equations := make([]estimator.Target, len(At.Of(&f.Settings))), make([]Equation, len(arms))
	for arm, labeled := range f.Labeled {
		own, e := &arms[arm], &equations[arm]
		predicted := f.Predictions(estimator.Pooled).Link(first+arm, estimator.Pooled)
		var squares float64
		for _, i := range labeled {
			squares += num.Square(scores[i] - predicted[i])
		}
		own.scale = max(math.Sqrt(squares/float64(len(labeled))), f.Tuning.MinLocationScale)
		e.CDF = sampleCDF(f, arm, own, predicted)
		naive := CDF{Values: own.values, Heights: own.steps(models.Gather(f.TotalWeight, labeled))}
		for t, at := range At.Of(&f.Settings) {
			pilots := append(targets[t].Thresholds, num.Clamp(e.CDF.inverse(at), e.CDF.Least, e.CDF.Greatest))
			targets[t] = estimator.Target{At: at, Thresholds: pilots, Binary: true}
			e.Naive = append(e.Naive, naive.inverse(at))
		}
	}
	equations[0].Others = equations[1:]
	return equations[0], f.FitTargets(ctx, targets, func(target int, task *crossfit.Task) {
		own := &arms[task.Arm]
		position, _ := slices.BinarySearch(own.values, targets[target].Thresholds[task.Arm])
		task.Offer("location model", func(repeat, fold int) models.Model {
			return AtMost{f.Fitted[first+task.Arm].Models[repeat][fold], own.cuts[position], own.scale}
		})
	})
}

// A location model of an arm predicts the normal scores of its ranks, with errors of this scale.
type location struct {
	ranking
	scale float64
}

// sampleCDF takes each row's predicted normal score. It extends the ranks if some rows have no
// label in the arm.
func sampleCDF(f *estimator.Fitter, arm int, own *location, predicted []float64) CDF {
	p, labeled := f.Predictions(estimator.Pooled), f.Labeled[arm]
	weights := make([]float64, len(labeled))
	for k, i := range labeled {
		weights[k] = f.TotalWeight[i] * p.IPWeight(arm, i)
	}
	c := CDF{Least: own.values[0], Greatest: own.values[len(own.values)-1]}
	if f.Data.Arms[arm].Labeled == f.Data.Rows {
		c.Values, c.Heights = own.values, own.steps(weights)
		return c
	}
	own.extend()
	c.Values, c.Heights = own.values, own.steps(weights)
	c.augment(modelledHeights(own.cuts, predicted, f.Population, own.scale),
		modelledHeights(own.cuts, models.Gather(predicted, labeled), weights, own.scale))
	return c
}
