package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/table"
)

// A followed plan holds the estimates after labeling its picks, and after
// labeling as many rows at random.
type followed struct {
	plan              *result.Plan
	planned, atRandom result.Estimate
}

// follow takes a table with every outcome, and the same with only its labels.
func follow(d Dice, seed uint64, s settings, full, part *table.InMemory) (f followed, err error) {
	var rows Recorder
	res, err := Try(Ask(plan, seeded(s, seed), part), &rows)
	if err != nil {
		return f, err
	}
	f.plan = res.Plan
	y, picks := Values(part, "y"), Values(&rows.InMemory, f.plan.PickColumn)
	relabel := func(picked func(i int) bool) *table.InMemory {
		return With(part, "y", func(i int) any {
			if picked(i) {
				return Values(full, "y")[i]
			}
			return y[i]
		})
	}
	next := With(relabel(func(i int) bool { return picks[i] == 1 }), "chance", func(i int) any { return Values(&rows.InMemory, f.plan.ChanceColumn)[i] })
	planned, err := Try(Ask(mean, seeded(settings{PropensityColumn: "chance"}, seed), next), nil)
	if err != nil {
		return f, err
	}
	open := slices.DeleteFunc(d.Perm(len(y)), func(i int) bool { return !math.IsNaN(y[i]) })[:f.plan.MoreLabels]
	atRandom, err := Try(Ask(mean, seeded(settings{}, seed), relabel(func(i int) bool { return slices.Contains(open, i) })), nil)
	if err == nil {
		f.planned, f.atRandom = planned.Estimates[0], atRandom.Estimates[0]
	}
	return f, err
}

func TestFollowingAPlan(t *testing.T) {
	even := func(d Dice, x1, x2 float64) []any { return []any{curved(x1, x2) + d.Normal()} }
	uneven := func(d Dice, x1, x2 float64) []any {
		return []any{curved(x1, x2) + (0.3+1.7*models.Logistic(3*x2))*d.Normal()}
	}
	binary := func(d Dice, x1, x2 float64) []any { return []any{d.Flip(-2 + x1 - x2)} }
	risk := expect(func(x1, x2 float64) float64 { return models.Logistic(-2 + x1 - x2) })
	sure := func(d Dice, x1, x2 float64) []any { return []any{d.Flip(12 * x2)} }
	var all record
	publish("| Design | More labels | Predicted width | Width | Within 15%% | Width at random | Coverage |\n| --- | --- | --- | --- | --- | --- | --- |")
	for _, c := range []struct {
		name     string
		settings settings
		outcome  func(d Dice, x1, x2 float64) []any
		truth    float64
	}{
		{"even noise, --budget 200", settings{Budget: 200}, even, 1},
		{"even noise, --width 0.2", settings{Width: 0.2}, even, 1},
		{"uneven noise, --budget 300", settings{Budget: 300}, uneven, 1},
		{"binary, --budget 300", settings{Budget: 300}, binary, risk},
		{"binary with little noise, --budget 100", settings{Budget: 100}, sure, 0.5},
	} {
		t.Run(c.name, func(t *testing.T) {
			var r record
			var more, predicted, atRandom, close []float64
			var reached record
			for _, f := range repeat(t, 3, func(d Dice, seed uint64) (followed, error) {
				full := independent("y", c.outcome)(d)
				y, x1, x2 := Values(full, "y"), Values(full, "x1"), Values(full, "x2")
				return follow(d, seed, c.settings, full, With(full, "y", func(i int) any { return d.Label(y[i], selection(x1[i], x2[i])) }))
			}) {
				if r.add(f.planned, c.truth); f.plan.PredictedWidth > f.plan.CurrentWidth {
					t.Errorf("more labels are to widen the interval from %v to %v", f.plan.CurrentWidth, f.plan.PredictedWidth)
				}
				reached.count(Width(f.planned) <= c.settings.Width)
				all.add(f.planned, c.truth)
				more, predicted, atRandom = append(more, float64(f.plan.MoreLabels)), append(predicted, f.plan.PredictedWidth), append(atRandom, Width(f.atRandom))
				if close = append(close, 0); math.Abs(Width(f.planned)/f.plan.PredictedWidth-1) <= 0.15 {
					close[len(close)-1] = 1
				}
			}
			planned := r.widths / r.draws
			publish("| %s | %.0f | %.4f | %.4f | %.2f | %.4f | %.3f |", c.name, stat.Mean(more, nil), stat.Mean(predicted, nil), planned, stat.Mean(close, nil), stat.Mean(atRandom, nil), r.covered/r.draws)
			if c.settings.Width > 0 {
				publish("| %s reaches its width in %.2f of the draws | | | | | | |", c.name, reached.covered/reached.draws)
				Near(t, "the share that reach the width", reached.covered/reached.draws, 0.9, 0.03+0.9/math.Sqrt(r.draws))
			}
			// One draw's ratio of widths varies by about a tenth.
			luck := 0.2 / math.Sqrt(r.draws)
			Near(t, "the width over the predicted width", planned/stat.Mean(predicted, nil), 1, max(0.15, 0.05+luck))
			if planned > (1+luck)*stat.Mean(atRandom, nil) {
				t.Errorf("the width is %.4f as planned, and %.4f at random", planned, stat.Mean(atRandom, nil))
			}
			r.check(t, c.name)
		})
	}
	all.check(t, "all designs")
}

func TestPicks(t *testing.T) {
	const budget = 400
	d := NewDice(1)
	part := Build("y x1 x2 chance", 6000, func(int) []any {
		x1, x2 := d.Normal(), d.Normal()
		return []any{d.Label(x1+(0.5+2*float64(Indicator(x2 > 0)))*d.Normal(), -3.2+x1), x1, x2, models.Logistic(-3.2 + x1)}
	})
	y, x1, x2, before := Values(part, "y"), Values(part, "x1"), Values(part, "x2"), Values(part, "chance")
	for _, fitRows := range []string{"", "1000"} {
		res, rows := Scored(t, Ask(plan, Quick(settings{Budget: budget, PropensityColumn: "chance", FitRows: fitRows}), part))
		var drawn, expected [2][2]float64 // by whether labels are scarce, and whether the noise is large
		for i, pick := range Values(rows, "pick") {
			after, scarce, noisy := Values(rows, "next_chance")[i], Indicator(x1[i] < 0), Indicator(x2[i] > 0)
			if drawn[scarce][noisy] += pick; after < before[i]-1e-15 || pick == 1 && IsNumber(y[i]) {
				t.Fatalf("row %d has the outcome %v, the pick %v, and a chance that goes from %v to %v", i, y[i], pick, before[i], after)
			}
			if !IsNumber(y[i]) {
				expected[scarce][noisy] += (after - before[i]) / (1 - before[i])
			}
		}
		if len(res.Plan.Picks) != budget || drawn[1][1] < 1.5*drawn[1][0] || drawn[1][1] < 1.2*drawn[0][1] {
			t.Errorf("the %d picks are spread as %v", len(res.Plan.Picks), drawn)
		}
		for cell := range 4 {
			Near(t, "the picks of one kind", drawn[cell/2][cell%2], expected[cell/2][cell%2], 3*math.Sqrt(expected[cell/2][cell%2]))
		}
	}
}

func TestAPlanAsksForLabelsJustWhenTheIntervalIsTooWide(t *testing.T) {
	for seed := range uint64(5) {
		part := Selective(seed, 1500, -3.5)
		current := Width(Run(t, mean, Quick(settings{}), part).Estimates[0])
		enough, short := Run(t, plan, Quick(settings{Width: 1.01 * current}), part).Plan, Run(t, plan, Quick(settings{Width: 0.98 * current}), part).Plan
		if enough.MoreLabels != 0 || short.MoreLabels == 0 || short.PredictedWidth > 0.981*current {
			t.Errorf("at a width of %v, the plans are %+v and %+v", current, enough, short)
		}
	}
}

// Over many seeds, each row must be picked as often as its written chance says, after every round.
func TestChancesStayRightOverRounds(t *testing.T) {
	const rows, seeds = 240, 150
	for _, cluster := range []string{"", "item"} {
		var labels, chances [3]float64 // by the score's size
		for seed := range uint64(seeds) {
			d := NewDice(seed)
			part := Build("y score item chance", rows, func(i int) []any {
				return []any{math.NaN(), []float64{0.02, 0.2, 0.5}[i/4%3], i / 4, 0}
			})
			s := seeded(settings{Budget: 8, PredictionColumn: "score", Cluster: cluster, Covariates: []string{"score"}}, seed+1)
			for round := range 3 {
				if s.Budget = 8 + 16*round; round > 0 {
					s.PropensityColumn = "chance"
				}
				res, written := Scored(t, Ask(plan, s, part))
				y := Values(part, "y")
				part = With(With(part, "chance", func(i int) any { return Values(written, res.Plan.ChanceColumn)[i] }), "y", func(i int) any {
					if Values(written, res.Plan.PickColumn)[i] == 1 {
						return d.Normal()
					}
					return y[i]
				})
			}
			for i, y := range Values(part, "y") {
				if chances[i/4%3] += Values(part, "chance")[i]; !math.IsNaN(y) {
					labels[i/4%3]++
				}
				if cluster != "" && math.IsNaN(y) != math.IsNaN(Values(part, "y")[i/4*4]) {
					t.Fatalf("seed %d: cluster %d is picked in part", seed, i/4)
				}
			}
		}
		for size := range labels {
			Near(t, "the labels over the sum of their chances", labels[size]/chances[size], 1, 0.08)
		}
	}
}

func TestAPlanHasARowOfEveryGroupOrRefuses(t *testing.T) {
	d := NewDice(2)
	part := Build("y x g", 5000, func(i int) []any {
		y, g := math.NaN(), "large"
		if i%50 == 0 {
			y = d.Normal()
		} else if i == 7 {
			g = "tiny"
		}
		return []any{y, d.Normal(), g}
	})
	s := Quick(settings{By: "g", Budget: 50, FitRows: "100"})
	if r := Run(t, plan, s, part); r.Data.FitRows != 201 {
		t.Errorf("the sample has %d rows, want 100 of each class and the group's one", r.Data.FitRows)
	}
	_ = WantError(t, Ask(plan, Paper(s), part), `group "tiny"`, "--fit-rows")
}
