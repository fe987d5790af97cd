package labelplan

import (
	"math"

	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/inference"
	"drss/internal/num"
	"drss/internal/spec"
	"drss/internal/vec"
)

// A forecast predicts the guarded interval after more labeling, from the sample.
// Like that interval, it takes the larger of two variances: the one that the
// labels will show, and the one that the model expects.
type forecast struct {
	*sampling.FitSample
	level, heaviest float64
	// By row. noise and residual are times the sampling weight.
	propensity, noise, residual []float64
	// floor is the variance with every row labeled. Like all variances here, it is
	// times the squared total weight.
	floor float64
	// excess is what the current interval adds for having few labels.
	excess, labelsNow float64
}

func newForecast(f *estimator.Fitter, noise []float64) *forecast {
	p := f.Predictions(estimator.Pooled)
	ahead := &forecast{
		FitSample: f.FitSample, level: f.Settings.Level, heaviest: f.Model.Outcomes[0][0].Noise.Heaviest,
		propensity: p.Propensity[0], noise: noise, residual: p.Vector(),
	}
	predicted := p.Outcome(spec.Calibrated, 0, 0)
	mean := num.WeightedMean(predicted, f.TotalWeight)
	for i, m := range predicted {
		ahead.residual[i] = f.Weight[i] * (f.Y[i] - m)
		ahead.floor += f.SubsampleWeight[i] * (num.Square(f.Weight[i]*(m-mean)) + noise[i]*noise[i])
	}
	return ahead
}

// startFrom makes the forecast for no more labels at least the current width.
func (f *forecast) startFrom(current float64) {
	_, variance, labels := f.after(func(int) float64 { return 0 })
	f.excess, f.labelsNow = variance*max(0, num.Square(current/f.width(variance, labels))-1), labels
}

// after takes each row's chance of a pick. It returns the expected number of
// picks and, after them, the variance and Kish's number of labels.
func (f *forecast) after(pick func(i int) float64) (picks, variance, labels float64) {
	var shown, expected, weights, squaredWeights float64
	for i, propensity := range f.propensity {
		q := pick(i)
		overall, spread := max(propensity+(1-propensity)*q, estimator.MinPropensity), num.Square(f.noise[i])
		expected += f.SubsampleWeight[i] * spread * (1 - overall) * min(1/overall, f.heaviest)
		rows, weight := f.SubsampleWeight[i], f.Weight[i]/overall
		if !f.IsLabeled(i) {
			rows *= q
			picks += rows
		} else {
			spread = num.Square(f.residual[i])
		}
		shown += rows * spread * (1 - overall) / (overall * overall)
		weights, squaredWeights = weights+rows*weight, squaredWeights+rows*weight*weight
	}
	variance = f.floor + max(shown*num.Square(vec.Sum(f.TotalWeight)/weights), expected)
	labels = weights * weights / squaredWeights
	// The excess is of the second order, so it falls as the square.
	return picks, variance + f.excess*num.Square(min(1, f.labelsNow/labels)), labels
}

func (f *forecast) width(variance, labels float64) float64 {
	return 2 * inference.Critical(f.level, max(1, labels-1)) * math.Sqrt(variance) / vec.Sum(f.TotalWeight)
}

func (f *forecast) planned(rate float64) (picks, width float64) {
	picks, variance, labels := f.after(func(i int) float64 { return pickChance(f.propensity[i], rate*f.noise[i]) })
	return picks, f.width(variance, labels)
}

func (f *forecast) atRandom(share float64) (width float64) {
	_, variance, labels := f.after(func(int) float64 { return share })
	return f.width(variance, labels)
}
