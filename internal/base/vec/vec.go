// Package vec holds the dense arithmetic that the learners and the scoring run
// on every row. Each kernel has a portable form and one for AVX2 with FMA,
// chosen at start-up; the two agree up to rounding.
//
// No result depends on where a slice lies in memory, and no element-wise result
// on its place in the slice. The first slice sets the length: a function panics
// if another is shorter.
package vec

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 { return dot(x, head(y, len(x))) }

// Sum returns Σ x[i].
func Sum(x []float64) float64 { return sum(x) }

// MaxAbs returns the largest |x[i]| that is not NaN, or 0.
func MaxAbs(x []float64) float64 { return maxAbs(x) }

// Moments returns Σ w[i]·(x[i] − center) and Σ w[i]·(x[i] − center)².
func Moments(x, w []float64, center float64) (first, second float64) {
	return moments(x, head(w, len(x)), center)
}

// Axpy adds a·x to y.
func Axpy(a float64, x, y []float64) { axpy(a, x, head(y, len(x))) }

// Mul sets dst[i] = x[i]·y[i]. dst may be x or y.
func Mul(dst, x, y []float64) { mul(dst, head(x, len(dst)), head(y, len(dst))) }

// Rescale sets dst[i] = (x[i] − center)·factor. dst may be x.
func Rescale(dst, x []float64, center, factor float64) {
	rescale(dst, head(x, len(dst)), center, factor)
}

// Residual sets dst[i] = w[i]·(y[i] − fitted[i]). dst may be any of them.
func Residual(dst, y, fitted, w []float64) {
	residual(dst, head(y, len(dst)), head(fitted, len(dst)), head(w, len(dst)))
}

// Exp sets dst[i] = exp(x[i]). dst may be x.
func Exp(dst, x []float64) { exp(dst, head(x, len(dst))) }

// Logistic sets dst[i] = 1/(1 + exp(−x[i])). dst may be x.
func Logistic(dst, x []float64) { logistic(dst, head(x, len(dst))) }

// LogLoss returns Σ w[i]·(log(1 + exp(logOdds[i])) − y[i]·logOdds[i]), half the
// binomial deviance. A nil w stands for ones.
func LogLoss(y, logOdds, w []float64) float64 {
	if w == nil {
		return logLoss(y, head(logOdds, len(y)))
	}
	return weightedLogLoss(y, head(logOdds, len(y)), head(w, len(y)))
}

// head is x[:n], but panics rather than reach into spare capacity.
func head(x []float64, n int) []float64 { return x[:len(x):len(x)][:n] }
