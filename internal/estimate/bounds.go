package estimate

import (
	"slices"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/sensitivity"
	"drss/internal/estimate/survey"
	"drss/internal/result"
)

// A boundedSystem is an effect's system with the columns of a sensitivity analysis.
type boundedSystem struct {
	estimand.System
	bounds *sensitivity.Columns
}

func addBounds(system estimand.System, c *parameter.Columns) estimand.System {
	if s := c.Setup.Settings; !s.Sensitivity || s.Treatment == "" || !c.Setup.IsHeadline(c.Purpose) {
		return system
	}
	return boundedSystem{system, sensitivity.Add(c)}
}

func (b boundedSystem) Score(dst survey.Values, p *estimator.Predictions) {
	b.System.Score(dst, p)
	b.bounds.Score(dst, p)
}

func (summary *Summary) analyseSensitivity(s *estimand.Solver, estimates []result.Estimate) *result.Sensitivity {
	headline := estimates[0]
	var repeats []sensitivity.Effect
	for _, entry := range s.Entries {
		if b, ok := entry.System.(boundedSystem); ok {
			totals := entry.Columns.Totals(s.Domains[0])
			repeats = append(repeats, sensitivity.Effect{Parameter: b.Solve(totals)[0], Columns: b.bounds, Totals: totals})
		}
	}
	if repeats == nil {
		return sensitivity.OfMean(s.Setup, s.Domains[0], headline)
	}
	found := sensitivity.OfEffect(repeats, headline)
	found.Benchmarks = summary.Benchmarks
	if at := slices.IndexFunc(estimates, func(e result.Estimate) bool { return e.Name == "risk_ratio" }); at >= 0 {
		sensitivity.AddEValues(found, estimates[at])
	}
	return found
}
