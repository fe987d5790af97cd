package sampling

import "cmp"

// FrameSize estimates the number of the frame's rows, and the sum of their weights as they were given.
func (d *FitSample) FrameSize() (rows, weight float64) {
	for i := range d.Len() {
		if !d.OffFrame(i) {
			rows += d.SubsampleWeight[i]
			weight += d.SubsampleWeight[i] * d.GivenWeight(i)
		}
	}
	return rows, weight
}

// GivenWeight is row i's sampling weight before all were divided by their mean.
func (d *FitSample) GivenWeight(i int) float64 { return d.Weight[i] * cmp.Or(d.Coding.WeightScale, 1) }

// WeightsLookRescaled reports whether the weights average about 1 or less, and some are under 1. No inverse of an
// inclusion probability is. The margin is for rows that were removed after the rescaling.
func (d *FitSample) WeightsLookRescaled() bool {
	const greatestMean, underOne = 1.25, 0.99
	if rows, weight := d.FrameSize(); weight > greatestMean*rows {
		return false
	}
	for i := range d.Len() {
		if !d.OffFrame(i) && d.GivenWeight(i) < underOne {
			return true
		}
	}
	return false
}
