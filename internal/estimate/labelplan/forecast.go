package labelplan

import (
	"math"

	"gonum.org/v1/gonum/stat"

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
	// kurtosis is that of the residuals over σ(x).
	kurtosis float64
}

func newForecast(f *estimator.Fitter, noise []float64) *forecast {
	p := f.Predictions(estimator.Pooled)
	ahead := &forecast{
		FitSample: f.FitSample, level: f.Settings.Level,
		propensity: p.Propensity[0], noise: noise, residual: p.Vector(),
	}
	_, ahead.heaviest = f.ThinEnd(p, 0)
	predicted := p.Outcome(spec.Calibrated, 0, 0)
	mean := num.WeightedMean(predicted, f.TotalWeight)
	for i, m := range predicted {
		ahead.residual[i] = f.Weight[i] * (f.Y[i] - m)
		ahead.floor += f.SubsampleWeight[i] * (num.Square(f.Weight[i]*(m-mean)) + noise[i]*noise[i])
	}
	var standardised []float64
	for _, i := range f.Labeled[0] {
		standardised = append(standardised, ahead.residual[i]/noise[i])
	}
	ahead.kurtosis = 3
	if excess := stat.ExKurtosis(standardised, nil); excess > 0 {
		ahead.kurtosis += excess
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

// margin is the factor over a forecast that the width stays under nine times in ten. The logarithm
// of a standard deviation from n values has the variance (κ − 1)/4n, and the labels that there are
// now will be among the later ones.
func (f *forecast) margin(rate float64) float64 {
	const ninthDecile = 1.2816
	_, _, labels := f.after(func(i int) float64 { return pickChance(f.propensity[i], rate*f.noise[i]) })
	return math.Exp(ninthDecile * math.Sqrt((f.kurtosis-1)/4*max(0, 1/f.labelsNow-1/labels)))
}

func (f *forecast) planned(rate float64) (picks, width float64) {
	picks, variance, labels := f.after(func(i int) float64 { return pickChance(f.propensity[i], rate*f.noise[i]) })
	return picks, f.width(variance, labels)
}

func (f *forecast) atRandom(share float64) (width float64) {
	_, variance, labels := f.after(func(int) float64 { return share })
	return f.width(variance, labels)
}
