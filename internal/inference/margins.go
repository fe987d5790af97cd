package inference

import (
	"math"

	"drss/internal/base/num"
)

// margins gives how far an interval goes below and above its estimate, for a
// critical value.
type margins func(critical float64) (below, above float64)

// symmetric is Wald's interval, ± c·√variance.
func symmetric(variance float64) margins {
	return func(c float64) (below, above float64) { return c * math.Sqrt(variance), c * math.Sqrt(variance) }
}

// skewnessCorrected is Wald's interval with the side of the longer tail made longer, by the Edgeworth term
// γ·(2c² + 1)/6 standard errors, for an estimate of skewness γ (Johnson, 1978; Hall, 1992). The other
// side stays, since γ is too small in just the samples that missed the tail.
func skewnessCorrected(variance, thirdMoment float64) margins {
	const maxSkewness, maxCritical = 0.6, 2 // past which the expansion says little
	skewness := num.Clamp(thirdMoment/variance/math.Sqrt(variance), -maxSkewness, maxSkewness)
	return func(c float64) (below, above float64) {
		shift := skewness * (2*num.Square(min(c, maxCritical)) + 1) / 6
		return (c + max(0, -shift)) * math.Sqrt(variance), (c + max(0, shift)) * math.Sqrt(variance)
	}
}

// onLogScale takes the margins of a positive estimate θ on the scale of its logarithm, which gives
// θ·exp(−below/θ) to θ·exp(above/θ). Where that would more than double the upper margin, a constant
// is added to θ first.
func onLogScale(m margins, estimate float64) margins {
	const maxExponent = 1.25
	return func(c float64) (below, above float64) {
		below, above = m(c)
		scale := max(estimate, above/maxExponent)
		return min(estimate, -scale*math.Expm1(-below/scale)), scale * math.Expm1(above/scale)
	}
}

// wilson is the interval (p + k/2 ± √(k·p(1 − p) + k²/4)) / (1 + k), with k = c²/n, for
// a proportion p from n effective rows (Wilson, 1927). It stays within 0 and 1, and
// has width when there is no event.
func wilson(p, n float64) margins {
	p = num.Clamp(p, 0, 1)
	return func(c float64) (below, above float64) {
		k := c * c / n
		center, half := (p+k/2)/(1+k), math.Sqrt(k*p*(1-p)+k*k/4)/(1+k)
		return num.Clamp(p-center+half, 0, p), num.Clamp(center+half-p, 0, 1-p)
	}
}

// mover joins the margins x of a and y of b, on opposite sides, into the margin
// √(x² + y² − 2ρxy) of a − b (Zou and Donner, 2008).
func mover(a, b margins, correlation float64) margins {
	join := func(x, y float64) float64 { return math.Sqrt(max(0, x*x+y*y-2*correlation*x*y)) }
	return func(c float64) (below, above float64) {
		belowA, aboveA := a(c)
		belowB, aboveB := b(c)
		return join(belowA, aboveB), join(aboveA, belowB)
	}
}
