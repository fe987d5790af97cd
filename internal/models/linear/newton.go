package linear

import (
	"math"

	"drss/internal/models"
	"drss/internal/vec"
)

// A quadratic penalty is Σ q[j]·coef[j]²/2.
type quadratic []float64

// descent writes minus the gradient of the loss plus scale times the penalty.
func (q quadratic) descent(dst []float64, f *fit, scale float64) {
	for j, c := range f.coef {
		dst[j] = f.score[j] - scale*q[j]*c
	}
}

// take moves the fit along step, whose change of eta is in f.move. It reports
// whether that helped.
func (q quadratic) take(f *fit, step []float64, gain, scale float64) bool {
	share := f.advance(gain, func(share float64) (sum float64) {
		for j, c := range f.coef {
			c += share * step[j]
			sum += q[j] * c * c
		}
		return scale * sum / 2
	})
	vec.Axpy(share, step, f.coef)
	return share > 0
}

// newton solves one fit under a quadratic penalty by Newton's method. For
// least squares the steps after the first are iterative refinement, which
// wins back the digits that the cross-products lose.
type newton struct {
	*fit
	penalty       quadratic
	hessian       []float64
	factors       cholesky
	aliased       []bool // as found at the start, where all rows count alike
	startAliased  int
	descent, step []float64
}

// newNewton needs the fit's score to be up to date.
func newNewton(f *fit, penalty quadratic) *newton {
	k := len(f.coef)
	s := &newton{
		fit: f, penalty: penalty, hessian: f.floats(k * k), descent: f.floats(k), step: f.floats(k),
		factors: cholesky{size: k, lower: f.floats(k * k)},
	}
	s.updateHessian()
	return s
}

func (s *newton) updateHessian() {
	s.curvature(s.move)
	s.x.cross(s.hessian, len(s.coef), s.move, 0)
}

func (s *newton) factor(scale float64) {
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

// direct finds the next step and returns its gain, the squared Newton decrement.
func (s *newton) direct(scale float64) float64 {
	s.penalty.descent(s.descent, s.fit, scale)
	copy(s.step, s.descent)
	s.factors.solve(s.step)
	return vec.Dot(s.step, s.descent)
}

func (s *newton) solve(lambda, tolerance float64) bool {
	scale, last := lambda*s.mass, math.Inf(1)
	s.factor(scale)
	for range maxNewtonSteps {
		gain := s.direct(scale)
		if s.data.Binary && gain > tolerance*s.unit() && gain > goodProgress*last {
			s.updateHessian()
			s.factor(scale)
			gain = s.direct(scale)
		}
		switch {
		case s.ctx.Err() != nil, scale == 0 && s.factors.aliased > s.startAliased:
			return false
		case gain <= tolerance*s.unit(), gain <= noiseFloor*s.unit() && gain >= last:
			return true
		}
		s.x.apply([][]float64{s.move}, [][]float64{s.step})
		if !s.penalty.take(s.fit, s.step, gain, scale) {
			return false
		}
		s.updateScores(s.fit)
		last = gain
	}
	return false
}

// leap takes an unpenalised logistic fit from the constant to the linear
// discriminant: Newton's first step, with the intercept set to keep the share
// of events. With rare events the plain step gets that badly wrong, and several
// more go to mend it.
func (s *newton) leap() {
	s.factor(0)
	s.direct(0)
	s.x.apply([][]float64{s.move}, [][]float64{s.step})
	chances := s.start
	vec.Rescale(chances, s.move, -s.coef[0], 1)
	vec.Logistic(chances, chances)
	shift := s.coef[0] - models.Logit(vec.Dot(chances, s.weights)/s.mass)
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
func (s *newton) polish() { vec.Axpy(1, s.step, s.coef) }

// separated reports whether an unpenalised logistic fit that gains no more is
// only on its way to infinity. There a Newton step still moves the separated
// rows' log-odds by about 1; at a maximum it moves nothing.
func (s *newton) separated() bool {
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

// newtons solves several fits, one after the other.
type newtons []*newton

func (all newtons) solve(lambda, tolerance float64) bool {
	converged := true
	for _, s := range all {
		converged = s.solve(lambda, tolerance) && converged
	}
	return converged
}
