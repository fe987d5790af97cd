package labelplan

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/inference"
	"drss/internal/models"
	"drss/internal/spec"
)

// A forecast predicts a group's guarded interval after more labeling, from the sample.
// Like that interval, it takes the larger of two variances: the one that the
// labels will show, and the one that the model expects.
//
// All variances here are times the group's squared weight.
type forecast struct {
	name   string
	rows   []forecastRow
	weight float64 // of all its rows
	level  float64
	// maxLabelWeight caps 1/π in the variance that the model expects.
	maxLabelWeight float64
	// fullVariance is the variance with every row labeled.
	fullVariance float64
	// kurtosis is that of the residuals over σ(x).
	kurtosis float64
	// residualCorrelations is the sum of a residual's correlations with the others of its cluster.
	residualCorrelations float64
	// labelCorrelation is that between two rows of a cluster having a label so far.
	labelCorrelation float64

	// These tie the forecast to the present interval, which has presentLabels effective labels.
	// excess is the variance that it has above the forecast, and shortfall the share that it is below.
	presentLabels, excess, shortfall float64
}

// A forecastRow is a row of the sample, which stands for count rows of the table.
type forecastRow struct {
	count, weight, propensity float64
	// noise is σ(x), and pickNoise is σ(x) with the floor for picks. residual is NaN without a label.
	// All three are times the sampling weight.
	noise, pickNoise, residual float64
}

func (r *forecastRow) labeled() bool { return !math.IsNaN(r.residual) }

// newForecasts gives each group one.
func newForecasts(f *estimator.Fitter, noise, pickNoise []float64) []*forecast {
	p := f.Predictions(estimator.Pooled)
	predicted := p.Outcome(spec.Calibrated, 0, 0)
	rows, standardised, labeled := make([]forecastRow, f.Len()), p.Vector(), make([]bool, f.Len())
	for i := range rows {
		rows[i] = forecastRow{
			count: f.SubsampleWeight[i], weight: f.Weight[i], propensity: p.Propensity[0][i],
			noise: noise[i], pickNoise: pickNoise[i], residual: math.NaN(),
		}
	}
	for _, i := range f.Labeled[0] {
		labeled[i] = true
		rows[i].residual = f.Weight[i] * (f.Y[i] - predicted[i])
		standardised[i] = rows[i].residual / noise[i]
	}

	shared := forecast{level: f.Settings.Level, kurtosis: 3}
	_, shared.maxLabelWeight = f.ThinEnd(p, 0)
	if excess := stat.ExKurtosis(models.Gather(standardised, f.Labeled[0]), nil); excess > 0 {
		shared.kurtosis += excess
	}
	var residualCorrelation float64
	if f.Cluster != nil {
		if products, pairs := withinClusters(f, f.Labeled[0], standardised); pairs > 0 {
			residualCorrelation = num.Clamp(products/pairs, 0, 1)
		}
		shared.labelCorrelation = sampling.CountByLevel(f.ClusterCode, labeled).Correlation(f.Tuning.LevelRateSDs)
	}

	members := make([][]int32, f.Coding.GroupCount())
	for i, g := range f.Group {
		members[g] = append(members[g], int32(i))
	}
	var forecasts []*forecast
	for g, own := range members {
		group := shared
		if f.Settings.By != "" {
			group.name = f.Coding.Groups.Names[g]
		}
		for _, i := range own {
			group.rows = append(group.rows, rows[i])
		}
		group.sumUp(f, own, residualCorrelation)
		forecasts = append(forecasts, &group)
	}
	return forecasts
}

// withinClusters sums v·v′ over the table's ordered pairs of rows in one cluster, and counts those pairs.
func withinClusters(f *estimator.Fitter, rows []int32, v []float64) (products, pairs float64) {
	type sums struct{ values, rows float64 }
	earlier := map[int32]sums{}
	for _, i := range rows {
		before, count := earlier[f.ClusterCode[i]], f.SubsampleWeight[i]
		products += 2 * before.values * count * v[i]
		pairs += 2 * before.rows * count
		earlier[f.ClusterCode[i]] = sums{before.values + count*v[i], before.rows + count}
	}
	return products, pairs
}

// sumUp finds the group's weight, and its variance with every row labeled: that of the
// predictions plus that of the noise. members are the places of its rows in the sample.
func (f *forecast) sumUp(fit *estimator.Fitter, members []int32, residualCorrelation float64) {
	p := fit.Predictions(estimator.Pooled)
	predicted, departures := p.Outcome(spec.Calibrated, 0, 0), p.Vector()
	weights := models.Gather(fit.TotalWeight, members)
	mean := num.WeightedMean(models.Gather(predicted, members), weights)
	f.weight = vec.Sum(weights)
	var ofPredictions, ofNoise, rows float64
	for k, i := range members {
		r := &f.rows[k]
		departures[i] = r.weight * (predicted[i] - mean)
		ofPredictions += r.count * num.Square(departures[i])
		ofNoise += r.count * num.Square(r.noise)
		rows += r.count
	}
	if fit.Cluster != nil {
		products, pairs := withinClusters(fit, members, departures)
		ofPredictions += max(0, products)
		f.residualCorrelations = residualCorrelation * pairs / rows
	}
	f.fullVariance = ofPredictions + ofNoise*(1+f.residualCorrelations)
}

// startFrom makes the forecast for no more labels the present width, unless that is 0 for no interval.
func (f *forecast) startFrom(present float64) {
	if present == 0 {
		return
	}
	variance, labels := f.after(atRandom(0))
	ratio := num.Square(present / f.width(variance, labels))
	f.presentLabels = labels
	f.excess, f.shortfall = variance*max(0, ratio-1), max(0, 1-ratio)
}

// A pickRule gives each row's probability of a pick.
type pickRule func(*forecastRow) float64

// atRate raises each propensity to rate·σ(x).
func atRate(rate float64) pickRule {
	return func(r *forecastRow) float64 { return pickProbability(r.propensity, rate*r.pickNoise) }
}

// atRandom picks a share of the rows, all alike.
func atRandom(share float64) pickRule { return func(*forecastRow) float64 { return share } }

// typicalRate gives an average row the propensity 1.
func (f *forecast) typicalRate() float64 {
	var rows, noise float64
	for _, r := range f.rows {
		rows += r.count
		noise += r.count * r.pickNoise
	}
	return rows / noise
}

// picks is their expected number.
func (f *forecast) picks(rule pickRule) (picks float64) {
	for i := range f.rows {
		if r := &f.rows[i]; !r.labeled() {
			picks += r.count * rule(r)
		}
	}
	return picks
}

// after returns the variance and Kish's effective number of labels, after the picks.
//
// With π the overall propensity, the model expects Σ σ²(1 − π)/π over all rows. The labels will show
// Σ e²(1 − π)/π² over the labeled rows, where σ² stands in for the e² of a row that is yet to be labeled.
func (f *forecast) after(rule pickRule) (variance, labels float64) {
	var shown, expected, ofClusters, weights, squaredWeights float64
	for i := range f.rows {
		r := &f.rows[i]
		q, squaredNoise := rule(r), num.Square(r.noise)
		overall := max(overallPropensity(r.propensity, q), estimator.MinPropensity)
		cappedWeight := min(1/overall, f.maxLabelWeight)
		expected += r.count * squaredNoise * (1 - overall) * cappedWeight
		// Two rows of a cluster both get a label if it is picked, or if both had one.
		both := q + (1-q)*r.propensity*(r.propensity+f.labelCorrelation*(1-r.propensity))
		ofClusters += r.count * squaredNoise * f.residualCorrelations * (both/overall - overall) * cappedWeight

		labeledRows, squaredResidual := r.count*q, squaredNoise
		if r.labeled() {
			labeledRows, squaredResidual = r.count, num.Square(r.residual)
		}
		shown += labeledRows * squaredResidual * (1 - overall) / (overall * overall)
		labelWeight := r.weight / overall
		weights += labeledRows * labelWeight
		squaredWeights += labeledRows * labelWeight * labelWeight
	}
	if weights == 0 {
		return f.fullVariance + expected + ofClusters, 0
	}
	variance = f.fullVariance + max(shown*num.Square(f.weight/weights), expected) + ofClusters
	labels = weights * weights / squaredWeights
	// A shortfall is luck, and fades with the share of the present labels.
	// An excess is of the second order, so it fades with the square of that share.
	present := min(1, f.presentLabels/labels)
	return variance*(1-f.shortfall*present) + f.excess*present*present, labels
}

func (f *forecast) width(variance, labels float64) float64 {
	return 2 * inference.Critical(f.level, max(1, labels-1)) * math.Sqrt(variance) / f.weight
}

// margin is the factor over a forecast that the width stays under nine times in ten. The logarithm
// of a standard deviation from n values has the variance (κ − 1)/4n, and the labels that there are
// now will be among the later ones.
func (f *forecast) margin(labels float64) float64 {
	const ninthDecile = 1.2816
	return math.Exp(ninthDecile * math.Sqrt((f.kurtosis-1)/4*max(0, 1/max(f.presentLabels, 2)-1/labels)))
}

func (f *forecast) widthAtRandom(share float64) float64 { return f.width(f.after(atRandom(share))) }
