// Package rank puts groups in the order of their means, and compares them in pairs.
package rank

import (
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

func init() { gob.RegisterName("rank", Equation{}) }

// Equation is that of the groups' means.
type Equation struct {
	// Control is the group that the others are compared with, or None for all pairs.
	Control int
	// MatchesItems says that groups with unequal clusters are compared on those that they share.
	MatchesItems bool
}

func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	groups, s := &f.Coding.Groups, &f.Settings
	if n := len(groups.Keys); n < 2 || n > MaxGroups {
		return nil, fmt.Errorf("drss rank takes 2 to %d groups, and column %s has %d", MaxGroups, fault.Quote(s.By), n)
	}
	e := Equation{Control: dataset.None, MatchesItems: s.Cluster != ""}
	if s.Control != "" {
		named := func(name string) bool { return table.LevelKey(name) == table.LevelKey(s.Control) }
		e.Control = max(slices.IndexFunc(groups.Keys, named), slices.IndexFunc(groups.Names, named))
		if e.Control < 0 {
			return nil, fault.Usage("%s %s is not a value of column %s; %s", option.Control, fault.Quote(s.Control),
				fault.Quote(s.By), fault.Suggest(s.Control, groups.Names))
		}
	}
	f.OnlyGroups = true
	return e, f.FitOutcome(ctx)
}

// Question implements estimand.Equation.
func (Equation) Question(s *estimator.Setup) result.Question {
	q := mean.Equation{}.Question(s)
	q.Title, q.Form, q.Addition = "Ranking of {by} by {outcome}", result.Ranking, "ranks"
	q.Quantities[differenceName] = "Difference"
	q.Target += " in each level of {by}, and their ranks,"
	q.Procedure = "The ranges of ranks hold jointly, and come from a step-down test of all pairs " +
		"(Mogstad, Romano, Shaikh and Wilhelm, 2024)."
	if LowestFirst.Of(&s.Settings) {
		q.Direction = "The lowest mean ranks first, so a difference below 0 favours the group on the left."
	}
	return q
}

// Systems implements estimand.Equation.
func (Equation) Systems(*estimator.Setup, estimator.Purpose) int { return 1 }

// System implements estimand.Equation.
func (Equation) System(index int, columns *parameter.Columns) estimand.System {
	return mean.Equation{}.System(index, columns)
}

// Report lists the groups, the best first, and then their differences. A group without a standard
// error comes last, and may have any rank.
func (e Equation) Report(dst *result.Result, s *estimand.Solver) {
	settings, domains := &s.Setup.Settings, s.Domains[1:]
	means, order := make([]inference.Parameter, len(domains)), make([]int, len(domains))
	for g, domain := range domains {
		means[g], order[g] = s.Solve(settings.Method, 0, domain)[0], g
	}
	joint, usable := s.Joint(means)
	compared := e.comparison(dst, ofOwnRows{s, means, joint, usable})
	ranges, sign := slices.Repeat([]inference.Range{{Low: 1, High: len(means)}}, len(means)), -1.0
	if LowestFirst.Of(settings) {
		sign = 1
	}
	if len(usable) > 1 {
		for k, r := range compared.ranks(settings.Level) {
			if LowestFirst.Of(settings) {
				r = inference.Range{Low: len(usable) + 1 - r.High, High: len(usable) + 1 - r.Low}
			}
			ranges[usable[k]] = inference.Range{Low: r.Low, High: r.High + len(means) - len(usable)}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(min(0, slices.Index(usable, b))-min(0, slices.Index(usable, a)),
			cmp.Compare(sign*compared.standing(a), sign*compared.standing(b)),
			cmp.Compare(sign*means[a].Value, sign*means[b].Value))
	})
	for _, g := range order {
		entry := s.Answer(means[g], domains[g], s.Linear(0, means[g], domains[g]))
		entry.RankLow, entry.RankHigh = ranges[g].Low, ranges[g].High
		dst.Estimates = append(dst.Estimates, entry)
		s.Compare(dst, domains[g], 1)
	}
	for _, pair := range e.pairs(order) {
		p, parts := compared.difference(pair[0], pair[1])
		p.Tested = true
		entry := s.Answer(p, domains[pair[0]], parts...)
		entry.Versus = domains[pair[1]].Group
		dst.Estimates = append(dst.Estimates, entry)
	}
	s.TestGroups(dst, means)
	s.SetBinaryRange(dst, 0, 1, "mean")
	s.SetBinaryRange(dst, -1, 1, "difference")
}

// comparison turns to the shared items, with a warning, if a group lacks enough of them to matter.
func (e Equation) comparison(dst *result.Result, own ofOwnRows) comparison {
	if !e.MatchesItems {
		return own
	}
	items := own.solver.Items(own.solver.Domains[1:])
	seen := items.Unequal()
	if seen == "" {
		return own
	}
	dst.Warnings = append(dst.Warnings, warning.UnequalItems.New("%s; so differences and ranks compare each pair of "+
		"groups on the items that both have, if any; each mean, and the test that the means are equal, is of a group's "+
		"own rows; if a missing row is a failure, such as a timeout, add it with that outcome", seen))
	dst.Question.Procedure = "Each pair of groups was compared on the clusters that both have. The ranges of ranks " +
		"hold jointly, and come from Holm's step-down test of all pairs (Mogstad, Romano, Shaikh and Wilhelm, 2024)."
	dst.Question.Note = "Ranks and differences are on the items that both groups have, and each mean is of all a " +
		"group's rows."
	return onSharedItems(items, own.usable)
}

func (e Equation) pairs(order []int) (pairs [][2]int) {
	for k, g := range order {
		if e.Control == dataset.None {
			for _, later := range order[k+1:] {
				pairs = append(pairs, [2]int{g, later})
			}
		} else if g != e.Control {
			pairs = append(pairs, [2]int{g, e.Control})
		}
	}
	return pairs
}
