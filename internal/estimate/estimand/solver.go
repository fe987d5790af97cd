package estimand

import (
	"slices"

	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/num"
	"drss/internal/result"
)

// A Solver turns a ledger's sums into parameters.
type Solver struct {
	*Ledger
	// Domains holds all rows first, and then each subgroup.
	Domains []*estimator.Support
}

// Solver takes the sums of the whole table.
func (l *Ledger) Solver(sums *survey.Sums) *Solver {
	s := &Solver{Ledger: l}
	for _, domain := range l.Layout.Domains(sums, l.Setup.Settings.By != "") {
		s.Domains = append(s.Domains, l.support.Over(domain))
	}
	return s
}

// EntriesOf lists a method's entries for a system: one, or one for each repeat.
func (s *Solver) EntriesOf(method string, system int) []Entry {
	return slices.DeleteFunc(slices.Clone(s.Entries), func(e Entry) bool {
		return e.Columns.Method != method || e.Index != system || e.Columns.Aside
	})
}

// Solve returns a system's parameters in a domain, pooled over a method's repeats.
func (s *Solver) Solve(method string, system int, domain *estimator.Support) []inference.Parameter {
	var repeats [][]inference.Parameter
	for _, e := range s.EntriesOf(method, system) {
		repeats = append(repeats, e.Solve(e.Columns.Totals(domain)))
	}
	return inference.PoolRepeats(repeats)
}

// Estimate gives a parameter its interval, as an entry of a result.
func (s *Solver) Estimate(method string, p inference.Parameter, domain *estimator.Support) result.Estimate {
	level := s.Setup.Settings.Level
	i := p.Interval(level)
	e := result.Estimate{
		Name: p.Name, Method: method, Arm: p.Arm, Group: domain.Group, Estimate: num.OrNil(i.Estimate),
		StdError: num.OrNil(i.StdError), CILow: num.OrNil(i.Low), CIHigh: num.OrNil(i.High), PValue: num.OrNil(i.PValue),
	}
	if e.StdError != nil || e.CILow != nil {
		e.Level, e.DF = level, num.OrNil(p.DF)
	}
	if e.StdError != nil && !p.LogScale {
		e.ModelVariance = p.ModelVariance
	}
	return e
}
