package labelplan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/base/num"
	"drss/internal/models/auto"
	"drss/internal/result"
)

// A scoreReading guesses σ(x), up to a factor, from an outside score.
type scoreReading struct {
	name  string // one of those of result.Plan.PickedBy
	noise func(score float64) float64
}

// bernoulliSD is √(p(1 − p)). It is 0 outside [0, 1], where a row that was not sampled may lie.
func bernoulliSD(p float64) float64 { return math.Sqrt(max(0, p*(1-p))) }

var (
	asProbability = scoreReading{result.ByProbability, bernoulliSD}
	asPercentage  = scoreReading{result.ByPercentage, func(score float64) float64 { return bernoulliSD(score / 100) }}
	// An error is in proportion to the size of an amount, whatever its sign, as in sampling by size.
	asAmount = scoreReading{result.ByAmount, math.Abs}
)

// Thresholds that tell the kinds of score apart.
const (
	// A score that stays within topOfRating may be a rating, such as 1 to 5.
	topOfRating = 10
	// A score that ends between nearlyCertain and 100 is a percentage, even if it is as skewed as an amount.
	nearlyCertain = 90
	// A score of both signs within widestLogOdds may be log-odds, whose sizes are greatest where the outcome is surest.
	widestLogOdds = 40
	// Amounts as small as that may still have this share of credits.
	mostCreditShare = 0.1
)

// readScores decides what a sample of scores are. It reports false if they say nothing of the noise.
func readScores(scores []float64) (reading scoreReading, ok bool) {
	low, high := num.Extremes(scores)
	sizes, negatives := make([]float64, len(scores)), 0
	for i, score := range scores {
		sizes[i] = math.Abs(score)
		negatives += num.Indicator[int](score < 0)
	}
	largest, isSkewed := slices.Max(sizes), auto.IsAmount(sizes)
	mayBeLogOdds := largest <= widestLogOdds && float64(negatives) > mostCreditShare*float64(len(scores))
	reachesZero := 2*slices.Min(sizes) < stat.Mean(sizes, nil)
	switch {
	case low >= 0 && high <= 1:
		reading = asProbability
	case low >= 0 && high <= 100 && high > topOfRating && (high >= nearlyCertain || !isSkewed):
		reading = asPercentage
	case isSkewed && !mayBeLogOdds, reachesZero && largest > 100:
		reading = asAmount
	default:
		return reading, false
	}
	// Scores that are all alike, or all 0 or 1, favour no row.
	first := reading.noise(scores[0])
	return reading, slices.ContainsFunc(scores, func(score float64) bool { return reading.noise(score) != first })
}
