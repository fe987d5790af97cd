package labelplan

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/inference"
	"drss/internal/models"
	"drss/internal/num"
	"drss/internal/spec"
	"drss/internal/vec"
)

// A forecast predicts a group's guarded interval after more labeling, from the sample.
// Like that interval, it takes the larger of two variances: the one that the
// labels will show, and the one that the model expects.
type forecast struct {
	name            string
	level, heaviest float64
	rows            []forecastRow
	weight          float64 // of all its rows
	// floor is the variance with every row labeled. Like all variances here, it is
	// times the squared total weight.
	floor float64
	// excess is what the current interval adds for having few labels.
	// luck is the share of the expected variance that they fall short of.
	excess, luck, labelsNow float64
	// kurtosis is that of the residuals over σ(x).
	kurtosis float64
	// In a cluster, alike is the sum of a residual's correlations with the others, and together the
	// correlation of two rows' labels so far.
	alike, together float64
}

// A forecastRow stands for so many rows. noise and residual are times the sampling weight, and so is
// need, the σ(x) that picks go by.
type forecastRow struct {
	count, weight, propensity, noise, need, residual float64
}

func (r *forecastRow) labeled() bool { return !math.IsNaN(r.residual) }

// newForecasts gives each group one.
func newForecasts(f *estimator.Fitter, noise, need []float64) []*forecast {
	p := f.Predictions(estimator.Pooled)
	predicted, standardised, labeled := p.Outcome(spec.Calibrated, 0, 0), p.Vector(), make([]bool, f.Len())
	shared := forecast{level: f.Settings.Level, kurtosis: 3}
	_, shared.heaviest = f.ThinEnd(p, 0)
	for _, i := range f.Labeled[0] {
		standardised[i], labeled[i] = f.Weight[i]*(f.Y[i]-predicted[i])/noise[i], true
	}
	if excess := stat.ExKurtosis(models.Gather(standardised, f.Labeled[0]), nil); excess > 0 {
		shared.kurtosis += excess
	}
	var correlation float64
	if f.Cluster != nil {
		products, pairs := withinClusters(f, f.Labeled[0], standardised)
		correlation = num.Clamp(*cmp.Or(num.OrNil(products/pairs), new(0.0)), 0, 1)
		shared.together = sampling.CountByLevel(f.ClusterCode, labeled).Correlation(f.Tuning.LevelRateSDs)
	}
	members := make([][]int32, f.Coding.GroupCount())
	for i, g := range f.Group {
		members[g] = append(members[g], int32(i))
	}
	var forecasts []*forecast
	for g, rows := range members {
		own := shared
		if f.Settings.By != "" {
			own.name = f.Coding.Groups.Names[g]
		}
		own.fill(f, rows, noise, need, standardised, correlation)
		forecasts = append(forecasts, &own)
	}
	return forecasts
}

// withinClusters sums v·v′ over the table's ordered pairs of rows in one cluster, and counts those.
func withinClusters(f *estimator.Fitter, rows []int32, v []float64) (products, pairs float64) {
	sums := map[int32][2]float64{}
	for _, i := range rows {
		before, count := sums[f.ClusterCode[i]], f.SubsampleWeight[i]
		products, pairs = products+2*before[0]*count*v[i], pairs+2*before[1]*count
		sums[f.ClusterCode[i]] = [2]float64{before[0] + count*v[i], before[1] + count}
	}
	return products, pairs
}

func (a *forecast) fill(f *estimator.Fitter, rows []int32, noise, need, standardised []float64, correlation float64) {
	p := f.Predictions(estimator.Pooled)
	predicted, departures := p.Outcome(spec.Calibrated, 0, 0), p.Vector()
	weights := models.Gather(f.TotalWeight, rows)
	mean := num.WeightedMean(models.Gather(predicted, rows), weights)
	var ofNoise float64
	for _, i := range rows {
		row := forecastRow{f.SubsampleWeight[i], f.Weight[i], p.Propensity[0][i], noise[i], need[i], math.NaN()}
		if departures[i] = f.Weight[i] * (predicted[i] - mean); f.IsLabeled(int(i)) {
			row.residual = standardised[i] * noise[i]
		}
		a.rows = append(a.rows, row)
		a.floor, ofNoise = a.floor+row.count*num.Square(departures[i]), ofNoise+row.count*num.Square(noise[i])
	}
	if a.weight = vec.Sum(weights); f.Cluster != nil {
		products, pairs := withinClusters(f, rows, departures)
		a.floor, a.alike = a.floor+max(0, products), correlation*pairs/vec.Sum(models.Gather(f.SubsampleWeight, rows))
	}
	a.floor += ofNoise * (1 + a.alike)
}

// startFrom makes the forecast for no more labels the current width.
func (a *forecast) startFrom(current float64) {
	variance, labels := a.after(func(*forecastRow) float64 { return 0 })
	if current > 0 {
		ratio := num.Square(current / a.width(variance, labels))
		a.excess, a.luck, a.labelsNow = variance*max(0, ratio-1), max(0, 1-ratio), labels
	}
}

// A picking gives each row's chance of a pick.
type picking func(*forecastRow) float64

// raising raises each propensity to rate·σ(x).
func (a *forecast) raising(rate float64) picking {
	return func(r *forecastRow) float64 { return pickChance(r.propensity, rate*r.need) }
}

// typicalRate gives an average row the propensity 1.
func (a *forecast) typicalRate() float64 {
	var rows, need float64
	for _, r := range a.rows {
		rows, need = rows+r.count, need+r.count*r.need
	}
	return rows / need
}

// picks is their expected number.
func (a *forecast) picks(pick picking) (picks float64) {
	for i := range a.rows {
		if r := &a.rows[i]; !r.labeled() {
			picks += r.count * pick(r)
		}
	}
	return picks
}

// after returns the variance and Kish's number of labels, after the picks.
func (a *forecast) after(pick picking) (variance, labels float64) {
	var shown, expected, ofClusters, weights, squaredWeights float64
	for i := range a.rows {
		r := &a.rows[i]
		q, spread := pick(r), num.Square(r.noise)
		overall := max(r.propensity+(1-r.propensity)*q, estimator.MinPropensity)
		expected += r.count * spread * (1 - overall) * min(1/overall, a.heaviest)
		// Two rows of a cluster both get a label if it is picked, or if both had one.
		both := q + (1-q)*r.propensity*(r.propensity+a.together*(1-r.propensity))
		ofClusters += r.count * spread * a.alike * (both/overall - overall) * min(1/overall, a.heaviest)
		rows, weight := r.count*q, r.weight/overall
		if r.labeled() {
			rows, spread = r.count, num.Square(r.residual)
		}
		shown += rows * spread * (1 - overall) / (overall * overall)
		weights, squaredWeights = weights+rows*weight, squaredWeights+rows*weight*weight
	}
	if weights == 0 {
		return a.floor + expected + ofClusters, 0
	}
	variance = a.floor + max(shown*num.Square(a.weight/weights), expected) + ofClusters
	labels = weights * weights / squaredWeights
	// Luck fades with the share of the present labels. The excess is of the second order, so it falls as the square.
	present := min(1, a.labelsNow/labels)
	return variance*(1-a.luck*present) + a.excess*present*present, labels
}

func (a *forecast) width(variance, labels float64) float64 {
	return 2 * inference.Critical(a.level, max(1, labels-1)) * math.Sqrt(variance) / a.weight
}

// margin is the factor over a forecast that the width stays under nine times in ten. The logarithm
// of a standard deviation from n values has the variance (κ − 1)/4n, and the labels that there are
// now will be among the later ones.
func (a *forecast) margin(labels float64) float64 {
	const ninthDecile = 1.2816
	return math.Exp(ninthDecile * math.Sqrt((a.kurtosis-1)/4*max(0, 1/max(a.labelsNow, 2)-1/labels)))
}

func (a *forecast) atRandom(share float64) (width float64) {
	return a.width(a.after(func(*forecastRow) float64 { return share }))
}
