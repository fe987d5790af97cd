package labelplan

import (
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/sampling"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// A firstRound has no labels to learn from. It guesses σ(x) from a score, or else takes it to be constant.
type firstRound struct {
	// reading is the name of the score's, and fromScore is nil without a score that can be used.
	reading   string
	fromScore func(score float64) float64
	floor     float64
	warnings  []warning.Warning
}

func newFirstRound(d *sampling.FitSample, scoreColumn string) *firstRound {
	if d.Prediction == nil {
		return &firstRound{}
	}
	reading, ok := readScores(d.Prediction)
	if !ok {
		low, high := num.Extremes(d.Prediction)
		return &firstRound{warnings: []warning.Warning{warning.UnusedScore.New("the scores in %s, from %.4g to %.4g, do "+
			"not say which rows are harder to predict, so the picks are at random; give %s probabilities between 0 and 1, "+
			"percentages or amounts", fault.Quote(scoreColumn), low, high, option.PredictionColumn)}}
	}
	f := &firstRound{reading: reading.name, fromScore: reading.noise}
	meanNoise := vec.Dot(f.noise(d.Rows), d.SubsampleWeight) / vec.Sum(d.TotalWeight)
	f.floor = d.Tuning.MinFirstNoiseShare * meanNoise
	return f
}

// noise is σ(x) times the sampling weight.
func (f *firstRound) noise(rows *dataset.Rows) []float64 {
	noise := slices.Clone(rows.Weight)
	if f.fromScore == nil {
		return noise
	}
	for i, score := range rows.Prediction {
		noise[i] *= max(f.fromScore(score), f.floor)
	}
	return noise
}

// IsFirstRound reports whether a plan has no labels to learn from: none at all, or a few whose
// propensities are known.
func IsFirstRound(d *sampling.FitSample) bool {
	return d.Data.Labeled == 0 || d.Data.Labeled < spec.MinLabels && d.KnownPropensity != nil
}

// First plans such a round.
func First(d *sampling.FitSample, s *spec.Settings) (*Planner, error) {
	if s.Budget == 0 {
		return nil, fmt.Errorf("only %d of the %s have a value of %s, so no width can be forecast; "+
			"pick the first labels with %s", d.Data.Labeled, text.Count(d.Data.Rows, "row"),
			fault.Quote(s.Outcome), option.Budget)
	}
	if err := checkRoom(d.Data, s.Budget); err != nil {
		return nil, err
	}
	first := newFirstRound(d, s.PredictionColumn)
	return &Planner{first: first, rates: firstRates(d, first.noise(d.Rows), s.Budget)}, nil
}

// firstRates spends the budget. A group's rate is inverse to its weight, as in ratesForBudget.
func firstRates(d *sampling.FitSample, noise []float64, budget int) []float64 {
	weights := make([]float64, d.Coding.GroupCount())
	copy(weights, num.SumBy(d.Group, d.TotalWeight))
	lightestRow := slices.Min(d.TotalWeight) // stands for a group that the sample missed
	ratesAt := func(rate float64) []float64 {
		rates := make([]float64, len(weights))
		for g, weight := range weights {
			rates[g] = rate / max(weight, lightestRow)
		}
		return rates
	}
	propensity := d.KnownPropensity
	if propensity == nil {
		propensity = make([]float64, len(noise))
	}
	return ratesAt(solveRate(1/slices.Max(noise), func(rate float64) float64 {
		rates, picks := ratesAt(rate), 0.0
		for i, size := range noise {
			picks += d.SubsampleWeight[i] * pickProbability(propensity[i], rates[d.Group[i]]*size)
		}
		return picks - float64(budget)
	}))
}
