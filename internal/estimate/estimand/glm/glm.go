// Package glm estimates the coefficients of a regression of the outcome, or of its effect, on
// a few terms z: ψ = z·(s − μ(zᵀθ)), where μ is the family's inverse link (Semenova and Chernozhukov, 2021).
package glm

import (
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/irls"
	"drss/internal/base/num"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

func init() { gob.RegisterName("glm", Equation{}) }

// Equation holds pilot coefficients. Scoring sums the residuals from those, which
// gives the table's own coefficients: exactly for a line, and else to the second order.
type Equation struct {
	Terms []Scaling
	Names []string
	// Derivatives is the matrix D, by rows, for which the coefficients are the means of
	// D·z times the pseudo-outcome.
	Derivatives []float64
	// Information is the mean of μ′·z·zᵀ that D came from, by rows. It is nil if the fitting sample had
	// every row, so that D is the table's own.
	Information []float64
	// Pilots holds coefficients of z: those of the pooled predictions, then those of any repeats that the
	// method keeps apart. It is nil for a subgroup that cannot be fitted.
	Pilots [][]float64
	// Naive holds the coefficients of the labeled rows alone.
	Naive []float64
	// Omitted lists the levels whose rows are left out, each as the coefficients of z that give its indicator.
	Omitted [][]float64
	// Unknown lists the coefficients that the labels do not determine.
	Unknown []int
	// Groups holds the same for each subgroup.
	Groups []Equation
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
	if err := checkPartlyMeasured(f); err != nil {
		return nil, err
	}
	warnReversedTerms(f)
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
	samples, blank := domainSamples(f), e
	if err := e.fitAll(f, samples[0]); err != nil {
		return nil, err
	}
	e.Groups = blank.fitGroups(f, samples[1:])
	return e, nil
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
	facts := f.Sample.Outcomes[f.Index]
	if family != irls.Gaussian && facts.Least < 0 || family == irls.Binomial && facts.Greatest > 1 {
		low, high := num.Extremes(f.Y)
		low, high = cmp.Or(facts.Least, low), cmp.Or(facts.Greatest, high)
		needs := map[irls.Family]string{irls.Binomial: "from 0 to 1", irls.Poisson: "of 0 or more"}[family]
		return fmt.Errorf("the outcome %s runs from %.4g to %.4g, and %s %s needs values %s; use %[4]s linear",
			fault.Quote(f.Settings.Outcome), low, high, Family, Family.Of(&f.Settings), needs)
	}
	return nil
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

// standardise undoes unstandardise.
func (e Equation) standardise(raw []float64) []float64 {
	b := slices.Clone(raw)
	for j, term := range e.Terms[1:] {
		b[0] += raw[j+1] * term.Center
		b[j+1] /= term.Scale
	}
	return b
}

// unit is the vector of coefficients that is 1 in place j.
func (e Equation) unit(j int) []float64 {
	b := make([]float64, len(e.Terms))
	b[j] = 1
	return b
}

// contrast gives a column's coefficient as a sum of those of z.
func (e Equation) contrast(j int) (weights []float64) {
	for k := range e.Terms {
		weights = append(weights, e.unstandardise(e.unit(k))[j])
	}
	return weights
}

// inDomain returns the equation of a domain, and the place of its system.
func (e *Equation) inDomain(s *estimator.Setup, d int) (own *Equation, system int) {
	if d == 0 {
		return e, 0
	}
	return &e.Groups[d-1], 1 + s.Coding.GroupingOf(d-1)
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
	names := map[irls.Family]string{irls.Binomial: "logistic", irls.Poisson: "Poisson"}
	if name := names[familyOf(&s.Settings)]; name != "" {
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

// Systems implements estimand.Equation. The first is for all rows, and any others are for the groupings.
func (e Equation) Systems(s *estimator.Setup, purpose estimator.Purpose) int {
	systems := 1
	if len(e.Groups) > 0 {
		systems += len(s.Coding.AllGroupings())
	}
	return systems * num.Indicator[int](s.IsHeadline(purpose))
}

// Report implements estimand.Equation.
func (e Equation) Report(dst *result.Result, s *estimand.Solver) {
	for d, domain := range s.Domains {
		own, system := e.inDomain(s.Setup, d)
		for j, p := range s.Solve(s.Setup.Settings.Method, system, domain) {
			entry := s.Answer(p, domain, s.Linear(system, p, domain))
			naive := result.Estimate{Name: p.Name, Method: spec.LabeledMean, By: domain.By, Group: domain.Group}
			if entry.Estimate != nil && own.Information != nil && s.Setup.IsCensus() {
				naive.Estimate = new(*entry.Estimate)
			} else if entry.Estimate != nil {
				naive.Estimate = num.OrNil(own.Naive[j])
			}
			dst.Estimates, dst.Comparisons = append(dst.Estimates, entry), append(dst.Comparisons, naive)
		}
	}
	e.warnDrift(dst, s)
}
