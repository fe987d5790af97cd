package estimate

import (
	"context"
	"fmt"
	"math"

	"drss/internal/models/catalog"
)

// Planning fixes each unlabeled row's chance of being picked. The variance
// Σ σ²(x)/π is least when the overall chance π is proportional to σ(x), so picks
// raise each row's chance to Rate · σ(x) where it is below that.
type Planning struct {
	// Spread is the nuisance that predicts the size of the residuals, or none for
	// a binary outcome. Floor and Scale turn that into σ(x).
	Spread       int
	Floor, Scale float64
	// Rate is set once the current interval is known.
	Rate     float64
	forecast *forecast
}

// noise is σ(x) times the sampling weight.
func (p *Planning) noise(v *view) []float64 {
	noise := v.vector()
	if p.Spread == none {
		for i, m := range v.outcome(Calibrated, 0, 0) {
			noise[i] = math.Sqrt(m * (1 - m))
		}
	} else {
		copy(noise, v.link(p.Spread, pooled))
	}
	for i, size := range noise {
		noise[i] = max(size, p.Floor) * p.Scale * v.weight[i]
	}
	return noise
}

// pickChance is the chance of a pick that raises the overall chance to wanted.
func pickChance(chance, wanted float64) float64 {
	if wanted <= chance || chance == 1 {
		return 0
	}
	return (min(wanted, 1) - chance) / (1 - chance)
}

func (f *fitter) planLabels(ctx context.Context) (err error) {
	switch unlabeled := f.data.Rows - f.data.Labeled; {
	case unlabeled == 0:
		return fmt.Errorf("all %s have a label, so there is nothing to plan; use drss mean", count(f.data.Rows, "row"))
	case int64(f.Settings.Budget) > unlabeled:
		return fmt.Errorf("only %d of the %s lack a label, so there are too few to pick from; lower --budget", unlabeled, count(f.data.Rows, "row"))
	}
	if f.fit.Planning, err = f.fitSpread(ctx); err == nil {
		f.fit.Planning.forecast = f.newForecast(f.keptRows().view(pooled))
	}
	return err
}

// choose sets the rate that spends the budget or gives the wanted width.
func (p *Planning) choose(s Settings, data Data, current float64) (Plan, error) {
	ahead := p.forecast
	if s.Width >= current {
		return Plan{CurrentWidth: current, PredictedWidth: current, WidthAtRandom: current}, nil
	}
	ahead.startFrom(current)
	if narrowest := ahead.atRandom(1); s.Width != 0 && s.Width < narrowest {
		return Plan{}, fmt.Errorf("with all %s labeled, the interval would still be about %.3g wide; ask for a --width above that", count(data.Rows, "row"), narrowest)
	}
	const reach = 40
	typical := -math.Log(weightedMean(ahead.noise, ahead.inflation))
	p.Rate = math.Exp(bisect(typical-reach, typical+reach, func(logRate float64) float64 {
		picks, width := ahead.planned(math.Exp(logRate))
		if s.Budget > 0 {
			return picks - float64(s.Budget)
		}
		return s.Width - width
	}))
	picks, width := ahead.planned(p.Rate)
	plan, unlabeled := Plan{CurrentWidth: current, MoreLabels: int64(math.Ceil(picks - 1e-6)), PredictedWidth: width}, float64(data.Rows-data.Labeled)
	plan.WidthAtRandom = ahead.atRandom(picks / unlabeled)
	plan.MoreLabelsAtRandom = int64(math.Round(unlabeled * bisect(0, 1, func(share float64) float64 {
		return width - ahead.atRandom(share)
	})))
	return plan, nil
}

// fitSpread learns where the outcome is hard to predict.
func (f *fitter) fitSpread(ctx context.Context) (*Planning, error) {
	// No row's σ(x) is taken to be under this share of the typical one, since the
	// model of it is rough.
	const leastShare = 0.5
	v, labeled := f.keptRows().view(pooled), f.labeled[0]
	predicted, sizes, weights := v.outcome(Calibrated, 0, 0), make([]float64, f.rows()), f.labeledMass(0)
	var largest float64
	for _, i := range labeled {
		sizes[i], largest = math.Abs(f.y[i]-predicted[i]), max(largest, math.Abs(f.y[i]))
		weights[i] *= math.Sqrt(v.inverse(0, i))
	}
	if f.data.Binary {
		// With few events, σ(x) is no less than that of Agresti and Coull's proportion.
		least := 2 / float64(len(labeled)+4)
		p := max(least, min(1-least, weightedMean(predicted, f.mass)))
		return &Planning{Spread: none, Floor: max(leastShare*math.Sqrt(p*(1-p)), math.Sqrt(least*(1-least))), Scale: 1}, nil
	}
	if weightedMean(sizes, weights) <= 1e-13*largest {
		return nil, fmt.Errorf("the model predicts all %d labels exactly, so it cannot tell what more labels would add", len(labeled))
	}
	places, err := f.crossFit(ctx, []*task{f.newTask("spread", 0, catalog.Auto, labeled, sizes, f.weight, false)})
	if err != nil {
		return nil, err
	}
	p := &Planning{Spread: places[0], Floor: leastShare * weightedMean(sizes, weights)}
	var observed, modelled float64
	for i, size := range f.keptRows().link(p.Spread, pooled) {
		observed += weights[i] * sizes[i] * sizes[i]
		modelled += weights[i] * square(max(size, p.Floor))
	}
	p.Scale = math.Sqrt(observed / modelled)
	return p, nil
}
