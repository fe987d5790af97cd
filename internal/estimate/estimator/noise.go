package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate/tuning"
	"drss/internal/num"
	"drss/internal/spec"
	"drss/internal/vec"
)

// Noise models σ²(x), the variance of a target about m̂. For a binary target that is
// Variance·m̂(1 − m̂), and else Variance·exp(Slope·(log π̂ − Center)), with log π̂ from Low to High.
type Noise struct {
	Variance, Slope, Center, Low, High float64
	// Heaviest caps a row's 1/π̂ in the variance that the model expects.
	Heaviest float64
}

// expectedVariance is what the model expects each row to add to the variance of a total
// by having or lacking a label: w²·σ²(x)·(1 − π̂)/π̂.
func (p *Predictions) expectedVariance(target, arm int) []float64 {
	n, binary := &p.Model.Outcomes[target][arm].Noise, p.Setup.Targets[target].Binary
	variance, predicted := p.Vector(), p.Outcome(spec.Calibrated, target, arm)
	for i, propensity := range p.Propensity[arm] {
		if propensity == 0 || propensity == 1 {
			continue
		}
		noise := n.Variance
		if binary {
			noise *= predicted[i] * (1 - predicted[i])
		} else if n.Slope != 0 {
			noise *= math.Exp(n.Slope * (num.Clamp(math.Log(propensity), n.Low, n.High) - n.Center))
		}
		variance[i] = p.Weight[i] * p.Weight[i] * noise * (1 - propensity) * min(p.IPWeight(arm, int32(i)), n.Heaviest)
	}
	if p.Member != nil {
		vec.Mul(variance, variance, p.Member)
	}
	return variance
}

// fit regresses the logarithms of the squared residuals on log π̂ (Harvey, 1976). It lets
// the variance grow as the propensity falls, by as much as the labels clearly show. It lets
// it shrink only under known propensities, which a plan makes small just where the noise is.
func (n *Noise) fit(squares, propensities, weights []float64, known bool) {
	n.Variance = num.WeightedMean(squares, weights)
	if n.Variance == 0 {
		return
	}
	y, x := make([]float64, len(squares)), make([]float64, len(squares))
	for k, square := range squares {
		y[k], x[k] = math.Log(square+tuning.NoiseFloor*n.Variance), math.Log(propensities[k])
	}
	slope := stat.Covariance(x, y, nil) / stat.Variance(x, nil)
	variance := stat.Variance(y, nil) / stat.Variance(x, nil) / float64(len(y)-1)
	falls := num.Between(slope, math.Inf(-1), -math.Sqrt(variance))
	rises := known && num.Between(slope, 2*math.Sqrt(variance), math.Inf(1))
	if !falls && !rises {
		return
	}
	shrunk := tuning.NoiseUnflatten * slope * (1 - variance/(slope*slope))
	n.Slope = num.Clamp(shrunk, tuning.MinNoiseSlope, tuning.MaxNoiseSlope)
	n.Center, n.Low, n.High = stat.Mean(x, nil), slices.Min(x)-tuning.NoiseReach, slices.Max(x)
	for k := range squares {
		y[k] = squares[k] * math.Exp(-n.Slope*(x[k]-n.Center))
	}
	n.Variance = num.WeightedMean(y, weights)
}
