package estimate

import (
	"slices"

	"drss/internal/base/fault"
	"drss/internal/estimate/estimator"
	"drss/internal/result"
	"drss/internal/warning"
)

// joinOutcomes makes one result of those of several outcomes. Each entry then names its outcome,
// unless the question combines them.
func joinOutcomes(setup *estimator.Setup, results []*result.Result) *result.Result {
	if len(results) == 1 {
		return results[0]
	}
	r, names := *results[0], []string{}
	r.Estimates, r.Comparisons, r.Tests = nil, []result.Estimate{}, nil
	r.Diagnostics.Learners, r.Diagnostics.Arms = []result.LearnerFit{}, nil
	for k, own := range setup.All() {
		from, d, entryName := results[k], &r.Diagnostics, own.Name
		if r.Question.CombinesOutcomes {
			entryName = ""
		}
		r.Estimates = appendNamed(r.Estimates, from.Estimates, func(e *result.Estimate) { e.Outcome = entryName })
		r.Comparisons = appendNamed(r.Comparisons, from.Comparisons, func(e *result.Estimate) { e.Outcome = entryName })
		r.Tests = appendNamed(r.Tests, from.Tests, func(t *result.GroupTest) { t.Outcome = entryName })
		d.Learners = appendNamed(d.Learners, from.Diagnostics.Learners, func(l *result.LearnerFit) { l.Outcome = own.Name })
		d.Arms = appendNamed(d.Arms, from.Diagnostics.Arms, func(a *result.ArmDiagnostics) { a.Outcome = own.Name })
		d.EffectiveSampleSize = min(d.EffectiveSampleSize, from.Diagnostics.EffectiveSampleSize)
		r.Data.Outcomes = append(r.Data.Outcomes,
			result.Count{Name: own.Name, Rows: from.Data.Rows, Labeled: from.Data.Labeled})
		names = append(names, own.Name)
	}
	ofGroup := func(e result.Estimate) int { return min(1, len(e.Group)) }
	slices.SortStableFunc(r.Estimates, func(a, b result.Estimate) int { return ofGroup(a) - ofGroup(b) })
	r.Warnings = joinWarnings(names, results)
	return &r
}

func appendNamed[T any](dst, list []T, name func(*T)) []T {
	for _, item := range list {
		name(&item)
		dst = append(dst, item)
	}
	return dst
}

// joinWarnings gives each warning once, and names its outcomes unless it is about all.
func joinWarnings(names []string, results []*result.Result) []warning.Warning {
	joined, seen := []warning.Warning{}, map[warning.Warning]bool{}
	for _, r := range results {
		for _, w := range r.Warnings {
			if seen[w] {
				continue
			}
			var about []string
			for k, other := range results {
				if slices.Contains(other.Warnings, w) {
					about = append(about, names[k])
				}
			}
			seen[w] = true
			if len(about) < len(names) {
				w.Message = "for " + fault.List(about) + ", " + w.Message
			}
			joined = append(joined, w)
		}
	}
	return joined
}
