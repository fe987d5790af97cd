package diagnose

import (
	"cmp"
	"fmt"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// rowsWithOutcome is the noun for a row that has an outcome.
func rowsWithOutcome(s *estimator.Setup) string {
	if s.Data.Labeled == s.Data.Rows {
		return "row"
	}
	return cmp.Or(s.Words().Labeled, "labeled row")
}

// beingSeen is what a propensity is the probability of.
func beingSeen(s *estimator.Setup, arm int) string {
	if s.Data.Labeled == s.Data.Rows {
		return "being" + s.Coding.InArm(arm)
	}
	return cmp.Or(s.Words().Selection, "a label") + s.Coding.InArm(arm)
}

// A shortage is one way in which a domain's labels are too few.
type shortage struct {
	code warning.Code
	has  func(s *parameter.Support) bool
	// describe says what was seen in one domain, and ofMany in several subgroups.
	describe    func(s *parameter.Support, rows string) string
	ofMany      string
	consequence string
}

func (r reporter) shortages(arm int) []shortage {
	least, under := r.Tuning.FewLabels, ""
	switch r.Settings.Interval {
	case spec.Guarded:
		least = r.Tuning.FewLabelsIfGuarded
	case spec.Adjusted:
		if !r.KnownAll {
			least, under = r.Tuning.AdjustedLabels, fmt.Sprintf(" of %s adjusted", option.Interval)
		}
	}
	size := func(s *parameter.Support) float64 { return min(s.EffectiveSampleSize(arm), s.Labels(arm)) }
	return []shortage{{
		warning.FewLabels, func(s *parameter.Support) bool { return s.Labels(arm) < 2 },
		func(s *parameter.Support, rows string) string {
			if s.Labels(arm) == 0 {
				return "group " + fault.Quote(s.Label()) + " has no " + rowsWithOutcome(r.Setup) + "s" + r.Coding.InArm(arm)
			}
			return "there is only " + rows
		},
		"have under 2 " + rowsWithOutcome(r.Setup) + "s", "such a group has no interval",
	}, {
		warning.FewLabels,
		func(s *parameter.Support) bool {
			return s.Labels(arm) >= 2 && (size(s) < least || s.Labels(arm) < r.Tuning.FewLabels)
		},
		func(s *parameter.Support, rows string) string {
			return fmt.Sprintf("the %s give an effective sample size of %.3g", rows, size(s))
		},
		"have a small effective sample size",
		fmt.Sprintf("with so few, an interval%s can miss more often than its level says", under),
	}, {
		warning.NoEvents, func(s *parameter.Support) bool { return s.OneClass(arm) },
		func(s *parameter.Support, rows string) string {
			return fmt.Sprintf("the outcome is %.0f in all %s", s.Events(arm)/s.Labels(arm), rows)
		},
		"have only one value of the outcome", "the interval counts rows: it shows how many could still have another " +
			"value, and is no bound on the mean or total of an amount",
	}}
}

// warnFewLabels warns of each of a few domains, or once of many subgroups.
func (r reporter) warnFewLabels(domains []*parameter.Support, arm int) {
	const mostApart = 3
	for _, short := range r.shortages(arm) {
		var seen, names []string
		for _, s := range domains {
			if !short.has(s) {
				continue
			}
			rows := text.Count(int64(s.Labels(arm)), rowsWithOutcome(r.Setup)) + r.Coding.InArm(arm)
			if s.Group != "" {
				rows += " in group " + fault.Quote(s.Label())
			}
			seen, names = append(seen, short.describe(s, rows)), append(names, fault.Quote(s.Label()))
		}
		if len(seen) > mostApart {
			seen = []string{fmt.Sprintf("%s of the %s %s%s (%s)", text.Thousands(len(seen)), text.Count(len(domains), "group"),
				short.ofMany, r.Coding.InArm(arm), strings.Join(someOf(names), ", "))}
		}
		for _, what := range seen {
			remedy := r.MoreRows(arm)
			if domains[0].Group != "" {
				remedy = "merge groups, or " + remedy
			}
			r.warn(short.code, "%s; %s; %s", what, short.consequence, remedy)
		}
	}
}
