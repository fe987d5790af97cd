package crossfit

import (
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/sampling"
	"drss/internal/models"
	"drss/internal/models/linear"
)

// LevelRates adds, for each category with many small levels that differ in their rate of an arm's
// labels, a nuisance that is the log-odds of that rate. It returns their places.
//
// Learners must shrink the effects of such levels, and so adjust for only part of them. But a
// level's count of labels is sufficient for its own part in the labeling, so balancing that removes
// the rest (Mundlak, 1978; Arkhangelsky and Imbens, 2024). The count includes the row itself.
func (t *Trainer) LevelRates(arm int) (places []int) {
	selected := make([]bool, t.Len())
	for _, i := range t.Labeled[arm] {
		selected[i] = true
	}
	for j, feature := range t.Covariates.X.Features {
		levels := feature.Levels
		if levels < t.Tuning.MinRateLevels || len(t.Labeled[arm]) > t.Tuning.MaxRateLabels*levels ||
			t.Len() < t.Tuning.MinRateRows*levels && !t.Whole() {
			continue
		}
		rates := &linear.Model{Tables: []linear.Table{{Column: j, Effects: t.shrunkLogOdds(feature, selected)}}}
		kept := models.Predictions(rates, t.Covariates.X)
		mean, sd := num.MeanAndSD(models.Gather(kept, t.Labeled[arm]), models.Gather(t.TotalWeight, t.Labeled[arm]))
		if !(math.Abs(mean-num.WeightedMean(kept, t.TotalWeight)) < t.Tuning.MaxRateImbalance*sd) {
			continue
		}
		rates.Intercept = -mean
		vec.Rescale(kept, kept, mean, 1)
		blends := slices.Repeat([]models.Blend{{Models: []models.Model{rates}, Weights: []float64{1}}}, t.Folding.Count)
		nuisance := Nuisance{Models: [][]models.Blend{blends}, Kept: [][]float64{kept}, Features: j + 1}
		places, t.Fitted = append(places, len(t.Fitted)), append(t.Fitted, &Fitted{Nuisance: nuisance, Task: new(Task)})
	}
	return places
}

// shrunkLogOdds gives each level the log-odds of its posterior mean rate under a beta prior. They
// are all 0 if the rates differ by chance alone.
func (t *Trainer) shrunkLogOdds(feature models.Feature, selected []bool) []float64 {
	const leastPriorRows = 1
	counts, logOdds := sampling.CountByLevel(feature.Codes, selected), make([]float64, feature.Levels)
	if correlation := counts.Correlation(t.Tuning.LevelRateSDs); correlation > 0 {
		rate, priorRows := counts.Rate(), max(leastPriorRows, 1/correlation-1)
		for level, rows := range counts.Rows {
			logOdds[level] = models.Logit((counts.Selected[level] + priorRows*rate) / (rows + priorRows))
		}
	}
	return logOdds
}
