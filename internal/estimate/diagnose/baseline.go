package diagnose

import (
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/table"
)

// leastLevelShare is the share of the rows from which a level's balance is shown.
const leastLevelShare = 0.01

// weightedRows are some of the sample.
type weightedRows struct {
	rows    []int32
	weights []float64
}

func (w *weightedRows) add(i int32, weight float64) {
	w.rows, w.weights = append(w.rows, i), append(w.weights, weight)
}

// baseline compares the arms by standardised differences (Austin and Stuart, 2015): all of their
// rows before weighting, and those with an outcome after. If the population is only some of the rows, the unit
// is its standard deviation, as in each arm's balance.
func baseline(f *estimator.Fitter, p *estimator.Predictions, population []float64) (list []result.Baseline) {
	if len(f.Labeled) < 2 {
		return nil
	}
	before, after := make([]weightedRows, len(f.Labeled)), make([]weightedRows, len(f.Labeled))
	var members weightedRows
	for i, arm := range f.Arm {
		if p.Member != nil && population[i] > 0 {
			members.add(int32(i), population[i])
		}
		before[arm].add(int32(i), f.TotalWeight[i])
		if f.IsLabeled(i) {
			after[arm].add(int32(i), f.SubsampleWeight[i]*p.LabelWeight(f.Setup.ScoreMethod(), int(arm), int32(i)))
		}
	}
	add := func(term string, share bool, describe func(weightedRows) (mean, sd float64)) {
		var units []float64
		if members.rows != nil {
			if mean, sd := describe(members); varies(mean, sd) {
				units = slices.Repeat([]float64{sd}, len(before))
			}
		}
		line := result.Baseline{Term: term, Share: share, Before: compare(before, describe, units)}
		if units == nil {
			units = line.Before.SDs
		}
		line.After = compare(after, describe, units)
		if num.IsFinite(line.Before.Difference + line.After.Difference) {
			list = append(list, line)
		}
	}
	f.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels == 0 {
			add(dataset.FeatureName(encoding, isFlag), zeroOne(feature.Values) != nil, func(w weightedRows) (float64, float64) {
				return num.MeanAndSD(models.Gather(feature.Values, w.rows), w.weights)
			})
			return
		}
		for level, overall := range levelShares(feature.Codes, feature.Levels, f.TotalWeight) {
			if overall < leastLevelShare {
				continue
			}
			add(dataset.LevelName(encoding, level), true, func(w weightedRows) (float64, float64) {
				share := levelShares(models.Gather(feature.Codes, w.rows), feature.Levels, w.weights)[level]
				return share, math.Sqrt(max(0, share*(1-share)))
			})
		}
	})
	return list
}

// compare standardises by the given standard deviations or, for nil, by the arms' own.
func compare(arms []weightedRows, describe func(weightedRows) (mean, sd float64), sds []float64) (c result.Comparison) {
	for _, arm := range arms {
		mean, sd := describe(arm)
		c.Means, c.SDs = append(c.Means, mean), append(c.SDs, sd)
	}
	if sds == nil {
		sds = c.SDs
	}
	control := len(arms) - 1
	for arm := range control {
		gap, pooled := c.Means[arm]-c.Means[control], math.Hypot(sds[arm], sds[control])/math.Sqrt2
		if varies(c.Means[control], pooled) && math.Abs(gap/pooled) > math.Abs(c.Difference) || math.IsNaN(gap) {
			c.Difference = gap / pooled
		}
	}
	return c
}
