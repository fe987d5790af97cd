// Package estimand says what a question must provide, and solves its equations. Every estimand is the
// root θ of Σ wᵢ·ψᵢ(θ) = 0, where ψ is built from pseudo-outcomes. A question gives those scores and their
// derivatives. The variances come from the packages estimator and inference.
package estimand

import (
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
)

// An Equation is plain data, which a stage file holds as it is. So its type is registered with
// encoding/gob under a fixed name, its fields keep their names, and their types are its package's own.
type Equation interface {
	// Question puts the estimand into words.
	Question(s *estimator.Setup) result.Question
	// Systems is the number of systems that are solved apart under a purpose. It must be at
	// least 1 for the first outcome's headline, and may otherwise be 0.
	Systems(s *estimator.Setup, purpose estimator.Purpose) int
	// System declares the columns of one of them.
	System(index int, columns *estimator.Columns) System
	// Report adds the estimates and their comparisons to a result.
	Report(dst *result.Result, s *Solver)
}

// A System is equations whose parameters are estimated together.
type System interface {
	// Score writes each row's w·ψ(θ₀), and whatever else Solve needs the totals of.
	Score(dst survey.Values, p *estimator.Predictions)
	// Solve returns the parameters in one domain. The first is the headline.
	Solve(t estimator.Totals) []inference.Parameter
}
