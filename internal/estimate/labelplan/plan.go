// Package labelplan says how many more rows to label, and which.
//
// The variance Σ σ²(x)/π is least when the overall propensity π is proportional to σ(x)
// (Neyman, 1934), so picks raise each row's propensity to rate·σ(x) where it is below that.
package labelplan

import (
	"context"
	"fmt"
	"math"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/tuning"
	"drss/internal/num"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/text"
)

// A Planner knows where the outcome is hard to predict.
type Planner struct {
	// spread is the nuisance that predicts the size of the residuals, or None for a binary
	// outcome. floor and scale turn that into σ(x).
	spread       int
	floor, scale float64
	forecast     *forecast
}

// Fit models σ(x), after the fit of a mean.
func Fit(ctx context.Context, f *estimator.Fitter) (*Planner, error) {
	rows := text.Count(f.Data.Rows, "row")
	switch unlabeled := f.Data.Rows - f.Data.Labeled; {
	case unlabeled == 0:
		return nil, fmt.Errorf("all %s have a label, so there is nothing to plan; use drss mean", rows)
	case int64(f.Settings.Budget) > unlabeled:
		return nil, fmt.Errorf("only %d of the %s lack a label, so there are too few to pick from; lower %s",
			unlabeled, rows, option.Budget)
	}
	p := &Planner{spread: dataset.None, scale: 1}
	if f.Data.Binary {
		p.floor = binaryFloor(f)
	} else if err := p.fitSpread(ctx, f); err != nil {
		return nil, err
	}
	p.forecast = newForecast(f, p.noise(f.Predictions(estimator.Pooled)))
	return p, nil
}

// binaryFloor keeps σ(x), with few events, at no less than that of Agresti and Coull's proportion.
func binaryFloor(f *estimator.Fitter) float64 {
	least := 2 / float64(len(f.Labeled[0])+4)
	predicted := f.Predictions(estimator.Pooled).Outcome(spec.Calibrated, 0, 0)
	p := num.Clamp(num.WeightedMean(predicted, f.TotalWeight), least, 1-least)
	return max(tuning.MinNoiseShare*math.Sqrt(p*(1-p)), math.Sqrt(least*(1-least)))
}

// fitSpread regresses the residuals' sizes on the covariates.
func (p *Planner) fitSpread(ctx context.Context, f *estimator.Fitter) (err error) {
	pooled, labeled := f.Predictions(estimator.Pooled), f.Labeled[0]
	predicted, sizes, weights := pooled.Outcome(spec.Calibrated, 0, 0), make([]float64, f.Len()), f.LabeledWeight(0)
	var largest float64
	for _, i := range labeled {
		sizes[i], largest = math.Abs(f.Y[i]-predicted[i]), max(largest, math.Abs(f.Y[i]))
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
	p.floor = tuning.MinNoiseShare * typical
	var observed, modelled float64
	for i, size := range f.Predictions(estimator.Pooled).Link(p.spread, estimator.Pooled) {
		observed += weights[i] * sizes[i] * sizes[i]
		modelled += weights[i] * num.Square(max(size, p.floor))
	}
	p.scale = math.Sqrt(observed / modelled)
	return nil
}

// noise is σ(x) times the sampling weight.
func (p *Planner) noise(pooled *estimator.Predictions) []float64 {
	noise := pooled.Vector()
	if p.spread == dataset.None {
		for i, m := range pooled.Outcome(spec.Calibrated, 0, 0) {
			noise[i] = math.Sqrt(m * (1 - m))
		}
	} else {
		copy(noise, pooled.Link(p.spread, estimator.Pooled))
	}
	for i, size := range noise {
		noise[i] = max(size, p.floor) * p.scale * pooled.Weight[i]
	}
	return noise
}

// pickChance is the chance of a pick that raises the overall propensity to wanted.
func pickChance(propensity, wanted float64) float64 {
	if wanted <= propensity || propensity == 1 {
		return 0
	}
	return (min(wanted, 1) - propensity) / (1 - propensity)
}

// choose finds the rate that spends the budget or, nine times in ten, gives the wanted width.
func (p *Planner) choose(s *estimator.Setup, current float64) (plan result.Plan, rate float64, err error) {
	ahead, wanted, budget := p.forecast, s.Settings.Width, float64(s.Settings.Budget)
	if wanted >= current {
		return result.Plan{CurrentWidth: current, PredictedWidth: current, WidthAtRandom: current}, 0, nil
	}
	ahead.startFrom(current)
	if narrowest := ahead.atRandom(1); wanted != 0 && wanted < narrowest {
		return plan, 0, fmt.Errorf("with all %s labeled, the interval would still be about %.3g wide; "+
			"ask for a %s above that", text.Count(s.Data.Rows, "row"), narrowest, option.Width)
	}
	const reach = 40
	typical := -math.Log(num.WeightedMean(ahead.noise, ahead.SubsampleWeight))
	rate = math.Exp(num.Bisect(typical-reach, typical+reach, func(logRate float64) float64 {
		picks, width := ahead.planned(math.Exp(logRate))
		if budget > 0 {
			return picks - budget
		}
		return wanted - width*ahead.margin(math.Exp(logRate))
	}))
	picks, width := ahead.planned(rate)
	unlabeled := float64(s.Data.Rows - s.Data.Labeled)
	share := num.Bisect(0, 1, func(share float64) float64 { return width - ahead.atRandom(share) })
	return result.Plan{
		CurrentWidth: current, MoreLabels: int64(math.Ceil(picks - 1e-6)), PredictedWidth: width,
		WidthAtRandom: ahead.atRandom(picks / unlabeled), MoreLabelsAtRandom: int64(math.Round(unlabeled * share)),
	}, rate, nil
}
