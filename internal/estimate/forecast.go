package estimate

import (
	"math"

	"drss/internal/vec"
)

// A forecast predicts the guarded interval after more labeling, from the sample.
// Like that interval, it takes the larger of two variances: the one that the
// labels will show, and the one that the model expects.
type forecast struct {
	*design
	level, heaviest float64
	// By row. noise and residual are times the sampling weight.
	chance, noise, residual []float64
	// floor is the variance with every row labeled. Like all variances here, it is
	// times the squared mass.
	floor float64
	// excess is what the current interval adds for having few labels.
	excess, labelsNow float64
}

func (f *fitter) newForecast(v *view) *forecast {
	ahead := &forecast{
		design: f.design, level: f.Settings.Level, heaviest: f.fit.Targets[0].Arms[0].Guard.Heaviest,
		chance: v.chance[0], noise: f.fit.Planning.noise(v), residual: v.vector(),
	}
	predicted := v.outcome(Calibrated, 0, 0)
	mean := weightedMean(predicted, f.mass)
	for i, m := range predicted {
		ahead.residual[i] = f.weight[i] * (f.y[i] - m)
		ahead.floor += f.inflation[i] * (square(f.weight[i]*(m-mean)) + ahead.noise[i]*ahead.noise[i])
	}
	return ahead
}

// startFrom makes the forecast for no more labels at least the current width.
func (f *forecast) startFrom(current float64) {
	_, variance, labels := f.after(func(int) float64 { return 0 })
	f.excess, f.labelsNow = variance*max(0, square(current/f.width(variance, labels))-1), labels
}

// after takes each row's chance of a pick. It returns the expected number of
// picks and, after them, the variance and Kish's number of labels.
func (f *forecast) after(pick func(i int) float64) (picks, variance, labels float64) {
	var shown, expected, weights, squaredWeights float64
	for i, chance := range f.chance {
		q := pick(i)
		overall, spread := max(chance+(1-chance)*q, leastChance), square(f.noise[i])
		expected += f.inflation[i] * spread * (1 - overall) * min(1/overall, f.heaviest)
		rows, weight := f.inflation[i], f.weight[i]/overall
		if math.IsNaN(f.y[i]) {
			rows *= q
			picks += rows
		} else {
			spread = square(f.residual[i])
		}
		shown += rows * spread * (1 - overall) / (overall * overall)
		weights, squaredWeights = weights+rows*weight, squaredWeights+rows*weight*weight
	}
	variance, labels = f.floor+max(shown*square(vec.Sum(f.mass)/weights), expected), weights*weights/squaredWeights
	// The excess is of the second order, so it falls as the square.
	return picks, variance + f.excess*square(min(1, f.labelsNow/labels)), labels
}

func (f *forecast) width(variance, labels float64) float64 {
	return 2 * critical(f.level, max(1, labels-1)) * math.Sqrt(variance) / vec.Sum(f.mass)
}

func (f *forecast) planned(rate float64) (picks, width float64) {
	picks, variance, labels := f.after(func(i int) float64 { return pickChance(f.chance[i], rate*f.noise[i]) })
	return picks, f.width(variance, labels)
}

func (f *forecast) atRandom(share float64) (width float64) {
	_, variance, labels := f.after(func(int) float64 { return share })
	return f.width(variance, labels)
}
