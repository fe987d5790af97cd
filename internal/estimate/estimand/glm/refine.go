package glm

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"drss/internal/base/fault"
	"drss/internal/base/newton"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/result"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// drifting names the coefficients whose pilot is too far from the table's root. The drift is |Σ a·r| / Σ |a·r|
// over a coefficient's influence values. That is 0 at the root, and otherwise about the share by which
// the residuals in its variance are off.
func (e Equation) drifting(s *estimand.Solver, d int, limit float64) (names []string) {
	const rounding = 1e-12
	own, index := e.inDomain(s.Setup, d)
	if own.Information == nil {
		return nil
	}
	for _, entry := range s.EntriesOf(s.Setup.Settings.Method, index) {
		sys, t := entry.System.(*system), entry.Columns.Totals(s.Domains[d])
		n := sys.step(t)
		for j, change := range n.unstandardise(n.change) {
			allowed := limit * t.Total(*sys.terms[j].size) / t.Base()
			allowed += rounding * floats.Norm(n.from, 1) * floats.Norm(n.contrast(j), 1)
			if !(math.Abs(change) <= allowed) && !slices.Contains(n.Unknown, j) {
				names = append(names, n.Names[j])
			}
		}
	}
	return num.Distinct(names)
}

// Refine implements estimand.Refiner. While a coefficient drifts, every pilot takes its Newton step, and the
// derivatives become the table's.
func (e Equation) Refine(_ context.Context, r estimand.Refinement) (estimand.Equation, bool, error) {
	s, limit, drifts := r.Solver, r.Solver.Setup.Tuning.MaxDrift, false
	if s.Setup.IsCensus() {
		limit = s.Setup.Tuning.MaxExactDrift
	}
	for d := range s.Domains {
		drifts = drifts || e.drifting(s, d, limit) != nil
	}
	if !drifts {
		return e, false, nil
	}
	e.Groups = slices.Clone(e.Groups)
	for d, rows := range domainSamples(r.Fitter) {
		if own, index := e.inDomain(s.Setup, d); own.Pilots != nil {
			own.advance(rows, s.EntriesOf(s.Setup.Settings.Method, index), s.Domains[d])
		}
	}
	return e, true, nil
}

// advance moves the pilot of each of a domain's entries.
func (e *Equation) advance(rows sample, entries []estimand.Entry, domain *parameter.Support) {
	for _, indicator := range e.Omitted {
		rows.omit(indicator)
	}
	e.Pilots = slices.Clone(e.Pilots)
	for k, entry := range entries {
		t := entry.Columns.Totals(domain)
		n := entry.System.(*system).step(t)
		e.Pilots[entry.Columns.Repeat-estimator.Pooled] = n.end(rows.safeShare(n))
		if k == 0 {
			e.setDerivatives(n.inverse, t.Base())
			e.Information = n.information
			vec.Rescale(e.Information, e.Information, 0, 1/t.Base())
		}
	}
}

// safeShare halves a step until the sample's fitted means move at most twice as far as their slopes
// promise. The score along the step then ends no larger than it began.
func (s sample) safeShare(n step) (share float64) {
	const halvings = 60
	links, changes := s.combine(n.from), s.combine(n.change)
	newton.Backtrack(func(tried float64) bool {
		var moved, promised float64
		for i, weight := range s.population {
			if weight > 0 {
				mean, change := s.family.Mean(links[i]), tried*changes[i]
				moved += weight * change * (s.family.Mean(links[i]+change) - mean)
				promised += weight * change * change * s.family.Curvature(mean)
			}
		}
		share = tried
		return moved <= 2*promised
	}, halvings)
	return share
}

// warnDrift is for a table that could not be read until its coefficients settled.
func (e Equation) warnDrift(dst *result.Result, s *estimand.Solver) {
	const listed = 5
	var named []string
	for d, domain := range s.Domains {
		for _, name := range e.drifting(s, d, s.Setup.Tuning.MaxDrift) {
			name = fault.Quote(name)
			if d > 0 {
				name += " in group " + fault.Quote(domain.Label())
			}
			named = append(named, name)
		}
	}
	if named != nil {
		dst.Warnings = append(dst.Warnings, warning.NotConverged.New("the %s regression did not converge on the whole "+
			"table: its last step from the fitting sample was large for %s, so those numbers depend on which rows were "+
			"sampled; raise %s, or run it without stages, which reads the table until they settle",
			cmp.Or(Family.Of(&s.Setup.Settings), Linear), strings.Join(text.FirstOf(named, listed), ", "), option.FitRows))
	}
}
