package auto

import (
	"math"

	"drss/internal/base/vec"
)

// A cholesky is the lower factor of a symmetric matrix, by rows. A column that
// the earlier ones explain has a zero row, and gets the solution 0.
//
// The package linear has a faster one, which rounds differently. Rounding breaks
// the ties between equivalent terms, so using that one would change some estimates.
type cholesky struct {
	lower []float64
	size  int
}

const aliased = 1e-9

func factor(a []float64, k int) cholesky {
	c := cholesky{make([]float64, k*k), k}
	for i := range k {
		row := c.lower[i*k:][:i+1]
		copy(row, a[i*k:])
		c.forward(row[:i])
		if rest := row[i] - vec.Dot(row[:i], row[:i]); rest > aliased*row[i] {
			row[i] = math.Sqrt(rest)
		} else {
			clear(row)
		}
	}
	return c
}

// forward replaces b by L⁻¹ b, and returns it.
func (c cholesky) forward(b []float64) []float64 {
	for i := range b {
		row := c.lower[i*c.size:][:i+1]
		if row[i] == 0 {
			b[i] = 0
			continue
		}
		for j, v := range row[:i] {
			b[i] -= v * b[j]
		}
		b[i] /= row[i]
	}
	return b
}

// solve replaces b by (L Lᵀ)⁻¹ b, and returns it.
func (c cholesky) solve(b []float64) []float64 {
	c.forward(b)
	for i := c.size - 1; i >= 0; i-- {
		if row := c.lower[i*c.size:][:i+1]; row[i] != 0 {
			b[i] /= row[i]
			for j, v := range row[:i] {
				b[j] -= v * b[i]
			}
		}
	}
	return b
}
