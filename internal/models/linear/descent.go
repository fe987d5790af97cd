package linear

import (
	"math"

	"drss/internal/base/vec"
)

// Coordinate descent on a working set's quadratic model. The intercept follows
// each move at once, which amounts to centring the terms with the model's weights.

const (
	// maxCrossedTerms bounds the memory of a working set's cross-products.
	maxCrossedTerms = 768
	maxSweeps       = 1000
	// Sweeps stop when one gains less than this share of the limit.
	sweepShare = 0.02
)

// coordinate minimises the model in one element of step, by soft thresholding (Friedman,
// Hastie and Tibshirani, 2010). It returns the change.
func (w *workingSet) coordinate(a int, descent, curvature float64) float64 {
	partial, next := descent+curvature*(w.beta[a]+w.step[a]), 0.0
	if over := math.Abs(partial) - w.price[a]; over > 0 && curvature > 0 {
		next = math.Copysign(over, partial) / curvature
	}
	step := next - w.beta[a]
	change := step - w.step[a]
	w.step[a] = step
	return change
}

// descendByProducts works on the cross-products alone.
func (w *workingSet) descendByProducts(limit float64) bool {
	k := len(w.terms)
	w.work = w.resize(w.work, 3*k)
	// left is the model's descent with the intercept held at its starting value.
	left, means, curvatures := w.work[:k], w.work[k:2*k], w.work[2*k:]
	copy(left, w.descent)
	for a := range k {
		means[a] = w.hessian[a] / w.hessian[0]
		square := w.hessian[a*w.stride+a]
		curvatures[a] = square - means[a]*w.hessian[a]
		if curvatures[a] <= aliasTolerance*square {
			curvatures[a] = 0
		}
	}
	solved, jumpEvery := false, 10+k/4
	for sweep := 1; sweep <= maxSweeps && !solved && w.ctx.Err() == nil; sweep++ {
		if sweep%jumpEvery == 0 {
			for blocked := true; blocked && w.ctx.Err() == nil; {
				blocked = w.jump(left)
			}
		}
		var gained float64
		for a := 1; a < k; a++ {
			if change := w.coordinate(a, left[a]-means[a]*left[0], curvatures[a]); change != 0 {
				vec.Axpy(-change, w.hessian[a*w.stride:][:k], left)
				gained += curvatures[a] * change * change
			}
		}
		solved = gained <= sweepShare*limit
	}
	w.step[0] = left[0] / w.hessian[0]
	return solved
}

// jump is an active-set step (Osborne, Presnell and Turlach, 2000). It solves for all non-zero
// slopes with their signs fixed, and goes as far as the signs hold. It reports whether a slope
// reached 0 first. Coordinate descent alone is slow where terms are nearly collinear.
func (w *workingSet) jump(left []float64) (blocked bool) {
	active := make([]int, 1, len(left))
	for a := 1; a < len(left); a++ {
		if w.beta[a]+w.step[a] != 0 {
			active = append(active, a)
		}
	}
	n := len(active)
	w.factors.size, w.factors.lower = n, w.resize(w.factors.lower, n*n)
	target := w.temporary(n)
	for i, a := range active {
		target[i] = left[a] - math.Copysign(w.price[a], w.beta[a]+w.step[a])
		for j, b := range active[:i+1] {
			w.factors.lower[i*n+j] = w.hessian[a*w.stride+b]
		}
		// This small ridge keeps a collinear term in the system, so that the step takes some slope to 0.
		w.factors.lower[i*n+i] *= 1 + 10*aliasTolerance
	}
	w.factors.factor(nil)
	w.factors.solve(target)
	share, blocking := 1.0, 0
	for i := 1; i < n; i++ {
		if reach := -(w.beta[active[i]] + w.step[active[i]]) / target[i]; reach > 0 && reach < share {
			share, blocking = reach, active[i]
		}
	}
	for i := 1; i < n; i++ {
		a := active[i]
		w.step[a] += share * target[i]
		vec.Axpy(-share*target[i], w.hessian[a*w.stride:][:len(left)], left)
	}
	if blocking > 0 {
		w.step[blocking] = -w.beta[blocking]
	}
	return blocking > 0
}

// descendByRows updates the model's residuals row by row. It serves where the cross-products would be too large.
func (w *workingSet) descendByRows(limit float64) bool {
	k, left, total := len(w.terms), w.move, vec.Sum(w.h)
	w.work = w.resize(w.work, 2*k)
	sums, curvatures := w.work[:k], w.work[k:]
	for a, t := range w.columns.terms {
		square := sumAt(w.h, t.rows)
		sums[a] = square
		if t.values != nil {
			sums[a], square = vec.Moments(t.values, w.h, 0)
		}
		curvatures[a] = square - sums[a]*sums[a]/total
		if curvatures[a] <= aliasTolerance*square {
			curvatures[a] = 0
		}
	}
	copy(left, w.residual)
	leftSum, weighted, solved := vec.Sum(left), w.temporary(len(left)), false
	for sweep := 0; sweep < maxSweeps && !solved && w.ctx.Err() == nil; sweep++ {
		var gained float64
		for a := 1; a < k; a++ {
			t := w.columns.terms[a]
			descent := sumAt(left, t.rows) + vec.Dot(t.values, left)
			change := w.coordinate(a, descent-sums[a]*leftSum/total, curvatures[a])
			if change == 0 {
				continue
			}
			if t.values != nil {
				vec.Mul(weighted, t.values, w.h)
				vec.Axpy(-change, weighted, left)
			}
			for _, row := range t.rows {
				left[row] -= change * w.h[row]
			}
			leftSum -= change * sums[a]
			gained += curvatures[a] * change * change
		}
		solved = gained <= sweepShare*limit
	}
	w.step[0] = leftSum / total
	return solved
}
