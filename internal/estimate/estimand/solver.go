package estimand

import (
	"slices"

	"drss/internal/base/num"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
)

// A Solver turns a layout's sums into the parameters of one outcome.
type Solver struct {
	Setup   *estimator.Setup
	Entries []Entry
	// Domains holds all rows first, and then each subgroup.
	Domains []*parameter.Support
	family  *Family
}

// Solvers takes the sums of the whole table, and returns a solver for each outcome. Their answers
// are one family.
func (l *ColumnLayout) Solvers(sums *survey.Sums, family *Family) (solvers []*Solver) {
	coding := &l.Setup.Coding
	byGroup, partition := coding.Groups.Keys != nil, coding.AllGroupings()[0].Groups
	domains := l.Domains(sums, byGroup, partition, l.Setup.Strata(), l.Setup.DesignUnits())
	for k, setup := range l.Setup.All() {
		s := &Solver{Setup: setup, family: family}
		s.Entries = slices.DeleteFunc(slices.Clone(l.Entries), func(e Entry) bool { return e.Columns.Setup != setup })
		for d, domain := range domains {
			s.Domains = append(s.Domains, l.support[k].Over(domain))
			if k > 0 {
				solvers[0].Domains[d].Others = append(solvers[0].Domains[d].Others, s.Domains[d])
			}
		}
		solvers = append(solvers, s)
	}
	return solvers
}

// Linear is the function of the totals that a parameter of the chosen method follows.
func (s *Solver) Linear(system int, p inference.Parameter, domain *parameter.Support) survey.Linear {
	return survey.Linear{Totals: s.Totals(system, domain).Totals, Gradient: p.Gradient}
}

// Totals are those of a system under the chosen method, in its first repeat.
func (s *Solver) Totals(system int, domain *parameter.Support) parameter.Totals {
	return s.EntriesOf(s.Setup.Settings.Method, system)[0].Columns.Totals(domain)
}

// EntriesOf lists a method's entries for a system: one, or one for each repeat.
func (s *Solver) EntriesOf(method string, system int) []Entry {
	return slices.DeleteFunc(slices.Clone(s.Entries), func(e Entry) bool {
		return e.Columns.Method != method || e.Index != system || e.Columns.Aside
	})
}

// Solve returns a system's parameters in a domain, pooled over a method's repeats.
func (s *Solver) Solve(method string, system int, domain *parameter.Support) []inference.Parameter {
	var repeats [][]inference.Parameter
	for _, e := range s.EntriesOf(method, system) {
		repeats = append(repeats, e.Solve(e.Columns.Totals(domain)))
	}
	return inference.PoolRepeats(repeats)
}

// Estimate gives a parameter its interval, as an entry of a result.
func (s *Solver) Estimate(method string, p inference.Parameter, domain *parameter.Support) result.Estimate {
	return s.estimateAt(s.Setup.Settings.Level, method, p, domain)
}

func (s *Solver) estimateAt(
	level float64, method string, p inference.Parameter, domain *parameter.Support,
) result.Estimate {
	i := p.Interval(level)
	e := result.Estimate{
		Name: p.Name, Method: method, Arm: p.Arm, By: domain.By, Group: domain.Group, Category: p.Category,
		Estimate: num.OrNil(i.Estimate),
		StdError: num.OrNil(i.StdError), CILow: num.OrNil(i.Low), CIHigh: num.OrNil(i.High), PValue: num.OrNil(i.PValue),
	}
	if e.StdError != nil || e.CILow != nil {
		e.Level, e.DF = s.Setup.Settings.Level, num.OrNil(p.DF)
	}
	if e.StdError != nil && !p.LogScale {
		e.ModelVariance = p.ModelVariance
	}
	return e
}
