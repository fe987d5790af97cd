// Package estimand says what a question must provide, and solves its equations. Every estimand is the
// root θ of Σ wᵢ·ψᵢ(θ) = 0, where ψ is built from pseudo-outcomes. A question gives those scores and their
// derivatives. The variances come from the packages estimator and inference.
package estimand

import (
	"context"

	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/scan"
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
	System(index int, columns *parameter.Columns) System
	// Report adds the estimates and their comparisons to a result.
	Report(dst *result.Result, s *Solver)
}

// A Refiner is an Equation whose pilot, if it comes from a sample, may be too far from the table's own root.
// Stages score a table only once, so its Report must warn where that is so.
type Refiner interface {
	// Refine returns the equation as the table's totals improve it. again says that the totals no longer
	// belong to it, so that the table must be scored again. It is not called if the sample has every row.
	Refine(ctx context.Context, r Refinement) (refined Equation, again bool, err error)
}

// A Refinement is what is known of the first outcome once a table has been scored.
type Refinement struct {
	Fitter *estimator.Fitter
	Solver *Solver
	// Scanner reads the table again, for what the totals do not show.
	Scanner *scan.Scanner
}

// A System is equations whose parameters are estimated together.
type System interface {
	// Score writes each row's w·ψ(θ₀), and whatever else Solve needs the totals of.
	Score(dst survey.Values, p *estimator.Predictions)
	// Solve returns the parameters in one domain. The first is the headline.
	Solve(t parameter.Totals) []inference.Parameter
}

// A Transformer is an Equation whose targets have a Function. Stage files cannot hold those, so it gives
// them again.
type Transformer interface {
	// Transform returns the Function of a target, or nil.
	Transform(s *estimator.Setup, target int) func(y float64) float64
}

// RestoreTargets gives the targets of a stored setup their functions.
func RestoreTargets(s *estimator.Setup, e Equation) {
	transformer, ok := e.(Transformer)
	if !ok {
		return
	}
	for _, own := range s.All() {
		for target := range own.Targets {
			own.Targets[target].Function = transformer.Transform(own, target)
		}
	}
}
