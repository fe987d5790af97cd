// Package vec holds the dense arithmetic that the learners and the scoring run
// on every row. A function panics if a later slice is shorter than its first.
package vec

import "math"

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 {
	var sum float64
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Sum returns Σ x[i].
func Sum(x []float64) float64 {
	var sum float64
	for _, v := range x {
		sum += v
	}
	return sum
}

// Axpy adds a·x to y.
func Axpy(a float64, x, y []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}

// Mul sets dst[i] = x[i]·y[i]. dst may be x or y.
func Mul(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// Exp sets dst[i] = exp(x[i]). dst may be x.
func Exp(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Exp(x[i])
	}
}

// Logistic sets dst[i] = 1/(1 + exp(−x[i])). dst may be x.
func Logistic(dst, x []float64) {
	for i := range dst {
		dst[i] = 1 / (1 + math.Exp(-x[i]))
	}
}

// LogLoss returns Σ w[i]·(log(1 + exp(logOdds[i])) − y[i]·logOdds[i]), half the
// binomial deviance. A nil w stands for ones.
func LogLoss(y, logOdds, w []float64) float64 {
	var sum float64
	for i, v := range y {
		z := logOdds[i]
		loss := max(z, 0) - v*z + math.Log1p(math.Exp(-math.Abs(z)))
		if w != nil {
			loss *= w[i]
		}
		sum += loss
	}
	return sum
}

// Gram sets dst[i*len(b)+j] = a[i]·b[j].
func Gram(dst []float64, a, b [][]float64) {
	for i, x := range a {
		for j, y := range b {
			dst[i*len(b)+j] = Dot(x, y)
		}
	}
}

// SymGram sets dst[i*len(a)+j] = Σ w[k]·a[i][k]·a[j][k]. A nil w stands for ones.
func SymGram(dst []float64, a [][]float64, w []float64) {
	for i, x := range a {
		if w != nil {
			x = make([]float64, len(x))
			Mul(x, a[i], w)
		}
		for j, y := range a[:i+1] {
			dst[i*len(a)+j] = Dot(x, y)
			dst[j*len(a)+i] = dst[i*len(a)+j]
		}
	}
}
