package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"drss/internal/vec"
)

// pseudoInverse inverts a positive semi-definite matrix on the directions that
// it spans, and returns the result by rows.
func pseudoInverse(a *mat.SymDense) []float64 {
	inverse, _ := invert(a)
	return inverse
}

// invert also returns the rank. The matrix is scaled to a unit diagonal first,
// so that units of measurement do not decide the rank.
func invert(a *mat.SymDense) (inverse []float64, rank int) {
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
	inverse = make([]float64, d*d)
	var eigen mat.EigenSym
	if finite(mat.Sum(scaled)) == nil || !eigen.Factorize(scaled, true) {
		return slices.Repeat([]float64{math.NaN()}, d*d), 0
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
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

// multiply returns A x, for A by rows.
func multiply(a, x []float64) []float64 {
	product := make([]float64, len(a)/len(x))
	for i := range product {
		product[i] = vec.Dot(a[i*len(x):][:len(x)], x)
	}
	return product
}

// gram returns Σ w x xᵀ for x by columns. w may be nil.
func gram(columns [][]float64, w []float64) *mat.SymDense {
	data := make([]float64, len(columns)*len(columns))
	vec.SymGram(data, columns, w)
	return mat.NewSymDense(len(columns), data)
}

// dots returns the product of each column with x.
func dots(columns [][]float64, x []float64) []float64 {
	products := make([]float64, len(columns))
	for j, column := range columns {
		products[j] = vec.Dot(column, x)
	}
	return products
}

// combination adds Σ bⱼ columnⱼ to dst, and returns dst.
func combination(dst []float64, columns [][]float64, b []float64) []float64 {
	for j, column := range columns {
		vec.Axpy(b[j], column, dst)
	}
	return dst
}

// meanAndSD returns a weighted mean and standard deviation.
func meanAndSD(x, w []float64) (mean, sd float64) {
	mean = weightedMean(x, w)
	_, squares := vec.Moments(x, w, mean)
	return mean, math.Sqrt(squares / vec.Sum(w))
}

func square(v float64) float64 { return v * v }

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// finite returns v, or nil if it does not exist.
func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return new(v + 0) // -0 becomes 0
}

// bisect finds where an increasing function crosses 0, between low and high.
func bisect(low, high float64, f func(float64) float64) float64 {
	for range 60 {
		if middle := (low + high) / 2; f(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
