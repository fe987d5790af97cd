package irls

import (
	"math"
	"slices"

	"drss/internal/base/linalg"
	"drss/internal/base/newton"
	"drss/internal/base/num"
	"drss/internal/base/vec"
)

const (
	// firstReach bounds the Euclidean length of a step, until the coefficients are longer themselves.
	firstReach = 1.0
	// minCurvature keeps a row whose mean is at the end of its range in the information matrix.
	minCurvature = 1e-12
	// A fit has converged when the step is shorter than stepTolerance, and changes no
	// row's linear predictor η by more than linkTolerance·(1 + |η|).
	stepTolerance, linkTolerance = 1e-9, 1e-6
	// roundingShare bounds the objective's rounding error, as a share of the sizes of its terms.
	roundingShare = 1e-12
)

// A solver is a Problem as a newton.Problem.
type solver struct {
	Problem
	fit         Fit
	step, trial []float64
	// link, residual and curvature go by row, and belong to the point last evaluated.
	// The last two are weighted.
	link, residual, curvature []float64
	// ceiling is the current point's objective plus its rounding error, and trialCeiling is the trial's.
	ceiling, trialCeiling float64
}

func newSolver(p Problem) *solver {
	n, k := len(p.Y), len(p.Columns)
	s := &solver{
		Problem: p, fit: Fit{Coefficients: make([]float64, k)}, trial: make([]float64, k),
		link: make([]float64, n), residual: make([]float64, n), curvature: make([]float64, n),
	}
	objective, rounding := s.evaluate(s.fit.Coefficients)
	s.ceiling = objective + rounding
	return s
}

// evaluate sets the rows' derivatives at b. It returns the objective, up to a constant, and
// a bound on its rounding error. A Gaussian fit needs neither, since its one step is exact.
func (s *solver) evaluate(b []float64) (objective, rounding float64) {
	var size float64
	add := func(term float64) {
		objective += term
		size += math.Abs(term)
	}
	copy(s.link, s.Offset)
	for i, link := range linalg.Combine(s.link, s.Columns, b) {
		w, y := s.Weight[i], s.Y[i]
		if w == 0 {
			continue // its mean may overflow
		}
		mean := s.Family.Mean(link)
		residual, curvature := s.Family.derivatives(y, mean)
		s.residual[i], s.curvature[i] = w*residual, w*max(curvature, minCurvature)
		// The losses are those of McCullagh and Nelder, Generalized Linear Models, 1989, section 2.3.
		switch s.Family {
		case Poisson:
			add(w * mean)
			add(-w * y * link)
		case Gamma:
			add(w * y / mean)
			add(w * link)
		}
	}
	if s.Family == Binomial {
		add(vec.LogLoss(s.Y, s.link, s.Weight))
	}
	for j, penalty := range s.Penalty {
		add(penalty * b[j] * b[j] / 2)
	}
	for j, pull := range s.Pull {
		add(-pull * b[j])
	}
	return objective, roundingShare * size
}

// Propose solves information·step = score. It takes the last step itself: that one is
// exact for a Gaussian fit, and otherwise too short for the objective to judge.
func (s *solver) Propose() newton.Status {
	information, score := linalg.Gram(s.Columns, s.curvature), linalg.Dots(s.Columns, s.residual)
	for j, penalty := range s.Penalty {
		information.SetSym(j, j, information.At(j, j)+penalty)
		score[j] -= penalty * s.fit.Coefficients[j]
	}
	vec.Axpy(1, s.Pull, score)
	inverse, rank := linalg.Invert(information)
	s.fit.Inverse, s.step = inverse, linalg.Multiply(inverse, score)
	finite := num.IsFinite(vec.Sum(s.step))
	if finite && s.Family != Gaussian && !s.isStepNegligible() {
		return newton.Running
	}
	vec.Axpy(1, s.step, s.fit.Coefficients)
	// A direction that the information has lost gets no step, however far off its minimum is.
	if !finite || rank < len(s.Columns) && rank < s.designRank() {
		return newton.Singular
	}
	return newton.Converged
}

func (s *solver) stepLength() float64 { return math.Sqrt(vec.Dot(s.step, s.step)) }

func (s *solver) isStepNegligible() bool {
	if s.stepLength() >= stepTolerance {
		return false
	}
	for i, change := range linalg.Combine(make([]float64, len(s.link)), s.Columns, s.step) {
		if s.Weight[i] != 0 && math.Abs(change) > linkTolerance*(1+math.Abs(s.link[i])) {
			return false
		}
	}
	return true
}

// designRank is the number of directions in which the objective varies. It is the rank
// of the rows that have weight, all counted alike, with Pull as one more row.
func (s *solver) designRank() int {
	counted := slices.Clone(s.Weight)
	for i, w := range counted {
		counted[i] = num.Indicator[float64](w != 0)
	}
	gram := linalg.Gram(s.Columns, counted)
	if squares := vec.Dot(s.Pull, s.Pull); squares > 0 {
		scale := gram.Trace() / squares
		for j, pull := range s.Pull {
			for k, other := range s.Pull[:j+1] {
				gram.SetSym(j, k, gram.At(j, k)+scale*pull*other)
			}
		}
	}
	_, rank := linalg.Invert(gram)
	return rank
}

func (s *solver) Try(share float64) bool {
	copy(s.trial, s.fit.Coefficients)
	reach := max(firstReach, math.Sqrt(vec.Dot(s.trial, s.trial)))
	vec.Axpy(share*min(1, reach/s.stepLength()), s.step, s.trial)
	objective, rounding := s.evaluate(s.trial)
	s.trialCeiling = objective + rounding
	return num.IsFinite(objective) && objective <= s.ceiling
}

func (s *solver) Accept() bool {
	copy(s.fit.Coefficients, s.trial)
	s.ceiling = s.trialCeiling
	return false
}

func (s *solver) Reject() { s.evaluate(s.fit.Coefficients) }
