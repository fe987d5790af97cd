package mean

import (
	"math"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/estimator"
	"drss/internal/table"
	"drss/internal/warning"
)

// warnRescaledWeights warns of a total on weights that are not on the population's scale.
func warnRescaledWeights(f *estimator.Fitter) {
	if !Total.Of(&f.Settings) || !f.WeightsLookRescaled() {
		return
	}
	weights := f.FrameWeights()
	about := ""
	if !f.Whole() {
		about = "about "
	}
	f.Warn(warning.SurveyDesign, "the weights in column %s sum to %s%s over %s, as if they had been rescaled, so the "+
		"total is that of a population of that size; give weights that sum to the population's size, or multiply the "+
		"mean and its interval by that size", fault.Quote(f.Settings.Weights), about, spellSum(weights.Sum),
		text.Count(int64(math.Round(weights.Count)), "row"))
}

// spellSum keeps the decimals of a small sum only.
func spellSum(sum float64) string {
	const small = 10
	if sum < small {
		return table.FormatNumber(math.Round(100*sum) / 100)
	}
	return text.Thousands(int64(math.Round(sum)))
}
