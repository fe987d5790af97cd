package linear

import (
	"math"

	"drss/internal/base/vec"
)

// aliasTolerance is the share of a term's sum of squares that must be left
// after regressing it on the earlier terms. Cross-products resolve little less.
const aliasTolerance = 1e-11

// A cholesky factors a positive semi-definite matrix in the given order,
// leaving out each row that the earlier ones explain, as R's lm does. gonum's
// factorisations either refuse such a matrix or reorder it.
type cholesky struct {
	size    int
	lower   []float64 // by row, with 1/pivot on the diagonal, or 0 for a row left out
	aliased int
}

// factor works in place on the lower triangle, and keeps the rows in skip out too.
func (c *cholesky) factor(skip []bool) {
	n := c.size
	c.aliased = 0
	for i := range n {
		row := c.lower[i*n:][:i+1]
		for j := range i {
			above := c.lower[j*n:][:j+1]
			row[j] = (row[j] - vec.Dot(row[:j], above)) * above[j]
		}
		left := row[i] - vec.Dot(row[:i], row)
		if left > aliasTolerance*row[i] && (skip == nil || !skip[i]) {
			row[i] = 1 / math.Sqrt(left)
		} else {
			clear(row)
			c.aliased++
		}
	}
}

func (c *cholesky) isAliased(i int) bool { return c.lower[i*c.size+i] == 0 }

// solve replaces b by the solution, which is 0 in the rows left out.
func (c *cholesky) solve(b []float64) {
	n := c.size
	for i := range n {
		b[i] = (b[i] - vec.Dot(b[:i], c.lower[i*n:])) * c.lower[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		b[i] *= c.lower[i*n+i]
		vec.Axpy(-b[i], c.lower[i*n:][:i], b)
	}
}
