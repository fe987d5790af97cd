package dataset_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

// twoFactors has the levels 2 and 10 of a, and "x", "y" and a gap of b, which is also spelled "X".
func twoFactors() *table.InMemory {
	d := NewDice(3)
	return Build("y x a b site w", 3*table.BlockRows/2, func(int) []any {
		x, a, b := d.Normal(), []int{2, 10}[d.IntN(2)], []any{"x", "X", "y", math.NaN()}[d.IntN(4)]
		return []any{d.Label(x+float64(a)+d.Normal(), 0.5*x-1), x, a, b, d.IntN(40), 1 + d.IntN(3)}
	})
}

func sameEntry(t *testing.T, got, want result.Estimate) {
	t.Helper()
	Agree(t, got, *want.Estimate, *want.StdError, 1e-9)
	Near(t, "the upper end of "+Key(got), *got.CIHigh, *want.CIHigh, 1e-9)
}

func TestCrossedGroupsAreThoseOfAJoinedColumn(t *testing.T) {
	part := twoFactors()
	part = With(part, "both", func(i int) any {
		return fmt.Sprint(Values(part, "a")[i], table.LevelKey(Column(part, "b").Word(i)), "!")
	})
	s := Quick(spec.Settings{Covariates: []string{"x"}, By: "a,b"})
	crossed := Run(t, "mean", s, part)
	s.By = "both"
	joined := Run(t, "mean", s, part)
	var names []string
	for _, group := range crossed.Data.Groups {
		names = append(names, table.LevelKey(group.Name))
	}
	if want := []string{"2 / x", "2 / y", "2 / (missing)", "10 / x", "10 / y", "10 / (missing)"}; !slices.Equal(names, want) {
		t.Fatalf("the groups are %q, want %q", names, want)
	}
	for k, name := range []string{"2x!", "2y!", "2!", "10x!", "10y!", "10!"} {
		sameEntry(t, crossed.Estimates[1+k], Find(t, joined.Estimates, "mean "+name))
	}
}

func TestGroupingByEachIsGroupingByOneAtATime(t *testing.T) {
	part := twoFactors()
	for _, s := range []spec.Settings{{}, {Cluster: "site", Weights: "w"}, {DesignStrata: "w", Cluster: "site"}} {
		s.Covariates, s.ByEach = []string{"x"}, "a,b"
		each := Run(t, "mean", Quick(s), part)
		entries := each.Estimates[1:]
		for k, by := range []string{"a", "b"} {
			s.By, s.ByEach = by, ""
			alone := Run(t, "mean", Quick(s), part)
			sameEntry(t, each.Estimates[0], alone.Estimates[0])
			for _, want := range alone.Estimates[1:] {
				if entries[0].By != by || entries[0].Group != want.Group {
					t.Fatalf("got the group %s, want %s=%s", entries[0].GroupLabel(), by, want.Group)
				}
				sameEntry(t, entries[0], want)
				entries = entries[1:]
			}
			Near(t, "the test of "+each.Tests[k].By, each.Tests[k].Statistic, alone.Tests[0].Statistic, 1e-7)
		}
	}
}

func TestGroupsThatCannotBeAreRefused(t *testing.T) {
	part := twoFactors()
	_ = WantError(t, Ask("mean", spec.Settings{By: "a", ByEach: "b"}, part), "--by cannot be used with --by-each")
	_ = WantError(t, Ask("mean", spec.Settings{ByEach: "a,sight"}, part), "--by-each", `"site"`)
	_ = WantError(t, Ask("mean", spec.Settings{By: "a,y"}, part), "both --outcome and --by")
	_ = WantError(t, Ask("mean", spec.Settings{By: "a,x"}, part), "more than 1000 groups")
}

func TestQuantilesAndCoefficientsAreGroupedByEachInTurn(t *testing.T) {
	part := twoFactors()
	for command, s := range map[string]spec.Settings{"quantile": {}, "regress": {On: []string{"x"}}} {
		s.Covariates, s.By, s.ByEach = []string{"x"}, "", "a,b"
		entries := Run(t, command, Quick(s), part).Estimates
		for _, s.By = range []string{"a", "b"} {
			s.ByEach = ""
			for _, want := range Run(t, command, Quick(s), part).Estimates {
				if want.Group != "" {
					want.By = s.By
				}
				sameEntry(t, Find(t, entries, Key(want)), want)
			}
		}
	}
}
