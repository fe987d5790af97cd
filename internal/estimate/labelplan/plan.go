// Package labelplan says how many more rows to label, and which.
//
// The variance Σ σ²(x)/π is least when the overall propensity π is proportional to σ(x)
// (Neyman, 1934), so picks raise each row's propensity to rate·σ(x) where it is below that.
package labelplan

import (
	"context"
	"fmt"
	"math"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/scan"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// A Planner knows where the outcome is hard to predict.
type Planner struct {
	// spread is the nuisance that predicts the size of the residuals, or None for a binary outcome.
	spread int
	// σ(x) is scale times that size, or times a floor if that is larger.
	// Picks have the higher floor, in case the model is too sure.
	scale, forecastFloor, pickFloor float64
	// first is set where there are no labels to learn from. There are then no forecasts.
	first *firstRound
	// By group: the forecast, and what σ(x) is multiplied by to give the wanted propensity.
	forecasts []*forecast
	rates     []float64
}

func checkRoom(data result.Data, budget int) error {
	rows := text.Count(data.Rows, "row")
	switch unlabeled := data.Rows - data.Labeled; {
	case unlabeled == 0:
		return fmt.Errorf("all %s have a label, so there is nothing to plan; use drss mean", rows)
	case int64(budget) > unlabeled:
		return fmt.Errorf("only %d of the %s lack a label, so there are too few to pick from; lower %s",
			unlabeled, rows, option.Budget)
	}
	return nil
}

// Fit models σ(x), after the fit of a mean.
func Fit(ctx context.Context, f *estimator.Fitter) (*Planner, error) {
	if err := checkRoom(f.Data, f.Settings.Budget); err != nil {
		return nil, err
	}
	p := &Planner{spread: dataset.None, scale: 1}
	if f.Data.Binary {
		p.forecastFloor, p.pickFloor = binaryFloors(f)
	} else if err := p.fitSpread(ctx, f); err != nil {
		return nil, err
	}
	pooled := f.Predictions(estimator.Pooled)
	p.forecasts = newForecasts(f, p.noise(pooled, p.forecastFloor), p.noise(pooled, p.pickFloor))
	for _, group := range p.forecasts {
		if group.rows == nil {
			return nil, fmt.Errorf("group %s is so small that the sample for fitting holds none of its rows, so there is "+
				"nothing to plan by; merge it with another, or raise %s", fault.Quote(group.name), option.FitRows)
		}
	}
	return p, nil
}

// binaryFloors keeps σ(x), with few events, at no less than that of Agresti and Coull's proportion.
func binaryFloors(f *estimator.Fitter) (forecastFloor, pickFloor float64) {
	rarest := 2 / float64(len(f.Labeled[0])+4)
	predicted := f.Predictions(estimator.Pooled).Outcome(spec.Calibrated, 0, 0)
	p := num.Clamp(num.WeightedMean(predicted, f.TotalWeight), rarest, 1-rarest)
	forecastFloor = bernoulliSD(rarest)
	return forecastFloor, max(f.Tuning.MinNoiseShare*bernoulliSD(p), forecastFloor)
}

// fitSpread regresses the residuals' sizes on the covariates.
func (p *Planner) fitSpread(ctx context.Context, f *estimator.Fitter) (err error) {
	pooled, labeled := f.Predictions(estimator.Pooled), f.Labeled[0]
	predicted, sizes, weights := pooled.Outcome(spec.Calibrated, 0, 0), make([]float64, f.Len()), f.LabeledWeight(0)
	var largest float64
	for _, i := range labeled {
		sizes[i] = math.Abs(f.Y[i] - predicted[i])
		largest = max(largest, math.Abs(f.Y[i]))
		weights[i] *= math.Sqrt(pooled.IPWeight(0, i))
	}
	typical := num.WeightedMean(sizes, weights)
	if typical <= 1e-13*largest {
		return fmt.Errorf("the model predicts all %d labels exactly, so it cannot tell what more labels would add",
			len(labeled))
	}
	if p.spread, err = f.Train(ctx, f.OutcomeTask("spread", 0, spec.Auto, sizes, false)); err != nil {
		return err
	}
	p.pickFloor = f.Tuning.MinNoiseShare * typical
	p.forecastFloor = p.pickFloor
	// The scale gives σ²(x) the mean of the squared residuals.
	var observed, modelled float64
	for i, size := range f.Predictions(estimator.Pooled).Link(p.spread, estimator.Pooled) {
		observed += weights[i] * sizes[i] * sizes[i]
		modelled += weights[i] * num.Square(max(size, p.pickFloor))
	}
	p.scale = math.Sqrt(observed / modelled)
	return nil
}

// noise is σ(x) times the sampling weight.
func (p *Planner) noise(pooled *estimator.Predictions, floor float64) []float64 {
	noise := pooled.Vector()
	if p.spread == dataset.None {
		for i, m := range pooled.Outcome(spec.Calibrated, 0, 0) {
			noise[i] = bernoulliSD(m)
		}
	} else {
		copy(noise, pooled.Link(p.spread, estimator.Pooled))
	}
	for i, size := range noise {
		noise[i] = max(size, floor) * p.scale * pooled.Weight[i]
	}
	return noise
}

// overallPropensity is π + (1 − π)q, for a row that is picked with probability q if it has no label yet.
func overallPropensity(propensity, q float64) float64 { return propensity + (1-propensity)*q }

// pickProbability is the q that raises the overall propensity to wanted, or as near as it can.
func pickProbability(propensity, wanted float64) float64 {
	if wanted <= propensity || propensity == 1 {
		return 0
	}
	return (min(wanted, 1) - propensity) / (1 - propensity)
}

// propensities gives each of a block's rows its propensity so far, and the one that is wanted.
func (p *Planner) propensities(b *scan.Block) (propensity, wanted []float64) {
	if p.first != nil {
		propensity, wanted = b.KnownPropensity, p.first.noise(b.Rows)
		if propensity == nil {
			propensity = b.Vector()
		}
	} else {
		pooled := b.Predictions(estimator.Pooled)
		propensity, wanted = pooled.Propensity[0], p.noise(pooled, p.pickFloor)
	}
	for i, group := range b.Group {
		wanted[i] *= p.rates[group]
	}
	return propensity, wanted
}
