package simulate

import (
	"math"

	"drss/internal/base/num"
	"drss/internal/result"
	"drss/internal/spec"

	"gonum.org/v1/gonum/stat/distuv"
)

// Oracle is the doubly robust estimator that knows the true m and π.
const Oracle = "oracle"

// oracle computes the doubly robust estimate from the true m and π.
func oracle(b *block, treatment bool, s spec.Settings) *Answer {
	scores, members := make([]float64, len(b.chance)), make([]float64, len(b.chance))
	var sumScores, sumMembers float64
	for i, chance := range b.chance {
		y := b.columns[0].Values[i]
		chosen := !math.IsNaN(y) && (!treatment || b.columns[1].Values[i] == 1)
		// member is how far the row is in the population, and expected the mean of that.
		member, expected, treated := 1.0, 1.0, num.Indicator[float64](chosen)
		switch s.Estimand {
		case spec.ATT:
			member, expected = treated, chance
		case spec.ATC:
			member, expected = 1-treated, 1-chance
		case spec.Overlap:
			member, expected = num.Square(treated-chance), chance*(1-chance)
		}
		scores[i], members[i] = member*(b.mean[0][i]-b.mean[1][i]), member
		if chosen {
			scores[i] += expected * (y - b.mean[0][i]) / chance
		} else if treatment {
			scores[i] -= expected * (y - b.mean[1][i]) / (1 - chance)
		}
		sumScores, sumMembers = sumScores+scores[i], sumMembers+members[i]
	}
	if sumMembers == 0 {
		return &Answer{Failure: "no row is in the population"}
	}
	value, squares := sumScores/sumMembers, 0.0
	for i, score := range scores {
		influence := score - value*members[i]
		squares += influence * influence
	}
	se := math.Sqrt(squares) / sumMembers
	half := se * distuv.UnitNormal.Quantile((1+s.Level)/2)
	return &Answer{Estimate: result.Estimate{Method: Oracle, Estimate: &value, StdError: &se, CILow: new(value - half), CIHigh: new(value + half)}}
}
