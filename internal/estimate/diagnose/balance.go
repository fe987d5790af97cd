package diagnose

import (
	"cmp"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/table"
)

// A balanceTerm is a numeric covariate or a level, with its mean and standard deviation in the population.
type balanceTerm struct {
	result.Balance
	value    func(row int) float64
	mean, sd float64
}

// varies reports whether a standard deviation is more than rounding error.
func varies(mean, sd float64) bool { return sd > 1e-12*math.Abs(mean) }

// labelWeights is the weight of the population that each of the arm's labels stands for.
func (a sampleArm) labelWeights() []float64 {
	weights := make([]float64, len(a.Labeled[a.arm]))
	for k, i := range a.Labeled[a.arm] {
		weights[k] = a.SubsampleWeight[i] * a.p.LabelWeight(a.Setup.ScoreMethod(), a.arm, i)
	}
	return weights
}

// balance gives the standardised differences of means between the labeled rows and the
// population, before and after weighting (Austin and Stuart, 2015), the largest first.
func (a sampleArm) balance() (terms []balanceTerm) {
	labeled := a.Labeled[a.arm]
	before, after := models.Gather(a.TotalWeight, labeled), a.labelWeights()
	add := func(name string, value func(row int) float64, mean, sd, before, after float64) {
		if varies(mean, sd) && num.IsFinite(before+after) {
			gaps := result.Balance{Term: name, Before: (before - mean) / sd, After: (after - mean) / sd}
			terms = append(terms, balanceTerm{gaps, value, mean, sd})
		}
	}
	a.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels == 0 {
			mean, sd := num.MeanAndSD(feature.Values, a.population)
			own, value := models.Gather(feature.Values, labeled), func(row int) float64 { return feature.Values[row] }
			name := dataset.FeatureName(encoding, isFlag)
			add(name, value, mean, sd, num.WeightedMean(own, before), num.WeightedMean(own, after))
			return
		}
		own := models.Gather(feature.Codes, labeled)
		plain, weighted := levelShares(own, feature.Levels, before), levelShares(own, feature.Levels, after)
		for level, share := range levelShares(feature.Codes, feature.Levels, a.population) {
			if share >= leastLevelShare && share <= 1-leastLevelShare {
				value := func(row int) float64 { return num.Indicator[float64](int(feature.Codes[row]) == level) }
				name := dataset.LevelName(encoding, level)
				add(name, value, share, math.Sqrt(share*(1-share)), plain[level], weighted[level])
			}
		}
	})
	size := func(t balanceTerm) float64 { return max(math.Abs(t.Before), math.Abs(t.After)) }
	slices.SortStableFunc(terms, func(a, b balanceTerm) int { return cmp.Compare(size(b), size(a)) })
	return terms
}

// furthestAfterFirst orders terms by what the weights leave.
func furthestAfterFirst(a, b balanceTerm) int {
	return cmp.Compare(math.Abs(b.After), math.Abs(a.After))
}

// furthestOff lists the first terms for the result. The one that the weights leave furthest off is always
// among them.
func furthestOff(terms []balanceTerm) (list []result.Balance) {
	const listed = 30
	for _, term := range terms[:min(listed, len(terms))] {
		list = append(list, term.Balance)
	}
	if len(terms) > listed {
		if worst := slices.MinFunc(terms, furthestAfterFirst).Balance; !slices.Contains(list, worst) {
			list[listed-1] = worst
		}
	}
	return list
}
