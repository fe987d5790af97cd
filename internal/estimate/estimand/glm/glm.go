// Package glm estimates the coefficients of a regression of the outcome, or of its effect, on
// a few terms z: ψ = z·(s − zᵀθ) (Semenova and Chernozhukov, 2021).
package glm

import (
	"context"
	"encoding/gob"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/fault"
	"drss/internal/linalg"
	"drss/internal/num"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/vec"
)

func init() { gob.RegisterName("glm", Equation{}) }

// Equation holds the sample's coefficients. Scoring sums the residuals from those, which
// gives the table's own coefficients exactly.
type Equation struct {
	Terms []dataset.Term
	Names []string
	// Derivatives is the matrix D, by rows, for which the coefficients are the means of
	// D·z times the pseudo-outcome.
	Derivatives []float64
	// Pilots holds coefficients of z: those of the pooled predictions, then each repeat's.
	Pilots [][]float64
	// Naive holds the coefficients of the labeled rows alone.
	Naive []float64
}

// Fit is the estimand.
func Fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	var e Equation
	e.Terms, e.Names = listTerms(&f.On, f.TotalWeight)
	if len(e.Terms) > spec.MaxTerms {
		return nil, fault.Usage("%s gives %d coefficients, and the limit is %d; use fewer columns, or merge levels",
			option.On, len(e.Terms), spec.MaxTerms)
	}
	for arm := range f.Labeled {
		warnThinTerms(f, arm)
	}
	if err := e.checkIdentified(f); err != nil {
		return nil, err
	}
	f.Model.Terms = e.Terms
	if err := f.FitOutcome(ctx); err != nil {
		return nil, err
	}
	e.findPilots(f)
	return e, nil
}

func (e *Equation) findPilots(f *estimator.Fitter) {
	z := f.Predictions(estimator.Pooled).Terms
	q, total := len(z), vec.Sum(f.TotalWeight)
	inverse := linalg.PseudoInverse(linalg.Gram(z, f.TotalWeight))
	e.Derivatives = make([]float64, q*q)
	for k := range q {
		for j, v := range e.unstandardise(inverse[k*q:][:q]) {
			e.Derivatives[j*q+k] = v * total
		}
	}
	for repeat := estimator.Pooled; repeat < f.Setup.Repeats; repeat++ {
		scores := f.Predictions(repeat).Scores(f.Settings.Method, 0, 0)
		e.Pilots = append(e.Pilots, linalg.LeastSquares(z, scores, f.TotalWeight))
	}
	naive := linalg.LeastSquares(z, f.Y, f.LabeledWeight(0))
	if len(f.Labeled) > 1 {
		vec.Axpy(-1, linalg.LeastSquares(z, f.Y, f.LabeledWeight(1)), naive)
	}
	e.Naive = e.unstandardise(naive)
}

// unstandardise turns coefficients of the standardised terms into the columns'.
func (e Equation) unstandardise(b []float64) []float64 {
	raw := slices.Clone(b)
	for j, term := range e.Terms[1:] {
		raw[j+1] *= term.Scale
		raw[0] -= raw[j+1] * term.Center
	}
	return raw
}

// Question implements estimand.Equation.
func (Equation) Question(s *estimator.Setup) result.Question {
	q := result.Question{
		Title:   "Population regression of {outcome}",
		Target:  "the population least-squares regression of {outcome} on {on}",
		Subject: "the least-squares fit of {outcome}", Form: result.Coefficients, Addition: "regression coefficients",
		Procedure: "The coefficients are those of a least-squares fit to the rows' doubly robust scores.",
	}
	if s.Arms() > 1 {
		q.Title = "How the effect of {treatment} on {outcome} varies"
		q.Target = "the best linear approximation, in {on}, to the effect of {treatment} on {outcome}"
		q.Subject = "the least-squares fit of the effect of {treatment} on {outcome}"
	}
	return q
}

// Systems implements estimand.Equation.
func (Equation) Systems(s *estimator.Setup, use estimator.Use) int {
	return num.Indicator[int](s.IsHeadline(use))
}

// Report implements estimand.Equation.
func (e Equation) Report(dst *result.Result, s *estimand.Solver) {
	method, all := s.Setup.Settings.Method, s.Domains[0]
	for j, p := range s.Solve(method, 0, all) {
		dst.Estimates = append(dst.Estimates, s.Estimate(method, p, all))
		dst.Comparisons = append(dst.Comparisons,
			result.Estimate{Name: p.Name, Method: spec.LabeledMean, Estimate: num.OrNil(e.Naive[j])})
	}
}
