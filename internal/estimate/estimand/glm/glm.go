// Package glm estimates the coefficients of a regression of the outcome, or of its effect, on
// a few terms z: ψ = z·(s − μ(zᵀθ)), where μ is the family's inverse link (Semenova and Chernozhukov, 2021).
package glm

import (
	"context"
	"encoding/gob"
	"fmt"
	"math"
	"slices"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/fault"
	"drss/internal/irls"
	"drss/internal/linalg"
	"drss/internal/num"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/vec"
)

func init() { gob.RegisterName("glm", Equation{}) }

// Equation holds the sample's coefficients. Scoring sums the residuals from those, which
// gives the table's own coefficients: exactly for a line, and else to the second order.
type Equation struct {
	Terms []Scaling
	Names []string
	// Derivatives is the matrix D, by rows, for which the coefficients are the means of
	// D·z times the pseudo-outcome.
	Derivatives []float64
	// Pilots holds coefficients of z: those of the pooled predictions, then each repeat's.
	Pilots [][]float64
	// Naive holds the coefficients of the labeled rows alone.
	Naive []float64
}

// A Scaling standardises a term: z = (x − Center)·Scale.
type Scaling struct{ Center, Scale float64 }

func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	if len(f.Labeled) > 2 {
		return nil, fault.Usage("drss regress needs two arms, but column %s has %d", fault.Quote(f.Settings.Treatment),
			len(f.Labeled))
	}
	if err := checkOutcome(f); err != nil {
		return nil, err
	}
	var e Equation
	f.Model.Terms, e.Names = listTerms(&f.On, f.Population)
	for _, term := range f.Model.Terms {
		e.Terms = append(e.Terms, Scaling{Center: term.Center, Scale: term.Scale})
	}
	if len(e.Terms) > MaxTerms {
		return nil, fault.Usage("%s gives %d coefficients, and the limit is %d; use fewer columns, or merge levels",
			option.On, len(e.Terms), MaxTerms)
	}
	for arm := range f.Labeled {
		warnThinTerms(f, arm)
	}
	if err := e.checkIdentified(f); err != nil {
		return nil, err
	}
	if err := f.FitOutcome(ctx); err != nil {
		return nil, err
	}
	err := e.findPilots(f)
	return e, err
}

func familyOf(s *spec.Settings) irls.Family {
	switch Family.Of(s) {
	case Logistic:
		return irls.Binomial
	case Poisson:
		return irls.Poisson
	}
	return irls.Gaussian
}

func checkOutcome(f *estimator.Fitter) error {
	family := familyOf(&f.Settings)
	low, high := num.Extremes(f.Y)
	if family != irls.Gaussian && low < 0 || family == irls.Binomial && high > 1 {
		needs := map[irls.Family]string{irls.Binomial: "from 0 to 1", irls.Poisson: "of 0 or more"}[family]
		return fmt.Errorf("the outcome %s runs from %.4g to %.4g, and %s %s needs values %s; use %[4]s linear",
			fault.Quote(f.Settings.Outcome), low, high, Family, Family.Of(&f.Settings), needs)
	}
	return nil
}

// solve finds the root of Σ z·(scores − weight·μ(zᵀθ)).
func solve(family irls.Family, z [][]float64, scores, weight []float64) irls.Fit {
	zeros := make([]float64, len(weight))
	return irls.Problem{
		Family: family, Columns: z, Y: zeros, Offset: zeros, Weight: weight, Pull: linalg.Dots(z, scores),
	}.Solve()
}

func (e *Equation) findPilots(f *estimator.Fitter) error {
	z := f.Predictions(estimator.Pooled).Terms
	q, total := len(z), vec.Sum(f.Population)
	for repeat := estimator.Pooled; repeat < f.Setup.Repeats; repeat++ {
		scores := f.Predictions(repeat).WeightedScores(f.Settings.Method, 0, 0)
		vec.Mul(scores, scores, f.SubsampleWeight)
		fit := solve(familyOf(&f.Settings), z, scores, f.Population)
		if used := repeat == estimator.Pooled || f.Settings.Method != spec.Calibrated; used && !fit.Converged {
			return fmt.Errorf("the %s regression has no finite coefficients, as when all labels in a level or a range are "+
				"alike; merge levels, use fewer columns in %s, or label more rows", Family.Of(&f.Settings), option.On)
		}
		e.Pilots = append(e.Pilots, fit.Coefficients)
		if repeat != estimator.Pooled {
			continue
		}
		e.Derivatives = make([]float64, q*q)
		for k := range q {
			for j, v := range e.unstandardise(fit.Inverse[k*q:][:q]) {
				e.Derivatives[j*q+k] = v * total
			}
		}
	}
	naive := fitLabels(f, z, 0)
	if len(f.Labeled) > 1 {
		vec.Axpy(-1, fitLabels(f, z, 1), naive)
	}
	e.Naive = e.unstandardise(naive)
	return nil
}

// fitLabels gives the coefficients of an arm's labeled rows alone, or NaN if they are not finite.
func fitLabels(f *estimator.Fitter, z [][]float64, arm int) []float64 {
	weight, weighted := f.LabeledWeight(arm), make([]float64, f.Len())
	for _, i := range f.Labeled[arm] {
		weighted[i] = weight[i] * f.Y[i]
	}
	if fit := solve(familyOf(&f.Settings), z, weighted, weight); fit.Converged {
		return fit.Coefficients
	}
	return slices.Repeat([]float64{math.NaN()}, len(z))
}

// pilot returns the coefficients of a repeat, or of the pooled predictions.
func (e Equation) pilot(repeat int) []float64 { return e.Pilots[repeat-estimator.Pooled] }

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
		Procedure: "The coefficients are those of a least-squares fit to the rows' doubly robust scores " +
			"(Semenova and Chernozhukov, 2021).",
	}
	if name := map[irls.Family]string{irls.Binomial: "logistic", irls.Poisson: "Poisson"}[familyOf(&s.Settings)]; name != "" {
		q.Title, q.Subject = "Population "+name+" regression of {outcome}", "the "+name+" regression of {outcome}"
		q.Target = "the population " + name + " regression of {outcome} on {on}"
		q.Procedure = "The coefficients solve that regression's equations, with the rows' doubly robust scores " +
			"in the place of the outcome."
	}
	if s.Arms() > 1 {
		q.Title = "How the effect of {treatment} on {outcome} varies"
		q.Target = "the best linear approximation, in {on}, to the effect of {treatment} on {outcome}"
		q.Subject = "the least-squares fit of the effect of {treatment} on {outcome}"
	}
	return q
}

// Systems implements estimand.Equation.
func (Equation) Systems(s *estimator.Setup, purpose estimator.Purpose) int {
	return num.Indicator[int](s.IsHeadline(purpose))
}

// Report implements estimand.Equation.
func (e Equation) Report(dst *result.Result, s *estimand.Solver) {
	method, all := s.Setup.Settings.Method, s.Domains[0]
	for j, p := range s.Solve(method, 0, all) {
		dst.Estimates = append(dst.Estimates, s.Answer(p, all, s.Linear(0, p, all)))
		dst.Comparisons = append(dst.Comparisons,
			result.Estimate{Name: p.Name, Method: spec.LabeledMean, Estimate: num.OrNil(e.Naive[j])})
	}
}
