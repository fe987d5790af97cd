package quantile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/num"
	"drss/internal/base/vec"
)

// A CDF is the sample's doubly robust distribution function, made increasing by sorting
// (Chernozhukov, Fernández-Val and Galichon, 2010).
type CDF struct {
	Values, Heights []float64
	// Least and Greatest are the extreme labels. Past them, the function is the
	// outcome model's alone.
	Least, Greatest float64
	// Complete says that it has a step at every label near the quantiles. If not, Sampled is the effective
	// number of the labels that gave its shape. Stage files before version 4 have neither.
	Complete bool
	Sampled  float64

	// modelled is what the outcome model adds to each height, or nil.
	modelled []float64
	// lumped marks the values whose step stands for smaller ones too. It is nil until the table is tallied.
	lumped []bool
}

// augment adds the modelled heights over all rows to those of the weighted
// labels, less the modelled heights over the same labels.
func (c *CDF) augment(all, labeled []float64) {
	c.modelled = make([]float64, len(c.Values))
	for at, value := range c.Values {
		steps := c.Heights[at]
		c.Heights[at] += all[at] - labeled[at]
		if value < c.Least || value >= c.Greatest {
			c.Heights[at] = all[at]
		}
		c.modelled[at] = c.Heights[at] - steps
	}
	slices.Sort(c.Heights)
}

// reaches is the place of the least value whose height is at least the given one, or else of the last.
func (c *CDF) reaches(height float64) int {
	const rounding = 1e-10
	at, _ := slices.BinarySearch(c.Heights, height-rounding)
	return min(at, len(c.Values)-1)
}

func (c *CDF) inverse(height float64) float64 { return c.Values[c.reaches(height)] }

// pilot keeps a quantile within the labels.
func (c *CDF) pilot(quantile float64) float64 { return num.Clamp(quantile, c.Least, c.Greatest) }

func (c *CDF) height(value float64) float64 {
	at, _ := slices.BinarySearch(c.Values, value)
	return c.Heights[at]
}

// modelledHeights is Σ w·Φ((cut − predicted)/scale) / Σ w for each cut. It works on a grid.
func modelledHeights(cuts, predicted, weights []float64, scale float64) (heights []float64) {
	const bins, furthest = 512, 12.0
	position := func(z float64) (bin int, rest float64) {
		whole, rest := math.Modf((num.Clamp(z, -furthest, furthest) + furthest) / (2 * furthest) * bins)
		return int(whole), rest
	}
	var shares, grid [bins + 2]float64
	total := vec.Sum(weights)
	for i, z := range predicted {
		bin, rest := position(z)
		shares[bin] += weights[i] / total * (1 - rest)
		shares[bin+1] += weights[i] / total * rest
	}
	var kernel [2 * len(grid)]float64
	for k := range kernel {
		kernel[k] = distuv.UnitNormal.CDF(float64(k-len(grid)) * (2 * furthest / bins) / scale)
	}
	for from, share := range shares {
		vec.Axpy(share, kernel[len(grid)-from:][:len(grid)], grid[:])
	}
	for _, z := range cuts {
		bin, rest := position(z)
		heights = append(heights, grid[bin]*(1-rest)+grid[bin+1]*rest)
	}
	return heights
}
