package linear

import (
	"drss/internal/base/newton"
	"drss/internal/base/vec"
)

const maxConjugateSteps = 3000

// conjugate solves fits under a quadratic penalty without forming a Hessian,
// by preconditioned conjugate gradients (Polak and Ribière, 1969).
// The fits step together, so that two passes over
// the design serve them all.
type conjugate struct {
	*problem
	penalty  quadratic
	searches []*search
}

// A search is one fit's state in conjugate.
type search struct {
	*fit
	descent, scaled, step []float64 // scaled is descent after preconditioning
	diagonal              []float64 // of the Hessian of the centred terms, roughly
	gain                  float64   // descent·scaled, or 0 before the first step
	proposed              quadraticStep
}

// newConjugate needs the fits' scores to be up to date.
func newConjugate(fits []*fit, penalty quadratic) *conjugate {
	c := &conjugate{problem: fits[0].problem, penalty: penalty}
	for _, f := range fits {
		k := len(f.coef)
		c.searches = append(c.searches, &search{
			fit: f, descent: c.floats(k), scaled: c.floats(k), step: c.floats(k), diagonal: c.floats(k),
		})
	}
	return c
}

func (c *conjugate) solve(lambda, tolerance float64) bool {
	for _, s := range c.searches {
		s.gain = 0
	}
	open := append([]*search(nil), c.searches...)
	fits, moves, steps := make([]*fit, len(open)), make([][]float64, len(open)), make([][]float64, len(open))
	converged := true
	for round := 0; round < maxConjugateSteps && c.ctx.Err() == nil; round++ {
		n := 0
		for _, s := range open {
			if round == 0 || c.data.Binary && round%20 == 0 {
				s.updateDiagonal()
			}
			s.turn(c.penalty, lambda*s.mass)
			if s.gain > tolerance*s.unit() {
				open[n], fits[n], moves[n], steps[n] = s, s.fit, s.move, s.step
				n++
			}
		}
		open = open[:n]
		if n == 0 {
			return converged
		}
		c.x.apply(moves[:n], steps[:n])
		for _, s := range open {
			converged = s.walk(c.penalty, lambda*s.mass) && converged
		}
		c.updateScores(fits[:n]...)
	}
	return false
}

// updateDiagonal also makes the next step start afresh.
func (s *search) updateDiagonal() {
	s.curvature(s.move)
	total := vec.Sum(s.move)
	for j, t := range s.x.terms {
		if t.values == nil {
			s.diagonal[j] = sumAt(s.move, t.rows) * (1 - t.mean)
		} else {
			s.diagonal[j] = total * t.spread * t.spread
		}
	}
	s.diagonal[0], s.gain = total, 0
}

// turn finds the next conjugate direction. It restarts from the preconditioned gradient
// if that direction descends too little.
func (s *search) turn(penalty quadratic, scale float64) {
	penalty.descent(s.descent, s.fit, scale)
	overlap := vec.Dot(s.descent, s.scaled)
	s.scaled[0] = s.descent[0] / s.diagonal[0]
	for j := 1; j < len(s.coef); j++ {
		mean := s.store[j].mean
		s.scaled[j] = (s.descent[j] - mean*s.descent[0]) / (s.diagonal[j] + scale*penalty[j])
		s.scaled[0] -= mean * s.scaled[j]
	}
	gain, keep := vec.Dot(s.descent, s.scaled), 0.0
	if s.gain > 0 {
		keep = max(0, (gain-overlap)/s.gain)
	}
	s.gain = gain
	vec.Rescale(s.step, s.step, 0, keep)
	vec.Axpy(1, s.scaled, s.step)
	if vec.Dot(s.step, s.descent) < gain/2 {
		copy(s.step, s.scaled)
	}
}

// walk takes a one-dimensional Newton step along the direction. It reports whether the objective fell.
func (s *search) walk(penalty quadratic, scale float64) bool {
	h := s.temporary(len(s.y))
	s.curvature(h)
	_, bend := vec.Moments(s.move, h, 0)
	_, penaltyBend := vec.Moments(s.step, penalty, 0)
	slope := vec.Dot(s.step, s.descent)
	length := slope / (bend + scale*penaltyBend)
	step := s.descent // free until the next turn
	vec.Rescale(step, s.step, 0, length)
	vec.Rescale(s.move, s.move, 0, length)
	s.proposed = quadraticStep{penalty: penalty, scale: scale, from: s.coef, step: step}
	line := s.searchAlong(length*slope, &s.proposed)
	descended := newton.Backtrack(line.Try, newtonLimits.Halvings)
	if !descended {
		line.Reject()
		return false
	}
	vec.Axpy(line.taken, step, s.coef)
	return true
}
