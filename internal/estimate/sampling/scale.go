package sampling

import (
	"cmp"
)

// FrameWeights estimates the number of the frame's rows, and the sum and the least of their weights as they were
// given. Where a filter's rows are a domain, the frame has the others too.
func (d *FitSample) FrameWeights() NumberFacts {
	if all := d.Sample.Unfiltered.Weights; all.Count > 0 {
		return all
	}
	var facts NumberFacts
	for i := range d.Len() {
		if !d.OffFrame(i) {
			rows, weight := d.SubsampleWeight[i], d.GivenWeight(i)
			facts.merge(NumberFacts{Count: rows, Sum: rows * weight, Least: weight, Greatest: weight})
		}
	}
	return facts
}

// GivenWeight is row i's sampling weight before all were divided by their mean.
func (d *FitSample) GivenWeight(i int) float64 { return d.Weight[i] * cmp.Or(d.Coding.WeightScale, 1) }

// WeightsLookRescaled reports whether the weights average about 1 or less, and some are under 1. No inverse of an
// inclusion probability is. The margin is for rows that were removed after the rescaling.
func (d *FitSample) WeightsLookRescaled() bool {
	const greatestMean, underOne = 1.25, 0.99
	weights := d.FrameWeights()
	return weights.Sum <= greatestMean*weights.Count && weights.Least < underOne
}
