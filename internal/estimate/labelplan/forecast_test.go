package labelplan

import (
	"math"
	"testing"
)

// evenGroup has 1,000 rows with noise of one size. A tenth are labeled, with residuals of that size.
func evenGroup(noise float64) *forecast {
	row := forecastRow{count: 900, weight: 1, propensity: 0.1, noise: noise, pickNoise: noise, residual: math.NaN()}
	labeled := row
	labeled.count, labeled.residual = 100, noise
	return &forecast{
		rows: []forecastRow{row, labeled}, weight: 1000, level: 0.95, kurtosis: 3,
		maxLabelWeight: math.Inf(1), fullVariance: 1000 * noise * noise,
	}
}

func TestAForecastAtRandomIsThatOfASimpleMean(t *testing.T) {
	for _, share := range []float64{0, 1.0 / 3, 1} {
		variance, labels := evenGroup(2).after(atRandom(share))
		n := 100 + 900*share
		if got := variance / 1e6; math.Abs(got-4/n) > 1e-12 || math.Abs(labels-n) > 1e-9 {
			t.Errorf("with %v labels: variance %v for %v, and %v effective labels", n, got, 4/n, labels)
		}
	}
}

func TestAForecastStartsFromThePresentWidth(t *testing.T) {
	for _, present := range []float64{0.5, 1.2} { // below and above the model's 0.79
		f := evenGroup(2)
		f.startFrom(present)
		if now, later := f.widthAtRandom(0), f.widthAtRandom(0.5); math.Abs(now-present) > 1e-12 || later >= now {
			t.Errorf("from %v: the width is %v now, and %v later", present, now, later)
		}
	}
}

// Neyman's allocation gives groups of one size labels in proportion to their noise.
func TestABudgetFollowsTheNoise(t *testing.T) {
	p := &Planner{forecasts: []*forecast{evenGroup(1), evenGroup(3)}}
	rates := p.ratesForBudget(600)
	for g, want := range []float64{200, 600} {
		if got := 100 + p.forecasts[g].picks(atRate(rates[g])); math.Abs(got-want) > 1e-6 {
			t.Errorf("group %d gets %v labels, not %v", g, got, want)
		}
	}
}
