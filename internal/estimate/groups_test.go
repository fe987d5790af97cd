package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"drss/internal/result"
	"drss/internal/table"
)

// twoFactors has the levels 2 and 10 of a, and "x", "y" and a gap of b, which is also spelled "X".
func twoFactors() *table.InMemory {
	d := newDice(3)
	return build("y x a b site w", 3*table.BlockRows/2, func(int) []any {
		x, a, b := d.normal(), []int{2, 10}[d.IntN(2)], []any{"x", "X", "y", math.NaN()}[d.IntN(4)]
		return []any{d.label(x+float64(a)+d.normal(), 0.5*x-1), x, a, b, d.IntN(40), 1 + d.IntN(3)}
	})
}

func sameEntry(t *testing.T, got, want result.Estimate) {
	t.Helper()
	agree(t, got, *want.Estimate, *want.StdError, 1e-9)
	near(t, "the upper end of "+key(got), *got.CIHigh, *want.CIHigh, 1e-9)
}

func TestCrossedGroupsAreThoseOfAJoinedColumn(t *testing.T) {
	part := twoFactors()
	part = with(part, "both", func(i int) any {
		return fmt.Sprint(values(part, "a")[i], table.LevelKey(column(part, "b").Word(i)), "!")
	})
	s := quick(settings{Covariates: []string{"x"}, By: "a,b"})
	crossed := run(t, mean, s, part)
	s.By = "both"
	joined := run(t, mean, s, part)
	var names []string
	for _, group := range crossed.Data.Groups {
		names = append(names, table.LevelKey(group.Name))
	}
	if want := []string{"2 / x", "2 / y", "2 / (missing)", "10 / x", "10 / y", "10 / (missing)"}; !slices.Equal(names, want) {
		t.Fatalf("the groups are %q, want %q", names, want)
	}
	for k, name := range []string{"2x!", "2y!", "2!", "10x!", "10y!", "10!"} {
		sameEntry(t, crossed.Estimates[1+k], find(t, joined.Estimates, "mean "+name))
	}
}

func TestGroupingByEachIsGroupingByOneAtATime(t *testing.T) {
	part := twoFactors()
	for _, s := range []settings{{}, {Cluster: "site", Weights: "w"}, {DesignStrata: "w", Cluster: "site"}} {
		s.Covariates, s.ByEach = []string{"x"}, "a,b"
		each := run(t, mean, quick(s), part)
		entries := each.Estimates[1:]
		for k, by := range []string{"a", "b"} {
			s.By, s.ByEach = by, ""
			alone := run(t, mean, quick(s), part)
			sameEntry(t, each.Estimates[0], alone.Estimates[0])
			for _, want := range alone.Estimates[1:] {
				if entries[0].By != by || entries[0].Group != want.Group {
					t.Fatalf("got the group %s, want %s=%s", entries[0].GroupLabel(), by, want.Group)
				}
				sameEntry(t, entries[0], want)
				entries = entries[1:]
			}
			near(t, "the test of "+each.Tests[k].By, each.Tests[k].Statistic, alone.Tests[0].Statistic, 1e-7)
		}
	}
}

func TestGroupsThatCannotBeAreRefused(t *testing.T) {
	part := twoFactors()
	wantError(t, ask(mean, settings{By: "a", ByEach: "b"}, part), "--by cannot be used with --by-each")
	wantError(t, ask(mean, settings{ByEach: "a,sight"}, part), "--by-each", `"site"`)
	wantError(t, ask(mean, settings{By: "a,y"}, part), "both --outcome and --by")
	wantError(t, ask(mean, settings{By: "a,x"}, part), "more than 1000 groups")
}

func TestQuantilesAndCoefficientsAreGroupedByEachInTurn(t *testing.T) {
	part := twoFactors()
	for command, s := range map[string]settings{quantile: {}, regress: {On: []string{"x"}}} {
		s.Covariates, s.By, s.ByEach = []string{"x"}, "", "a,b"
		entries := run(t, command, quick(s), part).Estimates
		for _, s.By = range []string{"a", "b"} {
			s.ByEach = ""
			for _, want := range run(t, command, quick(s), part).Estimates {
				if want.Group != "" {
					want.By = s.By
				}
				sameEntry(t, find(t, entries, key(want)), want)
			}
		}
	}
}
