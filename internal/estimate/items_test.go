package estimate_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

// answered has two equally good models. The new one has no rows for the items below the floor of ease.
func answered(seed uint64, items int, floor, logOddsOfLabel float64) *table.InMemory {
	d, ease := newDice(seed), 0.0
	all := build("y judge ease model item", 2*items, func(i int) []any {
		if i%2 == 0 {
			ease = 2 * d.normal()
		}
		y := d.flip(ease)
		return []any{d.label(y, logOddsOfLabel), d.flip(4*y - 2), ease, []string{"old", "new"}[i%2], i / 2}
	})
	return rowsOf(all, func(i int) bool { return i%2 == 0 || values(all, "ease")[i] > floor })
}

const always = 800 // as log-odds

var onItems = quick(settings{By: "model", Cluster: "item", Control: "old", Covariates: []string{"judge"}, Repeats: 1})

func wantNoWarning(t testing.TB, r *result.Result, code warning.Code) {
	t.Helper()
	if warned(r, code) {
		t.Errorf("a needless %s among %v", code, r.Warnings)
	}
}

func TestRankComparesOnTheSharedItems(t *testing.T) {
	part := answered(1, 300, -1, always)
	y, models := values(part, "y"), column(part, "model").Words
	var gaps []float64
	for i, model := range models {
		if model == "new" {
			gaps = append(gaps, y[i]-y[i-1])
		}
	}
	for _, method := range []string{spec.Calibrated, spec.DRSS} {
		s := onItems
		s.Method = method
		r := run(t, rank, s, part)
		wantWarning(t, r, warning.UnequalItems, fmt.Sprintf(`"new" has no rows for %d of the 300`, 300-len(gaps)))
		agree(t, find(t, r.Estimates, "difference new old"), stat.Mean(gaps, nil), standardError(gaps), 0.01)
		for _, model := range []string{"old", "new"} {
			e := find(t, r.Estimates, "mean "+model)
			own := where(part, "y", func(i int) bool { return models[i] == model })
			near(t, "the mean of "+model, *e.Estimate, stat.Mean(own, nil), 1e-9)
			if e.RankLow != 1 || e.RankHigh != 2 {
				t.Errorf("%s has the ranks %d to %d, though the models are as good", model, e.RankLow, e.RankHigh)
			}
		}
	}
}

func TestAWorseModelWithOnlyEasyItemsComesLast(t *testing.T) {
	all := graded() // b is better than a by 1
	y := values(all, "y")
	part := rowsOf(all, func(i int) bool { return i%3 == 1 || i%3 == 0 && y[i+2] > 6 })
	r := run(t, rank, quick(settings{By: "model", Cluster: "item", Covariates: bySize}), part)
	if first := r.Estimates[0]; first.Group != "b" || first.RankHigh != 1 || *first.Estimate > *r.Estimates[1].Estimate {
		t.Errorf("b must come first, with the lower mean: %s", asJSON(t, r.Estimates))
	}
	e := find(t, r.Estimates, "difference b a")
	near(t, "the difference", *e.Estimate, 1, 3**e.StdError)
}

func TestLostTriesCountAsLostItems(t *testing.T) {
	// The outcome is the item's own, so the models cannot differ. Three hard tries in four time out.
	all := build("y judge model item", 800, func(i int) []any {
		return []any{i / 8 % 10, i % 3, []string{"old", "new"}[i%2], i / 8}
	})
	r := run(t, rank, onItems, rowsOf(all, func(i int) bool { return i%2 == 0 || i%8 == 1 || i/8%10 > 2 }))
	wantWarning(t, r, warning.UnequalItems, "too few rows for 30 of the 100")
	near(t, "the difference", *find(t, r.Estimates, "difference new old").Estimate, 0, 1e-9)
}

func TestDifferencesOnSharedItemsCoverWithFewLabels(t *testing.T) {
	const draws = 60
	missed := 0
	for seed := range uint64(draws) {
		e := find(t, run(t, rank, onItems, answered(seed, 300, -1, -1)).Estimates, "difference new old")
		missed += btoi(*e.CILow > 0 || *e.CIHigh < 0)
	}
	if missed > 7 { // which a 95% interval exceeds once in a hundred
		t.Errorf("%d of %d intervals miss", missed, draws)
	}
}

func TestUnequalItemsAreNamedWhereTheyMatter(t *testing.T) {
	lacking, complete := answered(2, 400, -1, 0), answered(2, 400, math.Inf(-1), 0)
	sideBySide, unpaired := onItems, quick(settings{By: "model", Exclude: []string{"ease"}})
	sideBySide.Control = ""
	wantWarning(t, run(t, mean, sideBySide, lacking), warning.UnequalItems, "drss rank --by model --cluster item")
	wantWarning(t, run(t, rank, unpaired, lacking), warning.UnequalItems, `"new"`, "--cluster item")

	d := newDice(3)
	crossed := with(complete, "item", func(int) any { return d.IntN(200) })
	oneShort := rowsOf(complete, func(i int) bool { return i != 1 })
	// Groups lie in clusters of their own, but for a few rows.
	apart := with(complete, "item", func(i int) any { return i/8*2 + i%2*btoi(i > 40) })
	apart = with(apart, "model", func(i int) any { return []string{"old", "new", "stray"}[i%2*(1+btoi(i <= 40))] })
	for _, part := range []*table.InMemory{apart, complete, crossed, oneShort} {
		wantNoWarning(t, run(t, rank, onItems, part), warning.UnequalItems)
		wantNoWarning(t, run(t, mean, sideBySide, part), warning.UnequalItems)
	}
	wantNoWarning(t, run(t, rank, unpaired, complete), warning.UnequalItems)
	wantNoWarning(t, run(t, rank, unpaired, crossed), warning.UnequalItems)
}

// nested has an outcome that the rows of a level share.
func nested(rows int, level func(i int) int) *table.InMemory {
	d, effects := newDice(4), map[int]float64{}
	return build("y x unit", rows, func(i int) []any {
		own, x := level(i), d.normal()
		if effects[own] == 0 {
			effects[own] = d.normal()
		}
		return []any{d.label(effects[own]+0.5*x+0.5*d.normal(), 0), x, own}
	})
}

func TestTriesAtOneItemAskForClusters(t *testing.T) {
	d, s := newDice(5), quick(settings{})
	numbered := with(nested(1600, func(i int) int { return i % 40 }), "try", func(i int) any { return i / 40 })
	for _, part := range []*table.InMemory{
		nested(1000, func(i int) int { return i % 200 }),
		nested(1000, func(i int) int { return int(math.Pow(float64(i), 0.75)) }),
		numbered,
	} {
		wantWarning(t, run(t, mean, s, part), warning.RepeatedItems, `"unit"`, "--cluster unit")
		wantNoWarning(t, run(t, mean, quick(settings{Cluster: "unit"}), part), warning.RepeatedItems)
	}
	for _, ordinary := range []*table.InMemory{
		nested(1000, func(i int) int { return i / 125 }),
		nested(2000, func(i int) int { return i % 50 }),
		nested(1000, func(int) int { return d.IntN(100) }),
		build("y age", 1000, func(i int) []any { return []any{d.label(float64(i/10)/20+d.normal(), 0), i / 10} }),
	} {
		wantNoWarning(t, run(t, mean, s, ordinary), warning.RepeatedItems)
	}
}

func TestAJoinThatCopiesLabeledRowsIsNamed(t *testing.T) {
	// The first 50 items are labeled.
	joined := func(copiesOfLabeled, copiesOfOthers int) *table.InMemory {
		d := newDice(6)
		return build("y judge item", 50*copiesOfLabeled+400*copiesOfOthers, func(i int) []any {
			item, y := i/copiesOfLabeled, d.flip(0)
			if item >= 50 {
				item, y = 50+(i-50*copiesOfLabeled)/copiesOfOthers, math.NaN()
			}
			return []any{y, item % 2, fmt.Sprint("q", item)}
		})
	}
	for _, s := range []settings{{Cluster: "item"}, {ID: "item"}, {OutcomeModel: "ridge", PropensityModel: spec.Constant}} {
		wantWarning(t, run(t, mean, quick(s), joined(3, 1)), warning.DuplicateLabels, "150 labeled rows", "50 items")
		wantNoWarning(t, run(t, mean, quick(s), joined(1, 1)), warning.DuplicateLabels)
	}
	wantNoWarning(t, run(t, mean, quick(settings{Cluster: "item"}), joined(3, 3)), warning.DuplicateLabels)
}
