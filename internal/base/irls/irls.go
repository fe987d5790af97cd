// Package irls fits a generalised linear model with a few terms, by iteratively
// reweighted least squares (Nelder and Wedderburn, 1972).
package irls

import (
	"context"
	"math"

	"drss/internal/base/newton"
)

// A Family is a distribution of the outcome, with its link.
type Family int

// The families.
const (
	Gaussian Family = iota // the identity link
	Binomial               // the logit link
	Poisson                // the log link
	Gamma                  // the log link
)

// Mean is the inverse of the link.
func (f Family) Mean(link float64) float64 {
	switch f {
	case Binomial:
		return 1 / (1 + math.Exp(-link))
	case Poisson, Gamma:
		return math.Exp(link)
	}
	return link
}

// Curvature is the expected second derivative of a row's loss in the link.
func (f Family) Curvature(mean float64) float64 {
	switch f {
	case Binomial:
		return mean * (1 - mean)
	case Poisson:
		return mean
	}
	return 1
}

// derivatives are the first, negated, and the second of a row's loss in the link. For Gamma,
// steps by the observed or by the expected second derivative can overshoot, so it is their mean.
func (f Family) derivatives(y, mean float64) (residual, curvature float64) {
	if f == Gamma {
		return y/mean - 1, (1 + y/mean) / 2
	}
	return y - mean, f.Curvature(mean)
}

// A Problem is to minimise Σ wᵢ·loss(yᵢ, offsetᵢ + xᵢᵀb) + Σ penaltyⱼ·bⱼ²/2, where the loss
// is half the deviance.
type Problem struct {
	Family            Family
	Columns           [][]float64
	Y, Weight, Offset []float64
	Penalty           []float64
	// Pull, unless nil, takes Σ pullⱼ·bⱼ from the loss. It is Σ w·y·x of further outcomes.
	Pull []float64
}

// A Fit is the solution of a Problem.
type Fit struct {
	// Inverse is that of the penalised information matrix, by rows.
	Coefficients, Inverse []float64
	// Converged says that the coefficients are a minimum. It is false if there is no finite
	// one, as under separation, or if the solver did not reach it.
	Converged bool
}

// Solve takes Newton steps from 0, and halves any that raises the objective.
// Collinear terms share their coefficient, as the pseudo-inverse divides it.
func (p Problem) Solve() Fit {
	s := newSolver(p)
	s.fit.Converged = newton.Minimise(context.Background(), s, newton.Limits{Steps: 100, Halvings: 60}) == newton.Converged
	return s.fit
}
