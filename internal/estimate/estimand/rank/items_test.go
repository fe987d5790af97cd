package rank_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

const always = 800 // as log-odds

// answered has two equally good models. The new one has no rows for the items below the floor of ease.
func answered(seed uint64, items int, floor, logOddsOfLabel float64) *table.InMemory {
	d, ease := NewDice(seed), 0.0
	all := Build("y judge ease model item", 2*items, func(i int) []any {
		if i%2 == 0 {
			ease = 2 * d.Normal()
		}
		y := d.Flip(ease)
		return []any{d.Label(y, logOddsOfLabel), d.Flip(4*y - 2), ease, []string{"old", "new"}[i%2], i / 2}
	})
	return RowsOf(all, func(i int) bool { return i%2 == 0 || Values(all, "ease")[i] > floor })
}

var onItems = Quick(spec.Settings{By: "model", Cluster: "item", Control: "old", Covariates: []string{"judge"}, Repeats: 1})

func TestRankComparesOnTheSharedItems(t *testing.T) {
	part := answered(1, 300, -1, always)
	y, models := Values(part, "y"), Column(part, "model").Words
	var gaps []float64
	for i, model := range models {
		if model == "new" {
			gaps = append(gaps, y[i]-y[i-1])
		}
	}
	for _, method := range []string{spec.Calibrated, spec.DRSS} {
		s := onItems
		s.Method = method
		r := Run(t, "rank", s, part)
		WantWarning(t, r, warning.UnequalItems, fmt.Sprintf(`"new" has no rows for %d of the 300`, 300-len(gaps)))
		Agree(t, Find(t, r.Estimates, "difference new old"), stat.Mean(gaps, nil), StandardError(gaps), 0.01)
		for _, model := range []string{"old", "new"} {
			e := Find(t, r.Estimates, "mean "+model)
			own := Where(part, "y", func(i int) bool { return models[i] == model })
			Near(t, "the mean of "+model, *e.Estimate, stat.Mean(own, nil), 1e-9)
			if e.RankLow != 1 || e.RankHigh != 2 {
				t.Errorf("%s has the ranks %d to %d, though the models are as good", model, e.RankLow, e.RankHigh)
			}
		}
	}
}

func TestAWorseModelWithOnlyEasyItemsComesLast(t *testing.T) {
	all := Graded() // b is better than a by 1
	y := Values(all, "y")
	part := RowsOf(all, func(i int) bool { return i%3 == 1 || i%3 == 0 && y[i+2] > 6 })
	r := Run(t, "rank", Quick(spec.Settings{By: "model", Cluster: "item", Covariates: []string{"size"}}), part)
	if first := r.Estimates[0]; first.Group != "b" || first.RankHigh != 1 || *first.Estimate > *r.Estimates[1].Estimate {
		t.Errorf("b must come first, with the lower mean: %s", AsJSON(t, r.Estimates))
	}
	e := Find(t, r.Estimates, "difference b a")
	Near(t, "the difference", *e.Estimate, 1, 3**e.StdError)
}

func TestLostTriesCountAsLostItems(t *testing.T) {
	// The outcome is the item's own, so the models cannot differ. Three hard tries in four time out.
	all := Build("y judge model item", 800, func(i int) []any {
		return []any{i / 8 % 10, i % 3, []string{"old", "new"}[i%2], i / 8}
	})
	r := Run(t, "rank", onItems, RowsOf(all, func(i int) bool { return i%2 == 0 || i%8 == 1 || i/8%10 > 2 }))
	WantWarning(t, r, warning.UnequalItems, "too few rows for 30 of the 100")
	Near(t, "the difference", *Find(t, r.Estimates, "difference new old").Estimate, 0, 1e-9)
}

func TestDifferencesOnSharedItemsCoverWithFewLabels(t *testing.T) {
	const draws = 60
	missed := 0
	for seed := range uint64(draws) {
		e := Find(t, Run(t, "rank", onItems, answered(seed, 300, -1, -1)).Estimates, "difference new old")
		missed += Indicator(*e.CILow > 0 || *e.CIHigh < 0)
	}
	if missed > 7 { // which a 95% interval exceeds once in a hundred
		t.Errorf("%d of %d intervals miss", missed, draws)
	}
}

func TestUnequalItemsAreNamedWhereTheyMatter(t *testing.T) {
	lacking, complete := answered(2, 400, -1, 0), answered(2, 400, math.Inf(-1), 0)
	sideBySide, unpaired := onItems, Quick(spec.Settings{By: "model", Exclude: []string{"ease"}})
	sideBySide.Control = ""
	WantWarning(t, Run(t, "mean", sideBySide, lacking), warning.UnequalItems, "drss rank --by model --cluster item")
	WantWarning(t, Run(t, "rank", unpaired, lacking), warning.UnequalItems, `"new"`, "--cluster item")

	d := NewDice(3)
	crossed := With(complete, "item", func(int) any { return d.IntN(200) })
	oneShort := RowsOf(complete, func(i int) bool { return i != 1 })
	// Groups lie in clusters of their own, but for a few rows.
	apart := With(complete, "item", func(i int) any { return i/8*2 + i%2*Indicator(i > 40) })
	apart = With(apart, "model", func(i int) any { return []string{"old", "new", "stray"}[i%2*(1+Indicator(i <= 40))] })
	for _, part := range []*table.InMemory{apart, complete, crossed, oneShort} {
		WantNoWarning(t, Run(t, "rank", onItems, part), warning.UnequalItems)
		WantNoWarning(t, Run(t, "mean", sideBySide, part), warning.UnequalItems)
	}
	WantNoWarning(t, Run(t, "rank", unpaired, complete), warning.UnequalItems)
	WantNoWarning(t, Run(t, "rank", unpaired, crossed), warning.UnequalItems)
}

func TestUnequalItemsAreFoundAmongTriesAndInTheID(t *testing.T) {
	const tries = 3
	d := NewDice(5)
	all := Build("y judge item model try", 200*2*tries, func(i int) []any {
		y := d.Flip(0)
		return []any{d.Label(y, -1), d.Flip(4*y - 2), fmt.Sprint("q|", i/(2*tries)), []string{"old", "new"}[i/tries%2], i % tries}
	})
	lacking := RowsOf(all, func(i int) bool { return i/tries%2 == 0 || i/(2*tries) >= 60 })
	for _, id := range []string{"", "item,model,try"} {
		s := Quick(spec.Settings{By: "model", ID: id, Repeats: 1})
		WantWarning(t, Run(t, "rank", s, lacking), warning.UnequalItems, `"new" has no rows for 30`, "--cluster item")
		WantNoWarning(t, Run(t, "rank", s, all), warning.UnequalItems)
	}
}
