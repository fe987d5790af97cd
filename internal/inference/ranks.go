package inference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Range holds ranks from Low to High, where the largest parameter has rank 1.
type Range struct{ Low, High int }

// Ranks gives each parameter a range, so that all hold jointly. A parameter ranks below those that a
// step-down test of all pairs shows to be larger (Mogstad, Romano, Shaikh and Wilhelm, 2024).
func (j Joint) Ranks(level float64) []Range {
	// A claim is that a exceeds b. z is its statistic, on the normal scale.
	type claim struct {
		a, b  int
		z, sd float64
	}
	k, covariance := len(j.Parameters), j.Covariance(level)
	var open []claim
	for a, first := range j.Parameters {
		for b, second := range j.Parameters[:a] {
			difference := Contrast(j, "", Difference, first, second)
			difference.Tested = true
			sd, z := math.Sqrt(covariance.At(a, a)+covariance.At(b, b)-2*covariance.At(a, b)), 0.0
			if p := difference.Interval(level).PValue; !math.IsNaN(p) {
				z = math.Copysign(distuv.UnitNormal.Quantile(p/2), difference.Value)
			}
			open = append(open, claim{a, b, z, sd}, claim{b, a, -z, sd})
		}
	}
	ranges, draws := slices.Repeat([]Range{{1, k}}, k), normalDraws(covariance)
	if draws == nil {
		return ranges
	}
	for before := math.MaxInt; len(open) < before; {
		largest := make([]float64, len(draws))
		for d, draw := range draws {
			for _, c := range open {
				if gap := draw[c.a] - draw[c.b]; gap > largest[d]*c.sd && c.sd > 0 {
					largest[d] = gap / c.sd
				}
			}
		}
		slices.Sort(largest)
		critical := largest[int(level*float64(len(largest)))]
		before = len(open)
		open = slices.DeleteFunc(open, func(c claim) bool {
			if c.z > critical {
				ranges[c.a].High--
				ranges[c.b].Low++
			}
			return c.z > critical
		})
	}
	return ranges
}
