// Package linalg solves small dense systems, which may be short of rank. A matrix
// is held by rows, and a design as a list of columns.
package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"drss/internal/base/num"
	"drss/internal/base/vec"
)

// PseudoInverse inverts a positive semi-definite matrix on the directions that it spans.
func PseudoInverse(a *mat.SymDense) []float64 {
	inverse, _ := Invert(a)
	return inverse
}

// Invert is PseudoInverse with the rank. The matrix is scaled to a unit diagonal
// first, so that units of measurement do not decide the rank. One that is not
// finite has an inverse of NaN.
func Invert(a *mat.SymDense) (inverse []float64, rank int) {
	const tolerance = 1e-11
	d := a.SymmetricDim()
	scale, scaled := make([]float64, d), mat.NewSymDense(d, nil)
	for i := range d {
		if a.At(i, i) > 0 {
			scale[i] = 1 / math.Sqrt(a.At(i, i))
		}
		for j := range i + 1 {
			scaled.SetSym(j, i, a.At(j, i)*scale[i]*scale[j])
		}
	}
	var eigen mat.EigenSym
	if !num.IsFinite(mat.Sum(scaled)) || !eigen.Factorize(scaled, true) {
		return slices.Repeat([]float64{math.NaN()}, d*d), 0
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	inverse = make([]float64, d*d)
	for k, value := range eigen.Values(nil) {
		if value > tolerance {
			rank++
			v := mat.Col(nil, k, &vectors)
			vec.Mul(v, v, scale)
			for i := range d {
				vec.Axpy(v[i]/value, v, inverse[i*d:][:d])
			}
		}
	}
	return inverse, rank
}

// Multiply returns A x.
func Multiply(a, x []float64) []float64 {
	product := make([]float64, len(a)/len(x))
	for i := range product {
		product[i] = vec.Dot(a[i*len(x):][:len(x)], x)
	}
	return product
}

// Quadratic returns xᵀ A x.
func Quadratic(a, x []float64) (sum float64) {
	for i, v := range x {
		sum += v * vec.Dot(a[i*len(x):][:len(x)], x)
	}
	return sum
}

// Gram returns Σ w x xᵀ. w may be nil.
func Gram(columns [][]float64, w []float64) *mat.SymDense {
	data := make([]float64, len(columns)*len(columns))
	vec.SymGram(data, columns, w)
	return mat.NewSymDense(len(columns), data)
}

// Dots returns the product of each column with x.
func Dots(columns [][]float64, x []float64) []float64 {
	products := make([]float64, len(columns))
	for j, column := range columns {
		products[j] = vec.Dot(column, x)
	}
	return products
}

// Combine adds Σ bⱼ columnⱼ to dst, and returns dst.
func Combine(dst []float64, columns [][]float64, b []float64) []float64 {
	for j, column := range columns {
		vec.Axpy(b[j], column, dst)
	}
	return dst
}
