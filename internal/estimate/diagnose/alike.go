package diagnose

import (
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/num"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
)

// filledAlike reports whether a feature is the same kind of thing on the unlabeled rows as on the given labeled
// ones. Its values may well be higher or lower there, since they may decide who gets a label.
func filledAlike(f *estimator.Fitter, feature models.Feature, rows []int32) bool {
	others := spacedUnlabeled(f)
	if len(others) < leakMinRows {
		return true
	}
	labeled, unlabeled := valuesOf(feature, rows), valuesOf(feature, others)
	if hasPlaceholder(labeled, unlabeled) || hasOtherValues(labeled, unlabeled) {
		return false
	}
	return feature.Levels > 0 || !isShrunken(labeled, unlabeled, f.Tuning.FalseAlarms)
}

// spacedUnlabeled lists enough of the sample's unlabeled rows to compare with the labeled ones.
func spacedUnlabeled(f *estimator.Fitter) (rows []int32) {
	const maxRows = 2000
	for i := range f.Len() {
		if !f.IsLabeled(i) {
			rows = append(rows, int32(i))
		}
	}
	return num.Spaced(rows, maxRows)
}

// valuesOf gives some rows' numbers, or the codes of their levels.
func valuesOf(feature models.Feature, rows []int32) (values []float64) {
	if feature.Levels == 0 {
		return models.Gather(feature.Values, rows)
	}
	for _, i := range rows {
		values = append(values, float64(feature.Codes[i]))
	}
	return values
}

func countValues(values []float64) map[float64]float64 {
	counts := map[float64]float64{}
	for _, v := range values {
		counts[v]++
	}
	return counts
}

// hasPlaceholder reports whether most unlabeled rows have one value, such as 0 or the fill of a gap, and at far
// greater odds than the labeled rows.
func hasPlaceholder(labeled, unlabeled []float64) bool {
	const leastOddsRatio = 100
	commonest := num.Median(unlabeled)
	own, other := countValues(labeled)[commonest], countValues(unlabeled)[commonest]
	ownRest, otherRest := float64(len(labeled))-own, float64(len(unlabeled))-other
	return other >= otherRest && other*ownRest > leastOddsRatio*own*otherRest
}

// hasOtherValues reports whether far fewer unlabeled rows have one of the labeled rows' values than further
// labeled rows would, as with scores beside grades. That share is 1 less the share seen once (Good, 1953).
func hasOtherValues(labeled, unlabeled []float64) bool {
	counts := countValues(labeled)
	var expected, seen float64
	for _, v := range labeled {
		expected += num.Indicator[float64](counts[v] > 1) / float64(len(labeled))
	}
	for _, v := range unlabeled {
		seen += num.Indicator[float64](counts[v] > 0) / float64(len(unlabeled))
	}
	return expected-seen > matchExcess
}

// isShrunken reports whether the labeled rows spill over both ends of the unlabeled rows' values, as outcomes do
// beside their predictions. The two ends together have a binomial test at the level.
func isShrunken(labeled, unlabeled []float64, level float64) bool {
	const tail = 0.05
	sorted := slices.Sorted(slices.Values(unlabeled))
	end := int(tail * float64(len(sorted)))
	var below, above float64
	for _, v := range labeled {
		below += num.Indicator[float64](v < sorted[end])
		above += num.Indicator[float64](v > sorted[len(sorted)-1-end])
	}
	bothEnds := distuv.Binomial{N: float64(len(labeled)), P: 2 * float64(end+1) / float64(len(sorted)+1)}
	return min(below, above) > bothEnds.Mean()/2 && bothEnds.Survival(below+above-1) < level
}
