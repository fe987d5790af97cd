package main

import (
	"math"
	"slices"
	"testing"

	"drss/internal/simulate"
	"drss/internal/spec"
)

// The figures are those of Zhang, Chakrabortty and Bradic (2023). They include
// rows where a wrong model must show, and rows where the other one must save it.
func TestAFewRowsAgreeWithThePaper(t *testing.T) {
	drss := func(propensity, outcome string) estimator {
		return estimator{spec.DRSS, propensity, outcome, spec.Wald}
	}
	type figures = map[string]float64
	for name, want := range map[string]map[estimator]figures{
		"d_n10000_p10_rate0.1": {
			{method: spec.LabeledMean}: {"bias": 1.371, "rmse": 1.377, "length": 0.471, "coverage": 0},
			{method: simulate.Oracle}:  {"bias": -0.001, "rmse": 0.053, "length": 0.225, "coverage": 0.980},
			drss("constant", "linear"): {"bias": -0.746, "rmse": 0.756, "length": 0.342, "coverage": 0},
			drss("logistic", "linear"): {"bias": 0.019, "rmse": 0.234, "length": 0.951, "coverage": 0.944},
			drss("logistic", "poly"):   {"bias": -0.001, "rmse": 0.054, "length": 0.226, "coverage": 0.976},
		},
		"e_n10000_p10_rate0.01": {
			{method: simulate.Oracle}:  {"bias": -0.002, "rmse": 0.101, "length": 0.415, "coverage": 0.964},
			drss("stratified", "poly"): {"bias": -0.010, "rmse": 0.126, "length": 0.510, "coverage": 0.958},
		},
		"g1-0.3_n2000_p100_rate0.05": {
			drss("logistic-lasso", "lasso"): {"bias": 0.242, "rmse": 0.303},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := grid()[slices.IndexFunc(grid(), func(d design) bool { return d.String() == name })]
			d.rows = slices.DeleteFunc(slices.Clone(d.rows), func(r row) bool { return want[r.estimator] == nil })
			paper := published{}
			for _, r := range d.rows {
				paper[key(r.table, d.setting, d.Size, r.method, r.propensity, r.outcome)] = want[r.estimator]
			}
			results, err := options{dir: t.TempDir(), draws: 40, workers: 1}.measure(t.Context(), d, paper, t.Output())
			if err != nil {
				t.Fatal(err)
			}
			unchecked := 0
			for _, f := range want {
				unchecked += len(f)
			}
			for _, r := range results {
				if r.z == nil {
					continue
				}
				unchecked--
				if r.failures > 0 || !(math.Abs(*r.z) < 4) {
					t.Errorf("%s: the %s is %.3f with %d failures, and the paper's %.3f (z = %.1f)", r.estimator, r.figure, *r.Value, r.failures, *r.paper, *r.z)
				}
			}
			if unchecked != 0 {
				t.Errorf("%d figures were not compared", unchecked)
			}
		})
	}
}

func TestTheGridHasEveryRowOfThePaper(t *testing.T) {
	got := map[string]int{}
	for _, d := range grid() {
		for _, r := range d.rows {
			if r.interval != spec.Adjusted { // which shares a line with the plain interval
				got[r.table]++
			}
		}
	}
	if got[mainTable] != 282 || got[adjustedTable] != 15 || got[bothWrongTable] != 84 {
		t.Errorf("the tables have these rows: %v", got)
	}
}
