package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/table"
)

// The labels favour a high x, and the outcome is x + x². So linear and
// constant are wrong, and poly and logistic are right.
func TestDoubleRobustness(t *testing.T) {
	d := NewDice(1)
	part := Build("y x", 60_000, func(int) []any {
		x := d.Normal()
		return []any{d.Label(x+x*x+d.Normal(), -3+0.8*x), x}
	})
	for _, method := range []string{spec.DRSS, spec.Calibrated} {
		for _, c := range []struct {
			outcome, propensity string
			right               bool
		}{{"poly", "logistic", true}, {"poly", "constant", true}, {"linear", "logistic", true}, {"linear", "constant", false}} {
			e := Run(t, mean, settings{Method: method, OutcomeModel: c.outcome, PropensityModel: c.propensity, Repeats: 1}, part).Estimates[0]
			if bias := math.Abs(*e.Estimate - 1); c.right && bias > min(0.25, 3**e.StdError) || !c.right && bias < max(0.4, 8**e.StdError) {
				t.Errorf("%s with %s and %s is off by %.3f, with a standard error of %.3f", method, c.outcome, c.propensity, bias, *e.StdError)
			}
		}
	}
}

func TestRepeatsArePooledByMedians(t *testing.T) {
	const repeats = 5
	result, rows := Scored(t, Ask(mean, Paper(settings{Repeats: repeats}), Selective(1, 3000, -3)))
	var means, variances [repeats]float64
	for b := range repeats {
		scores := Values(RowsOf(rows, func(i int) bool { return Values(rows, "repeat")[i] == float64(b+1) }), "score")
		means[b], variances[b] = stat.PopMeanVariance(scores, nil)
		variances[b] /= float64(len(scores))
	}
	median := slices.Sorted(slices.Values(means[:]))[repeats/2]
	for b := range variances {
		variances[b] += (means[b] - median) * (means[b] - median)
	}
	Agree(t, result.Estimates[0], median, math.Sqrt(slices.Sorted(slices.Values(variances[:]))[repeats/2]), 1e-9)
	Near(t, "the spread of the repeats", result.Diagnostics.Repeats.SD, stat.StdDev(means[:], nil), 1e-9)
}

func TestFoldsShareTheLabelsEvenly(t *testing.T) {
	_, rows := Scored(t, Ask(mean, Paper(settings{Folds: 7}), Selective(1, 1000, -3)))
	var counts [2][7]int
	for i, fold := range Values(rows, "fold") {
		counts[int(Values(rows, "labeled")[i])][int(fold)-1]++
	}
	for _, class := range counts {
		if slices.Max(class[:])-slices.Min(class[:]) > 1 {
			t.Errorf("the folds hold %v rows of a class", class)
		}
	}
}

// designed has every role that a column can have.
func designed(seed uint64, rows int) *table.InMemory {
	d := NewDice(seed)
	return Build("y event t x1 x2 g site w", rows, func(i int) []any {
		x1, x2 := d.Normal(), d.Normal()
		g, name := drawGroup(d)
		t := d.Flip(-0.5 + 0.5*x2)
		y := d.Label(curved(x1, x2)+g+t+d.Normal(), -2+0.5*x1)
		return []any{y, 0*y + d.Flip(x1+t), t, x1, x2, name, i / 7 % 90, 0.5 + d.Float64()}
	})
}

var designedCovariates = []string{"x1,x2,g"}

type question struct {
	name, command string
	settings      settings
}

// questions has one of each kind, for a designed table.
func questions() []question {
	list := []question{
		{"mean", mean, settings{By: "g", Compare: true, Sensitivity: true}},
		{"effect", ate, settings{By: "g", Cluster: "site", Sensitivity: true}},
		{"effect on the treated", ate, settings{Estimand: spec.ATT}},
		{"quantile", quantile, settings{Own: own{"at": []float64{0.25, 0.5}}, Cluster: "site"}},
		{"regress", regress, settings{On: []string{"x1,g"}, Treatment: "t"}},
		{"two outcomes", mean, settings{Outcome: "y,event", Simultaneous: true}},
		{"total in strata", mean, settings{Own: own{"total": true}, DesignStrata: "t", Cluster: "site"}},
		{"overlap", ate, settings{Estimand: spec.Overlap, Own: own{"lift": true}}},
		{"logistic", regress, settings{Outcome: "event", On: []string{"x1"}, Own: own{"family": "logistic"}}},
		{"rank", rank, settings{By: "g", Cluster: "site"}},
		{"ratio", ratio, settings{Own: own{"over": "event"}}},
		{"metrics", metrics, settings{Outcome: "event", Own: own{"predicted": "t"}}},
	}
	for i := range list {
		list[i].settings.Covariates, list[i].settings.Weights = designedCovariates, "w"
	}
	return list
}

func TestTheMeanOfTheScoresIsTheEstimate(t *testing.T) {
	part := designed(1, 1500)
	for _, method := range []string{spec.Calibrated, spec.DRSS} {
		for _, q := range []question{
			{"mean", mean, settings{}}, {"proportion", mean, settings{Outcome: "event"}}, {"effect", ate, settings{}},
			{"on the treated", ate, settings{Estimand: spec.ATT}}, {"on the controls", ate, settings{Estimand: spec.ATC, Outcome: "event"}},
		} {
			q.settings.Method, q.settings.Weights, q.settings.Covariates = method, "w", designedCovariates
			result, rows := Scored(t, Ask(q.command, Quick(q.settings), part))
			Near(t, q.name+" by "+method, stat.Mean(Values(rows, "score"), Values(rows, "weight")), *result.Estimates[0].Estimate, 1e-9)
		}
	}
}

func TestWeightsHaveNoScaleAndZeroIsAbsent(t *testing.T) {
	part := designed(2, 1500)
	absent := func(i int) bool { return i%3 == 0 }
	zeroed := With(part, "w", func(i int) any {
		if absent(i) {
			return 0
		}
		return Values(part, "w")[i]
	})
	zeroed = WithCell(WithCell(zeroed, "y", 0, 1e9), "g", 3, "a group of weight 0")
	rest := RowsOf(part, func(i int) bool { return !absent(i) })
	rescaled := With(rest, "w", func(i int) any { return 1e7 * Values(rest, "w")[i] })
	for _, q := range questions() {
		want := Run(t, q.command, Quick(q.settings), rest)
		if got := Run(t, q.command, Quick(q.settings), zeroed); AsJSON(t, got.Estimates)+AsJSON(t, got.Data) != AsJSON(t, want.Estimates)+AsJSON(t, want.Data) {
			t.Errorf("%s: rows of weight 0 change the result", q.name)
		}
		for i, got := range Run(t, q.command, Quick(q.settings), rescaled).Estimates {
			scale := 1.0
			if got.Name == "total" {
				scale = 1e7
			}
			Agree(t, got, scale**want.Estimates[i].Estimate, scale**want.Estimates[i].StdError, 1e-6)
		}
	}
}

func TestResultsFollowTheUnitsOfMeasurement(t *testing.T) {
	part := designed(3, 800)
	for _, q := range questions() {
		q.settings.Repeats = 1
		want := Run(t, q.command, q.settings, part).Estimates[0]
		for _, unit := range []struct{ shift, scale float64 }{{1e7, 1}, {0, 1e-40}, {3e42, 1e40}} {
			if q.settings.Outcome == "event" || q.command == ratio && unit.shift != 0 {
				continue
			}
			moved := With(part, "y", func(i int) any { return unit.shift + unit.scale*Values(part, "y")[i] })
			// A shift rounds the outcome, which can tip a candidate out of the blend.
			share := 1e-3 + 0.05*float64(Indicator(unit.shift != 0))
			if q.command == ate || q.settings.Treatment != "" {
				unit.shift = 0
			}
			Agree(t, Run(t, q.command, q.settings, moved).Estimates[0], unit.shift+unit.scale**want.Estimate, unit.scale**want.StdError, share)
		}
		// Rounding can break a learner's ties the other way.
		moved := With(part, "x2", func(i int) any { return 1e46 + 1e40*Values(part, "x2")[i] })
		Agree(t, Run(t, q.command, q.settings, moved).Estimates[0], *want.Estimate, *want.StdError, 0.1)
	}
}

func TestCopiesInAClusterAddNothing(t *testing.T) {
	const rows, copies = 600, 4
	part := Trial(1, rows, -1)
	copied := Build("y t x1 x2 person fold", rows*copies, func(i int) (cells []any) {
		for _, c := range part.Columns {
			cells = append(cells, c.Values[i%rows])
		}
		return append(cells, i%rows, i%rows%5)
	})
	want := Run(t, ate, Paper(settings{FoldColumn: "fold", Exclude: []string{"person"}}), RowsOf(copied, func(i int) bool { return i < rows })).Estimates[0]
	got := Run(t, ate, Paper(settings{FoldColumn: "fold", Cluster: "person"}), copied).Estimates[0]
	Agree(t, got, *want.Estimate, *want.StdError*math.Sqrt(rows/(rows-1.0)), 1e-6)
}

// Three clusters of 20 hold half of the rows, and the rows of a cluster are nearly
// alike.
func TestUnequalClustersKeepTheLevel(t *testing.T) {
	var sites []int
	for site := range 20 {
		sites = append(sites, slices.Repeat([]int{site}, 1+30/(site+1)/2)...)
	}
	var r record
	for seed := range uint64(1500) {
		d := NewDice(seed)
		effects := Values(Build("u", 20, func(int) []any { return []any{d.Normal()} }), "u")
		part := Build("y site", len(sites), func(i int) []any { return []any{effects[sites[i]] + 0.1*d.Normal(), sites[i]} })
		r.add(Run(t, mean, Paper(settings{Cluster: "site", Folds: 2}), part).Estimates[0], 0)
	}
	Near(t, "the coverage", r.covered/r.draws, 0.955, 0.015)
	equal := Run(t, mean, settings{Cluster: "site"}, Build("y site", 80, func(i int) []any { return []any{i, i % 8} }))
	Near(t, "the degrees of freedom of 8 equal clusters", *equal.Estimates[0].DF, 7, 1e-6)
}

// The test has its size where the groups are equal, and finds a difference.
func TestTheTestOfGroups(t *testing.T) {
	rejections := func(tries int, gap float64) (share float64) {
		for seed := range tries {
			d := NewDice(uint64(seed))
			part := Build("y x g", 800, func(int) []any {
				x := d.Normal()
				g, name := drawGroup(d)
				return []any{d.Label(x+gap*g+(1+0.3*g)*d.Normal(), -1.5+0.5*x), x, name}
			})
			if Run(t, mean, Quick(settings{By: "g", Repeats: 1, Folds: 3}), part).Tests[0].PValue < 0.05 {
				share += 1 / float64(tries)
			}
		}
		return share
	}
	Near(t, "the size", rejections(400, 0), 0.05, 0.03)
	Near(t, "the power", rejections(20, 0.6), 1, 0.15)
}
