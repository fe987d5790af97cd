package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"drss/internal/estimate"
	. "drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

type oddTable struct {
	name     string
	part     *table.InMemory
	settings settings
	// refusals lists the errors that some questions may give.
	refusals []string
}

func oddTables() []oddTable {
	const rows = 160
	full := With(Trial(1, rows, 0), "g", func(i int) any { return []string{"a", "a", "b"}[i%3] })
	y, treated, x1 := Values(full, "y"), Values(full, "t"), Values(full, "x1")
	outcome := func(labeled func(i int) bool, value func(i int) float64) *table.InMemory {
		return With(full, "y", func(i int) any { return []float64{math.NaN(), value(i)}[Indicator(labeled(i))] })
	}
	own, even := func(i int) float64 { return y[i] }, func(i int) bool { return i%2 == 0 }
	var seen [2]int
	ten := outcome(func(i int) bool { seen[int(treated[i])]++; return seen[int(treated[i])] <= 10 }, own)
	half := outcome(even, own)
	skipped := Build("y t x1 x2 g w", 2*table.BlockRows+rows, func(i int) []any {
		at := i % rows
		return []any{Values(half, "y")[at], treated[at], x1[at], 0, at % 2 * (at % 3), Indicator(i < rows/2 || i >= 2*table.BlockRows+rows/2)}
	})
	const exact, binary = "predicts all", "its quantiles say nothing"
	return []oddTable{
		{"a constant outcome", outcome(even, func(int) float64 { return 7.1 }), settings{}, []string{exact}},
		{"an exact line", outcome(even, func(i int) float64 { return 2 * x1[i] }), settings{}, []string{exact}},
		{"no events", outcome(even, func(int) float64 { return 0 }), settings{}, []string{binary}},
		{"one event", outcome(even, func(i int) float64 { return float64(Indicator(i == 0)) }), settings{}, []string{binary}},
		{"one outcome apart", outcome(even, func(i int) float64 { return float64(2 + Indicator(i == 0)) }), settings{}, nil},
		{"no covariates", half, settings{Exclude: []string{"*"}}, nil},
		{"no covariates, sampled", half, settings{Exclude: []string{"*"}, FitRows: "10"}, nil},
		{"constant and repeated covariates", With(With(half, "x2", func(int) any { return 3 }), "copy", func(i int) any { return x1[i] }), settings{}, nil},
		{"ten labels an arm", ten, settings{}, nil},
		{"more folds than labels", ten, settings{Folds: 25}, nil},
		{"one unlabeled row", outcome(func(i int) bool { return i != 5 }, own), settings{}, []string{"too few to pick"}},
		{"every row labeled", full, settings{}, []string{"nothing to plan"}},
		{"a block that is all skipped", skipped, settings{Weights: "w"}, nil},
		{"a block that is all skipped, sampled", skipped, settings{Weights: "w", FitRows: "30"}, nil},
		{"one overwhelming weight", With(half, "w", func(i int) any { return 1 + 1e6*float64(Indicator(i == 0)) }), settings{Weights: "w"}, nil},
		{"a group of one row", WithCell(half, "g", 0, "alone"), settings{}, nil},
		{"five clusters", With(half, "site", func(i int) any { return i % 5 }), settings{Cluster: "site"}, []string{"cannot be used with --cluster"}},
	}
}

// Each table gives a finite headline inside its interval, or a clear refusal.
func TestOddTables(t *testing.T) {
	for _, odd := range oddTables() {
		for _, q := range []question{
			{"mean", mean, settings{By: "g", Compare: true, Sensitivity: true}},
			{"effect", ate, settings{By: "g", Compare: true, Sensitivity: true}},
			{"att", ate, settings{Estimand: spec.ATT, Sensitivity: true}},
			{"quantile", quantile, settings{Own: own{"at": []float64{0.01, 0.5, 0.99}}}},
			{"regress", regress, settings{On: []string{"x1"}}},
			{"regress effect", regress, settings{On: []string{"x1"}, Treatment: "t"}},
			{"plan", plan, settings{Budget: 5}},
		} {
			s, given := q.settings, odd.settings
			s.Exclude, s.FitRows, s.Folds, s.Weights, s.Cluster, s.Repeats = given.Exclude, given.FitRows, given.Folds, given.Weights, given.Cluster, 1
			t.Run(odd.name+"/"+q.name, func(t *testing.T) {
				for _, s := range []settings{s, Paper(s)} {
					res, err := Try(Ask(q.command, s, odd.part), new(Recorder))
					if err == nil {
						checkSane(t, res)
					} else if !slices.ContainsFunc(odd.refusals, func(text string) bool { return strings.Contains(err.Error(), text) }) {
						t.Error(s.Method, err)
					}
				}
			})
		}
	}
}

func checkSane(t *testing.T, res *result.Result) {
	t.Helper()
	if text := AsJSON(t, res); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || strings.Contains(text, ": null") {
		t.Errorf("the result is %s", text)
	}
	for i, e := range res.Estimates {
		if i == 0 && e.CILow == nil || e.CILow != nil && (*e.CILow > *e.Estimate || *e.CIHigh < *e.Estimate) {
			t.Errorf("the estimate is %s", AsJSON(t, e))
		}
	}
	if headline := res.Estimates[0]; res.Data.Binary && Width(headline) < 1e-3 {
		t.Errorf("a binary outcome's interval has no width: %s", AsJSON(t, headline))
	}
}

func TestTablesThatGiveNoAnswer(t *testing.T) {
	part := With(Trial(1, 200, 0), "site", func(i int) any { return i % 20 })
	y := Values(part, "y")
	labeled := func(keep func(i int) bool) *table.InMemory {
		return With(part, "y", func(i int) any { return []float64{math.NaN(), y[i]}[Indicator(keep(i))] })
	}
	for want, in := range map[string]estimate.Input{
		"has no rows":            Ask(mean, settings{}, RowsOf(part, func(int) bool { return false })),
		"only 9 of the 200 rows": Ask(mean, settings{}, labeled(func(i int) bool { return i < 9 })),
		"rows in two arms":       Ask(ate, settings{}, With(part, "t", func(int) any { return 1 })),
		"only 2 clusters":        Ask(mean, settings{Cluster: "t"}, part),
		"lie in one fold":        Ask(mean, settings{Cluster: "site"}, labeled(func(i int) bool { return i%20 == 0 })),
		"splits a cluster":       Ask(mean, settings{Cluster: "site", FoldColumn: "t"}, part),
		`"y" differ by less`:     Ask(mean, settings{}, With(part, "y", func(i int) any { return 1e-200 * y[i] })),
		`"x1" differ by less`:    Ask(mean, settings{}, With(part, "x1", func(i int) any { return 1e-200 * y[i] })),
		`"copy" of --on`:         Ask(regress, settings{On: []string{"site,copy"}}, With(part, "copy", func(i int) any { return 3 * (i % 20) })),
		"among the 171 labeled":  Ask(regress, settings{On: []string{"site"}, Categorical: []string{"site"}}, labeled(func(i int) bool { return i%20 != 7 && i >= 20 })),
		"ask for a --width":      Ask(plan, settings{Width: 0.01}, labeled(func(i int) bool { return i%3 == 0 })),
	} {
		_ = WantError(t, in, want)
	}
}

func TestACategoryWithFiftyThousandLevels(t *testing.T) {
	part := With(Selective(1, 100_000, -6), "code", func(i int) any { return fmt.Sprint("c", i%50_000) })
	for _, s := range []settings{{Repeats: 1, Folds: 2}, Paper(settings{Folds: 2})} {
		res := Run(t, mean, s, part)
		if e := res.Estimates[0]; len(res.Data.Covariates) != 3 || math.Abs(*e.Estimate-1) > 4**e.StdError || s.Method == "" && *e.StdError > 0.15 {
			t.Errorf("with %v, the estimate is %s", res.Data.Covariates, AsJSON(t, e))
		}
	}
}

func TestWhatIsAskedTwiceIsAnsweredOnce(t *testing.T) {
	part := Selective(1, 500, -1)
	if got := Run(t, quantile, Quick(settings{Own: own{"at": []float64{0.9, 0.5, 0.9}}}), part).Estimates; len(got) != 2 || *got[0].At != 0.9 {
		t.Errorf("the quantiles are %s", AsJSON(t, got))
	}
	if got := Run(t, regress, Quick(settings{On: []string{"x2,x*"}}), part).Estimates; len(got) != 3 || got[1].Name != "x2" {
		t.Errorf("the coefficients are %s", AsJSON(t, got))
	}
}
