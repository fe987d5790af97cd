package estimand

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/shell"
	"drss/internal/base/text"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// Items compares subgroups on the clusters that they share, as models are compared on the items that
// both answered.
type Items struct {
	solver   *Solver
	domains  []*parameter.Support
	profiles []survey.Profile // by subgroup
}

// Items takes the subgroups of one grouping, and compares their headlines.
func (s *Solver) Items(domains []*parameter.Support) Items {
	items := Items{s, domains, make([]survey.Profile, len(domains))}
	if !s.Setup.Design.Traits().ClusteredLabels {
		return items
	}
	for g, domain := range domains {
		t, gradient := s.Totals(0, domain), s.Solve(s.Setup.Settings.Method, 0, domain)[0].Gradient
		if gradient == nil {
			gradient = t.NewGradient()
		}
		items.profiles[g] = t.Profile(gradient)
	}
	return items
}

// A shortfall is what one subgroup lacks of another's clusters.
type shortfall struct {
	other int
	survey.Side
	shared int
}

// Unequal says which subgroups lack enough of the others' clusters to matter, or returns "". Few labels
// can hide that those clusters differ from the rest, so their number alone counts too.
func (it Items) Unequal() string {
	differs := func(m *survey.Matching) bool { return m.Sides[0].Reduced+m.Sides[1].Reduced > 0 }
	if it.describe(it.besideLargest(), differs) == "" { // which spares the usual table all pairs
		return ""
	}
	var pairs [][2]int
	sharing := map[int]bool{}
	for a, first := range it.profiles {
		for b, second := range it.profiles[:a] {
			if m := survey.Match(first, second); it.shareItems(&m) {
				pairs, sharing[a], sharing[b] = append(pairs, [2]int{a, b}), true, true
			}
		}
	}
	if 2*len(sharing) <= len(it.profiles) {
		return ""
	}
	return it.describe(pairs, func(m *survey.Matching) bool {
		lost := max(m.Sides[0].Lost, m.Sides[1].Lost)
		return m.Regular && lost >= it.solver.Setup.Tuning.UnsharedShare || it.shifts(m)
	})
}

// shareItems reports whether two subgroups share most clusters, and more than a few.
func (it Items) shareItems(m *survey.Matching) bool {
	return m.SharesMost() && m.Shared >= it.solver.Setup.Tuning.FewClusters
}

// besideLargest pairs each subgroup with the one that has the most clusters.
func (it Items) besideLargest() (pairs [][2]int) {
	largest := 0
	for g, profile := range it.profiles {
		if len(profile) > len(it.profiles[largest]) {
			largest = g
		}
	}
	for g := range it.profiles {
		if g != largest {
			pairs = append(pairs, [2]int{g, largest})
		}
	}
	return pairs
}

// shifts reports whether matching moves a difference by a real part of its standard error, and by more
// than chance would in any of the pairs.
func (it Items) shifts(m *survey.Matching) bool {
	limits, k := it.solver.Setup.Tuning, float64(len(it.profiles))
	critical := inference.Critical(1-limits.ItemsLevel/(k*(k-1)/2), math.Inf(1))
	return math.Abs(m.Shift) > max(limits.ItemShiftSEs*math.Sqrt(max(0, m.Variance)), critical*math.Sqrt(m.ShiftVariance))
}

// describe gives each subgroup's greatest shortfall among the pairs that matter, the greatest first.
func (it Items) describe(pairs [][2]int, matters func(*survey.Matching) bool) string {
	const listed = 3
	worst := map[int]shortfall{}
	for _, pair := range pairs {
		a, b := pair[0], pair[1]
		m := survey.Match(it.profiles[a], it.profiles[b])
		if !matters(&m) {
			continue
		}
		lacking, found := b, shortfall{a, m.Sides[0], m.Shared}
		if m.Sides[1].Lost > found.Lost {
			lacking, found = a, shortfall{b, m.Sides[1], m.Shared}
		}
		if found.Lost > worst[lacking].Lost {
			worst[lacking] = found
		}
	}
	byLoss := func(a, b int) int { return cmp.Or(cmp.Compare(worst[b].Lost, worst[a].Lost), a-b) }
	var said []string
	for _, g := range slices.SortedFunc(maps.Keys(worst), byLoss) {
		short, amount := worst[g], "no rows"
		if short.Reduced > len(short.Kept)-short.shared {
			amount = "too few rows"
		}
		said = append(said, fmt.Sprintf("%s has %s for %s of the %s that %s has", it.name(g), amount,
			text.Thousands(short.Reduced), text.Count(len(short.Kept), "value"), it.name(short.other)))
	}
	if said == nil {
		return ""
	}
	return fmt.Sprintf("in column %s, %s", fault.Quote(it.solver.Setup.Settings.Cluster),
		strings.Join(text.FirstOf(said, listed), ", "))
}

func (it Items) name(group int) string { return fault.Quote(it.domains[group].Label()) }

// Difference is the mean of subgroup a less that of b, both over the clusters that they share. It has no
// value if either has no label there.
func (it Items) Difference(name string, a, b int) inference.Parameter {
	s, m := it.solver, survey.Match(it.profiles[a], it.profiles[b])
	if m.Shared == 0 {
		return inference.Point(name, math.NaN())
	}
	var means []inference.Parameter
	var functions []survey.Linear
	for k, g := range []int{a, b} {
		domain := it.domains[g]
		if m.Sides[k].Reduced > 0 {
			domain = domain.Reweighted(m.Sides[k].Kept)
		}
		means = append(means, s.Solve(s.Setup.Settings.Method, 0, domain)[0])
		functions = append(functions, s.Linear(0, means[k], domain))
	}
	if means[0].Gradient == nil || means[1].Gradient == nil {
		return inference.Point(name, means[0].Value-means[1].Value)
	}
	joint := inference.NewJoint(means, survey.Covariance(functions), s.Totals(0, s.Domains[0]).DF())
	return inference.Contrast(joint, name, inference.Difference, joint.Parameters[0], joint.Parameters[1])
}

// WarnUnequalItems is for a question that only sets its subgroups side by side. It warns where the clusters
// are items, and those that a subgroup lacks are shown to move its headline.
func (s *Solver) WarnUnequalItems(dst *result.Result) {
	settings := &s.Setup.Settings
	domains := s.Domains[1:]
	if settings.Cluster == "" || len(domains) == 0 {
		return
	}
	for _, grouping := range s.Setup.Coding.AllGroupings() {
		items := s.Items(domains[:grouping.Groups])
		domains = domains[grouping.Groups:]
		matters := func(m *survey.Matching) bool { return items.shareItems(m) && m.Regular && items.shifts(m) }
		seen := items.describe(items.besideLargest(), matters)
		if seen == "" {
			continue
		}
		by := cmp.Or(grouping.By, settings.By)
		dst.Warnings = append(dst.Warnings, warning.UnequalItems.New("%s, and those differ from the rest; each estimate "+
			"is of its group's own rows, so the gaps between groups and their test partly show which rows those are; "+
			"%s compares means on the values that both groups have", seen,
			shell.Join("drss", "rank", option.By.String(), by, option.Cluster.String(), settings.Cluster)))
	}
}
