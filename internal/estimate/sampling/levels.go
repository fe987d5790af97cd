package sampling

import (
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
)

// LevelCounts holds the number of rows in each level of a category, and of those selected.
type LevelCounts struct{ Rows, Selected []float64 }

// CountByLevel counts them.
func CountByLevel(codes []int32, selected []bool) LevelCounts {
	levels := slices.Max(codes) + 1
	c := LevelCounts{make([]float64, levels), make([]float64, levels)}
	for i, code := range codes {
		c.Rows[code]++
		c.Selected[code] += num.Indicator[float64](selected[i])
	}
	return c
}

// Rate is the share of all rows that are selected.
func (c LevelCounts) Rate() float64 { return vec.Sum(c.Selected) / vec.Sum(c.Rows) }

// MixedShare is the share of the rows whose level has both selected rows and others.
func (c LevelCounts) MixedShare() (share float64) {
	for level, n := range c.Rows {
		share += n * num.Indicator[float64](num.Between(c.Selected[level], 0, n))
	}
	return share / vec.Sum(c.Rows)
}

// Correlation is that of being selected between two rows of a level, by the moment estimate of
// Kleinman (1973). It is 0 unless the levels' rates vary by leastSDs standard deviations more
// than by chance.
func (c LevelCounts) Correlation(leastSDs float64) float64 {
	p, total := c.Rate(), vec.Sum(c.Rows)
	var pearson, levels, variance float64
	for level, n := range c.Rows {
		if n > 0 {
			pearson, levels = pearson+num.Square(c.Selected[level]-n*p)/(n*p*(1-p)), levels+1
			variance += 2 + (1/(p*(1-p))-6)/n // Haldane (1939)
		}
	}
	excess := pearson - (levels - 1)
	if !(excess > leastSDs*math.Sqrt(variance)) || levels < 2 || levels == total {
		return 0
	}
	return min(1, excess/(total-vec.Dot(c.Rows, c.Rows)/total-(levels-1)))
}
