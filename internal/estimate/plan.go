package estimate

import (
	"context"
	"fmt"
	"math"

	"drss/internal/models/catalog"
	"drss/internal/vec"
)

// Planning fixes each unlabeled row's chance of being picked. The variance
// Σ σ²(x)/π is least when the overall chance π is proportional to σ(x), so picks
// raise each row's chance to Rate · σ(x) where it is below that.
type Planning struct {
	// Spread is the nuisance that predicts the size of the residuals, or none for
	// a binary outcome. Floor and Scale turn that into σ(x).
	Spread       int
	Floor, Scale float64
	Rate         float64
	Plan         Plan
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

// A forecast predicts the interval after more labeling, from the sample.
type forecast struct {
	*fitter
	chance, noise []float64
	floor         float64 // the variance with every row labeled, times the squared mass
}

// of returns the expected number of picks, and the width after them.
func (f *forecast) of(pick func(i int) float64) (picks, width float64) {
	variance, inverse := f.floor, 0.0
	for i, chance := range f.chance {
		q := pick(i)
		overall := max(chance+(1-chance)*q, leastChance)
		if math.IsNaN(f.y[i]) {
			picks += f.inflation[i] * q
		}
		variance += f.inflation[i] * f.noise[i] * f.noise[i] * (1/overall - 1)
		inverse += f.mass[i] * f.weight[i] / overall
	}
	total := vec.Sum(f.mass)
	return picks, 2 * critical(f.Settings.Level, max(2, total*total/inverse-1)) * math.Sqrt(variance) / total
}

func (f *forecast) planned(logRate float64) (picks, width float64) {
	rate := math.Exp(logRate)
	return f.of(func(i int) float64 { return pickChance(f.chance[i], rate*f.noise[i]) })
}

func (f *forecast) atRandom(share float64) (picks, width float64) {
	return f.of(func(int) float64 { return share })
}

func (f *fitter) planLabels(ctx context.Context) error {
	unlabeled := f.data.Rows - f.data.Labeled
	if unlabeled == 0 || int64(f.Settings.Budget) > unlabeled {
		return fmt.Errorf("only %d of the %s lack a label, so there are too few to pick from; lower --budget", unlabeled, count(f.data.Rows, "row"))
	}
	p, err := f.fitSpread(ctx)
	if err != nil {
		return err
	}
	v := f.keptRows().view(pooled)
	ahead := &forecast{fitter: f, chance: v.chance[0], noise: p.noise(v)}
	predicted := v.outcome(Calibrated, 0, 0)
	mean := weightedMean(predicted, f.mass)
	for i, m := range predicted {
		ahead.floor += f.inflation[i] * (math.Pow(f.weight[i]*(m-mean), 2) + ahead.noise[i]*ahead.noise[i])
	}
	if _, narrowest := ahead.atRandom(1); f.Settings.Width != 0 && f.Settings.Width < narrowest {
		return fmt.Errorf("with all %s labeled, the interval would still be about %.3g wide; ask for a --width above that", count(f.data.Rows, "row"), narrowest)
	}
	const reach = 40
	typical := -math.Log(weightedMean(ahead.noise, f.inflation))
	logRate := bisect(typical-reach, typical+reach, func(logRate float64) float64 {
		picks, width := ahead.planned(logRate)
		if f.Settings.Budget > 0 {
			return picks - float64(f.Settings.Budget)
		}
		return f.Settings.Width - width
	})
	picks, width := ahead.planned(logRate)
	p.Rate, p.Plan = math.Exp(logRate), Plan{MoreLabels: int64(math.Ceil(picks - 1e-6)), PredictedWidth: width}
	_, p.Plan.WidthAtRandom = ahead.atRandom(picks / float64(unlabeled))
	p.Plan.MoreLabelsAtRandom = int64(math.Round(float64(unlabeled) * bisect(0, 1, func(share float64) float64 {
		_, atRandom := ahead.atRandom(share)
		return width - atRandom
	})))
	f.fit.Planning = p
	return nil
}

// fitSpread learns where the outcome is hard to predict.
func (f *fitter) fitSpread(ctx context.Context) (*Planning, error) {
	// No row's σ(x) is taken to be under this share of the typical one, since the
	// model of it is rough.
	const leastShare = 0.5
	v, labeled := f.keptRows().view(pooled), f.labeled[0]
	predicted, sizes, weights := v.outcome(Calibrated, 0, 0), make([]float64, f.design.rows()), f.labeledMass(0)
	for _, i := range labeled {
		sizes[i] = math.Abs(f.y[i] - predicted[i])
		weights[i] *= math.Sqrt(v.inverse(0, i))
	}
	if f.data.Binary {
		p := max(weightedMean(predicted, f.mass), 1/float64(len(labeled)+2))
		p = min(p, 1-1/float64(len(labeled)+2))
		return &Planning{Spread: none, Floor: leastShare * math.Sqrt(p*(1-p)), Scale: 1}, nil
	}
	if vec.Sum(sizes) == 0 {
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
		modelled += weights[i] * math.Pow(max(size, p.Floor), 2)
	}
	p.Scale = math.Sqrt(observed / modelled)
	return p, nil
}
