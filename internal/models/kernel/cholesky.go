package kernel

import (
	"math"

	"drss/internal/base/vec"
)

// This is the Cholesky factorisation in the recursive form of Gustavson (Recursion leads to
// automatic variable blocking, 1997), which leaves nearly all the work to addProduct.

// halves splits a square matrix at a tile's edge.
func (m matrix) halves() (first, corner, second matrix) {
	h := padded(m.rows / 2)
	return m.part(0, 0, h, h), m.part(0, h, h, m.rows-h), m.part(h, h, m.rows-h, m.rows-h)
}

// factor replaces the upper triangle of a symmetric A by U, where A = UᵀU. It
// reports whether A is positive definite.
func (m matrix) factor() bool {
	if m.rows > tileCols {
		first, corner, second := m.halves()
		definite := first.factor()
		if !definite {
			return false
		}
		first.forward(corner)
		second.addProduct(-1, corner, corner, transposeA|upperC)
		return second.factor()
	}
	for i := range m.rows {
		row := m.row(i)
		if !(row[i] > 0) {
			return false
		}
		scaleBy(row[i:], 1/math.Sqrt(row[i]))
		for k := i + 1; k < m.rows; k++ {
			below := m.row(k)
			for j := k; j < len(row); j++ {
				below[j] -= row[k] * row[j]
			}
		}
	}
	return true
}

// forward replaces b by U⁻ᵀb, for a factor U.
func (m matrix) forward(b matrix) {
	if m.rows > tileCols {
		first, corner, second := m.halves()
		top, bottom := b.part(0, 0, first.rows, b.cols), b.part(first.rows, 0, second.rows, b.cols)
		first.forward(top)
		bottom.addProduct(-1, corner, top, transposeA)
		second.forward(bottom)
		return
	}
	for i := range m.rows {
		if i == tileRows {
			b.part(i, 0, i, b.cols).addProduct(-1, m.part(0, i, i, i), b.part(0, 0, i, b.cols), transposeA)
		}
		u, row := m.row(i), b.row(i)
		scaleBy(row, 1/u[i])
		for k := i + 1; k%tileRows != 0; k++ {
			vec.Axpy(-u[k], row, b.row(k))
		}
	}
}

// invertInto writes U⁻ᵀ, for a factor U, to a matrix of zeros.
func (m matrix) invertInto(dst matrix) {
	if m.rows <= tileCols {
		for i := range m.rows {
			dst.row(i)[i] = 1
		}
		m.forward(dst)
		return
	}
	first, corner, second := m.halves()
	dstFirst, _, dstSecond := dst.halves()
	first.invertInto(dstFirst)
	second.invertInto(dstSecond)
	below := dst.part(first.rows, 0, second.rows, first.rows)
	below.addProduct(-1, corner, dstFirst, transposeA|lowerB)
	second.forward(below)
}

// solve replaces v by (UᵀU)⁻¹v, for a factor U. v may leave out the padding.
func (m matrix) solve(v []float64) {
	n := len(v)
	for i := range n {
		row := m.row(i)
		v[i] /= row[i]
		vec.Axpy(-v[i], row[i+1:n], v[i+1:])
	}
	for i := n - 1; i >= 0; i-- {
		row := m.row(i)
		v[i] = (v[i] - vec.Dot(row[i+1:n], v[i+1:])) / row[i]
	}
}

// inverse returns U⁻¹, for a factor U.
func (m matrix) inverse() matrix {
	lower, upper := newMatrix(m.rows, m.rows), newMatrix(m.rows, m.rows)
	m.invertInto(lower)
	lower.transposeInto(upper)
	return upper
}

func scaleBy(v []float64, factor float64) {
	for i := range v {
		v[i] *= factor
	}
}
