package labelplan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/sampling"
	"drss/internal/fault"
	"drss/internal/models/auto"
	"drss/internal/num"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/text"
	"drss/internal/vec"
)

// A firstRound guesses σ(x) from a score: √(p(1 − p)) for a probability, and the score itself for an
// amount, as in sampling by size. Any other score, or none, says nothing of the noise.
type firstRound struct {
	shape func(score float64) float64
	floor float64
}

func (f *firstRound) noise(rows *dataset.Rows) []float64 {
	noise := slices.Clone(rows.Weight)
	for i := 0; f.shape != nil && i < len(noise); i++ {
		noise[i] *= max(f.shape(rows.Prediction[i]), f.floor)
	}
	return noise
}

// IsFirstRound reports whether a plan has no labels to learn from: none at all, or a few whose
// chances are known.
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
	first := new(firstRound)
	switch low, high := num.Extremes(d.Prediction); {
	case d.Prediction == nil:
	case low >= 0 && high <= 1:
		first.shape = func(p float64) float64 { return math.Sqrt(max(0, p*(1-p))) }
	case auto.IsAmount(d.Prediction):
		first.shape = func(size float64) float64 { return size }
	}
	if first.shape != nil {
		typical := vec.Dot(first.noise(d.Rows), d.SubsampleWeight) / vec.Sum(d.TotalWeight)
		first.floor = cmp.Or(d.Tuning.MinFirstNoiseShare*typical, 1)
	}
	p, noise := &Planner{first: first, rates: make([]float64, d.Coding.GroupCount())}, first.noise(d.Rows)
	weights := make([]float64, len(p.rates))
	copy(weights, num.SumBy(d.Group, d.TotalWeight))
	spend := func(rate float64) (excess float64) {
		for g, weight := range weights {
			p.rates[g] = rate / max(weight, slices.Min(d.TotalWeight))
		}
		for i, size := range noise {
			propensity := 0.0
			if d.KnownPropensity != nil {
				propensity = d.KnownPropensity[i]
			}
			excess += d.SubsampleWeight[i] * pickChance(propensity, p.rates[d.Group[i]]*size)
		}
		return excess - float64(s.Budget)
	}
	spend(solveRate(1/slices.Max(noise), spend))
	return p, nil
}
