package linear

import (
	"math"

	"drss/internal/base/newton"
	"drss/internal/base/vec"
	"drss/internal/models"
)

// A quadratic penalty is Σ q[j]·coef[j]²/2.
type quadratic []float64

// descent writes minus the gradient of the loss plus scale times the penalty.
func (q quadratic) descent(dst []float64, f *fit, scale float64) {
	for j, c := range f.coef {
		dst[j] = f.score[j] - scale*q[j]*c
	}
}

// A quadraticStep is a step in the coefficients, under scale times a quadratic penalty.
type quadraticStep struct {
	penalty    quadratic
	scale      float64
	from, step []float64
}

func (q *quadraticStep) penaltyAt(share float64) (sum float64) {
	for j, c := range q.from {
		c += share * q.step[j]
		sum += q.penalty[j] * c * c
	}
	return q.scale * sum / 2
}

// A newtonFit is one fit under a quadratic penalty, as a newton.Problem. For
// least squares the steps after the first are iterative refinement, which
// wins back the digits that the cross-products lose.
type newtonFit struct {
	*fit
	quadraticStep
	lineSearch
	hessian      []float64
	factors      cholesky
	aliased      []bool // as found at the start, where all rows count alike
	startAliased int
	descent      []float64
	tolerance    float64
	lastGain     float64
}

// newNewtonFit needs the fit's score to be up to date.
func newNewtonFit(f *fit, penalty quadratic) *newtonFit {
	k := len(f.coef)
	s := &newtonFit{
		fit: f, quadraticStep: quadraticStep{penalty: penalty, from: f.coef, step: f.floats(k)},
		hessian: f.floats(k * k), descent: f.floats(k),
		factors: cholesky{size: k, lower: f.floats(k * k)},
	}
	s.updateHessian()
	return s
}

func (s *newtonFit) updateHessian() {
	s.curvature(s.move)
	s.x.cross(s.hessian, len(s.coef), s.move, 0)
}

func (s *newtonFit) factor(scale float64) {
	copy(s.factors.lower, s.hessian)
	for j, q := range s.penalty {
		s.factors.lower[j*len(s.coef)+j] += scale * q
	}
	s.factors.factor(s.aliased)
	if scale == 0 && s.aliased == nil {
		s.aliased, s.startAliased = make([]bool, len(s.coef)), s.factors.aliased
		for j := range s.aliased {
			s.aliased[j] = s.factors.isAliased(j)
		}
	}
}

// direct finds the next step and returns its gain, the squared Newton decrement
// (Boyd and Vandenberghe, Convex Optimization, 2004, section 9.5).
func (s *newtonFit) direct(scale float64) float64 {
	s.penalty.descent(s.descent, s.fit, scale)
	copy(s.step, s.descent)
	s.factors.solve(s.step)
	return vec.Dot(s.step, s.descent)
}

func (s *newtonFit) solve(lambda, tolerance float64) bool {
	s.scale, s.tolerance, s.lastGain = lambda*s.mass, tolerance, math.Inf(1)
	s.factor(s.scale)
	return newton.Minimise(s.ctx, s, newtonLimits) == newton.Converged
}

// Propose computes a new Hessian only when the old one no longer shrinks the gain fast.
func (s *newtonFit) Propose() newton.Status {
	gain := s.direct(s.scale)
	if s.isHessianStale(gain, s.lastGain, s.tolerance) {
		s.updateHessian()
		s.factor(s.scale)
		gain = s.direct(s.scale)
	}
	if s.scale == 0 && s.factors.aliased > s.startAliased {
		return newton.Singular
	}
	if s.isNegligible(gain, s.lastGain, s.tolerance) {
		return newton.Converged
	}
	s.x.apply([][]float64{s.move}, [][]float64{s.step})
	s.lineSearch = s.searchAlong(gain, &s.quadraticStep)
	return newton.Running
}

func (s *newtonFit) Accept() bool {
	vec.Axpy(s.taken, s.step, s.coef)
	s.updateScores(s.fit)
	s.lastGain = s.gain
	return false
}

// startAtDiscriminant moves an unpenalised logistic fit from the constant to the linear
// discriminant (Efron, 1975), if that lowers the loss. This is Newton's first step, with the
// intercept set to keep the share of events. With rare events it saves several steps.
func (s *newtonFit) startAtDiscriminant() {
	s.factor(0)
	s.direct(0)
	s.x.apply([][]float64{s.move}, [][]float64{s.step})
	probabilities := s.start
	vec.Rescale(probabilities, s.move, -s.coef[0], 1)
	vec.Logistic(probabilities, probabilities)
	shift := s.coef[0] - models.Logit(vec.Dot(probabilities, s.weights)/s.mass)
	s.step[0] += shift
	vec.Rescale(s.move, s.move, -shift, 1)
	vec.Rescale(s.start, s.move, -s.coef[0], 1)
	if s.safeShare() == 1 && vec.LogLoss(s.y, s.start, s.weights) < s.lossWith(s.weights) {
		vec.Axpy(1, s.step, s.coef)
		s.eta, s.start = s.start, s.eta
		s.evaluate()
		s.updateScores(s.fit)
		s.updateHessian()
	}
}

// polish adds the step that solve found too small to be worth a pass over the
// data. Only the coefficients are valid afterwards.
func (s *newtonFit) polish() { vec.Axpy(1, s.step, s.coef) }

// separated reports whether an unpenalised logistic fit has no finite maximum (Albert and
// Anderson, 1984), although its gain is negligible. Under separation a Newton step still
// moves some rows' log-odds by about 1. At a maximum it moves none.
func (s *newtonFit) separated() bool {
	const saturated = 12 // nearer to 0, separated rows would still show a gain
	if !s.data.Binary || vec.MaxAbs(s.eta) < saturated {
		return false
	}
	s.updateHessian()
	s.factor(0)
	s.direct(0)
	s.x.apply([][]float64{s.move}, [][]float64{s.step})
	return s.factors.aliased > s.startAliased || vec.MaxAbs(s.move) > 0.1
}

// newtonFits solves several fits, one after the other.
type newtonFits []*newtonFit

func (all newtonFits) solve(lambda, tolerance float64) bool {
	converged := true
	for _, s := range all {
		converged = s.solve(lambda, tolerance) && converged
	}
	return converged
}
