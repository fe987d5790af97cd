package linear

import (
	"cmp"
	"math"
	"slices"

	"drss/internal/base/newton"
	"drss/internal/base/vec"
)

// A workingSet is one lasso fit over the terms admitted so far, as a newton.Problem.
// Each proximal Newton step minimises the penalty plus a quadratic model of the loss
// (Friedman, Hastie and Tibshirani, 2010). The model's cross-products are reused while
// the steps make good progress. For least squares they never change.
type workingSet struct {
	*fit
	terms    []int // the admitted terms, the intercept first
	admitted []bool
	columns  matrix

	h       []float64 // the model's curvature by row
	hessian []float64 // Xᵀ·diag(h)·X of the first crossed terms
	stride  int
	crossed int

	// These are indexed like terms. price is each term's L1 penalty, and descent is its score.
	beta, price, descent, step []float64
	work                       []float64
	factors                    cholesky

	// These belong to one call of solve.
	lineSearch
	tolerance, lastGain float64
	moved               bool
	modelSolved         bool // the latest step minimises the quadratic model
}

func newWorkingSet(f *fit) *workingSet {
	w := &workingSet{fit: f, admitted: make([]bool, len(f.coef)), h: f.floats(len(f.y))}
	w.columns.problem = f.problem
	for j, c := range f.coef {
		if j == 0 || c != 0 {
			w.include(j)
		}
	}
	w.curvature(w.h)
	return w
}

func (w *workingSet) include(j int) {
	w.terms, w.admitted[j] = append(w.terms, j), true
	w.columns.add(w.x.terms[j])
}

// admit adds the terms that violate the lasso's optimality condition |score| ≤ penalty,
// if together they promise a gain above the tolerance. It reports whether it did.
func (w *workingSet) admit(lambda, tolerance float64) bool {
	scale := lambda * w.mass
	excess := func(j int) float64 { return math.Abs(w.score[j])/w.store[j].spread - scale }
	wanted := make([]int, 0, 64)
	var gain float64
	for j, score := range w.score {
		if math.Abs(score) > scale*w.store[j].spread && !w.admitted[j] {
			wanted = append(wanted, j)
			gain += excess(j) * excess(j)
		}
	}
	if len(wanted) == 0 || gain <= tolerance*w.unit()*vec.Sum(w.h) {
		return false
	}
	// Only the largest violations are admitted, since fitting them often removes those of correlated terms.
	if room := max(32, len(w.terms)); len(wanted) > room {
		slices.SortStableFunc(wanted, func(a, b int) int { return cmp.Compare(excess(b), excess(a)) })
		wanted = wanted[:room]
	}
	for _, j := range wanted {
		w.include(j)
	}
	return true
}

// solve reports whether the fit moved and whether it converged. It keeps the
// scores of the admitted terms up to date.
func (w *workingSet) solve(lambda, tolerance float64) (moved, converged bool) {
	k := len(w.terms)
	w.beta, w.price = w.resize(w.beta, k), w.resize(w.price, k)
	w.descent, w.step = w.resize(w.descent, k), w.resize(w.step, k)
	for a, j := range w.terms {
		w.beta[a], w.descent[a], w.price[a] = w.coef[j], w.score[j], lambda*w.mass*w.store[j].spread
	}
	w.tolerance, w.lastGain, w.moved = tolerance, math.Inf(1), false
	status := newton.Minimise(w.ctx, w, newtonLimits)
	return w.moved, status == newton.Converged && w.modelSolved
}

// Propose computes new cross-products only when the old ones no longer shrink the gain fast.
func (w *workingSet) Propose() newton.Status {
	gain := w.direct()
	if w.isHessianStale(gain, w.lastGain, w.tolerance) {
		w.curvature(w.h)
		w.crossed = 0
		gain = w.direct()
	}
	// A step that ends at a zero is taken however small, to keep the model sparse.
	if w.isNegligible(gain, w.lastGain, w.tolerance) && !w.dropsTerm() {
		return newton.Converged
	}
	w.columns.apply([][]float64{w.move}, [][]float64{w.step})
	w.lineSearch = w.searchAlong(gain, w)
	return newton.Running
}

func (w *workingSet) penaltyAt(share float64) (sum float64) {
	for a, b := range w.beta {
		sum += w.price[a] * math.Abs(b+share*w.step[a])
	}
	return sum
}

// Accept ends a least-squares fit at once, unless the last digits matter: its quadratic model is exact.
func (w *workingSet) Accept() bool {
	vec.Axpy(w.taken, w.step, w.beta)
	w.columns.correlate([][]float64{w.descent}, [][]float64{w.residual})
	for a, j := range w.terms {
		w.coef[j], w.score[j] = w.beta[a], w.descent[a]
	}
	w.moved, w.lastGain = true, w.gain
	return !w.data.Binary && w.modelSolved && w.tolerance > exactTolerance
}

func (w *workingSet) dropsTerm() bool {
	for a, b := range w.beta {
		if b != 0 && b+w.step[a] == 0 {
			return true
		}
	}
	return false
}

// direct finds the next step, and returns its gain.
func (w *workingSet) direct() (gain float64) {
	limit := w.tolerance * w.unit()
	clear(w.step)
	if len(w.terms) > maxCrossedTerms {
		w.modelSolved = w.descendByRows(limit)
	} else {
		w.extendHessian()
		w.modelSolved = w.descendByProducts(limit)
	}
	for a, step := range w.step {
		// Written so that no digits cancel while the sign stays.
		if b := w.beta[a]; b*(b+step) > 0 {
			gain += step * (w.descent[a] - math.Copysign(w.price[a], b))
		} else {
			gain += step*w.descent[a] - w.price[a]*(math.Abs(b+step)-math.Abs(b))
		}
	}
	return gain
}

func (w *workingSet) extendHessian() {
	k := len(w.terms)
	if k > w.stride {
		stride := (min(2*k, len(w.coef), maxCrossedTerms) + 3) &^ 3
		larger := w.floats(stride * stride)
		for a := range w.crossed {
			copy(larger[a*stride:], w.hessian[a*w.stride:][:w.crossed])
		}
		w.hessian, w.stride = larger, stride
	}
	w.columns.cross(w.hessian, w.stride, w.h, w.crossed)
	w.crossed = k
}
