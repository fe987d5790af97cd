package estimate_test

import (
	"cmp"
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

// load reads a table that testdata/reference.R wrote.
func load(t *testing.T, name string) *table.InMemory {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	lines, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return Build(strings.Join(lines[0], " "), len(lines)-1, func(i int) (cells []any) {
		for _, word := range lines[i+1] {
			if v, err := strconv.ParseFloat(cmp.Or(word, "NaN"), 64); err == nil {
				cells = append(cells, v)
			} else {
				cells = append(cells, word)
			}
		}
		return cells
	})
}

type figure struct {
	key             string
	value, stdError float64 // NaN if there is none
}

func figuresOf(t *testing.T, name string) (list []figure) {
	t.Helper()
	all := load(t, "figures.csv")
	for i, own := range Column(all, "case").Words {
		if own == name {
			list = append(list, figure{Column(all, "key").Words[i], Values(all, "estimate")[i], Values(all, "se")[i]})
		}
	}
	if len(list) == 0 {
		t.Fatalf("there are no figures for %q", name)
	}
	return list
}

func matchFigures(t *testing.T, name string, estimates []result.Estimate) {
	t.Helper()
	for _, f := range figuresOf(t, name) {
		if got := Find(t, estimates, f.key); math.IsNaN(f.stdError) {
			Near(t, f.key+" by "+got.Method, *got.Estimate, f.value, 1e-7)
		} else {
			Agree(t, got, f.value, f.stdError, 1e-6)
		}
	}
}

// onFolds uses the reference table's folds and covariates.
func onFolds(s settings) settings {
	s.FoldColumn, s.Covariates, s.Method = "fold", []string{"x1,x2"}, cmp.Or(s.Method, spec.DRSS)
	return Quick(s)
}

type referenceCase struct {
	figures, command string
	settings         settings
}

func TestThePapersEstimatorMatchesR(t *testing.T) {
	const adjusted = spec.Adjusted
	part, on := load(t, "reference.csv"), []string{"x1,g"}
	for _, c := range []referenceCase{
		{"drss", mean, settings{}},
		{"clip", mean, settings{Clip: 0.25}},
		{"known", mean, settings{PropensityColumn: "chance", PredictionColumn: "x1"}},
		{"known", mean, settings{PropensityColumn: "chance", PredictionColumn: "x1", Interval: adjusted}},
		{"known ipw", mean, settings{PropensityColumn: "chance", Method: spec.IPW}},
		{"stratified", mean, settings{PropensityModel: "stratified", Strata: "stratum"}},
		{"stratum-rates", mean, settings{PropensityModel: "stratum-rates", Strata: "stratum"}},
		{"adjusted logistic", mean, settings{Interval: adjusted}},
		{"adjusted constant", mean, settings{Interval: adjusted, PropensityModel: "constant"}},
		{"adjusted stratified", mean, settings{Interval: adjusted, PropensityModel: "stratified", Strata: "stratum"}},
		{"adjusted stratum-rates", mean, settings{Interval: adjusted, PropensityModel: "stratum-rates", Strata: "stratum"}},
		{"weighted groups", mean, settings{Weights: "w", By: "g"}},
		{"regress", regress, settings{On: on}},
		{"ate", ate, settings{Outcome: "full"}},
		{"adjusted ate", ate, settings{Outcome: "full", Interval: adjusted}},
		{"welch", ate, settings{Outcome: "full", Method: spec.LabeledMean}},
		{"att", ate, settings{Outcome: "full", Estimand: spec.ATT}},
		{"atc", ate, settings{Outcome: "full", Estimand: spec.ATC}},
		{"missing outcomes", ate, settings{}},
		{"ratios", ate, settings{Outcome: "event"}},
		{"three arms", ate, settings{Outcome: "full", Treatment: "g", Control: "a"}},
		{"regress effect", regress, settings{Outcome: "full", Treatment: "t", On: on}},
	} {
		t.Run(c.figures, func(t *testing.T) { matchFigures(t, c.figures, Run(t, c.command, onFolds(c.settings), part).Estimates) })
	}
}

func TestComparisonsMatchR(t *testing.T) {
	part := load(t, "reference.csv")
	compared := Run(t, mean, onFolds(settings{Method: spec.Calibrated, Compare: true}), part).Comparisons
	for _, method := range spec.Methods[1:] {
		own := slices.DeleteFunc(slices.Clone(compared), func(e result.Estimate) bool { return e.Method != method })
		matchFigures(t, method, own)
		matchFigures(t, method, Run(t, mean, onFolds(settings{Method: method}), part).Estimates)
		if valid := !math.IsNaN(figuresOf(t, method)[0].stdError); valid != (own[0].StdError != nil) {
			t.Errorf("%s has a valid standard error: %v", method, valid)
		}
	}
}

func TestFullyLabeledTablesMatchR(t *testing.T) {
	const both = ""
	part, on, at := load(t, "reference.csv"), []string{"x1,g"}, []float64{0.1, 0.333, 0.5, 0.9}
	for _, c := range []struct {
		referenceCase
		method string
	}{
		{referenceCase{"survey weights", mean, settings{Weights: "w", By: "g"}}, both},
		{referenceCase{"survey clusters", mean, settings{Cluster: "site", By: "g"}}, both},
		{referenceCase{"survey both", mean, settings{Weights: "w", Cluster: "site", By: "g"}}, both},
		{referenceCase{"survey proportion", mean, settings{Outcome: "event", Weights: "w", Cluster: "site"}}, both},
		{referenceCase{"lm HC0", regress, settings{On: on}}, spec.DRSS},
		{referenceCase{"lm HC1", regress, settings{On: on}}, spec.Calibrated},
		{referenceCase{"lm weights", regress, settings{On: on, Weights: "w"}}, spec.Calibrated},
		{referenceCase{"lm clusters", regress, settings{On: on, Cluster: "site"}}, spec.Calibrated},
		{referenceCase{"quantile", quantile, settings{Own: own{"at": at}}}, both},
		{referenceCase{"weighted quantile", quantile, settings{Own: own{"at": at}, Weights: "w"}}, both},
	} {
		for _, method := range []string{spec.Calibrated, spec.DRSS} {
			if s := c.settings; c.method == both || c.method == method {
				s.Outcome, s.Covariates, s.Method = cmp.Or(s.Outcome, "full"), []string{"x1,x2"}, method
				t.Run(c.figures+" by "+method, func(t *testing.T) { matchFigures(t, c.figures, Run(t, c.command, s, part).Estimates) })
			}
		}
	}
}

func TestSensitivityOfAnEffectMatchesR(t *testing.T) {
	res, want := Run(t, ate, onFolds(settings{Outcome: "full", Sensitivity: true}), load(t, "reference.csv")), figuresOf(t, "sensitivity")
	s := res.Sensitivity
	Near(t, "the robustness value", *s.RobustnessValue, want[0].value, 1e-7)
	Near(t, "the lower bound at 10%", s.Bounds[slices.IndexFunc(s.Bounds, func(b result.Bound) bool { return b.Strength == 0.1 })].Low, want[1].value, 1e-7)
	for _, b := range s.Bounds {
		if (b.CILow > 0) != (b.Strength < *s.RobustnessValueCI) || b.CILow > *res.Estimates[0].CILow || b.CIHigh < *res.Estimates[0].CIHigh {
			t.Errorf("the bound %+v does not go with the interval's robustness value %v", b, *s.RobustnessValueCI)
		}
	}
}

// With the shift that it names taken from the unlabeled rows' scores, the mean is the one that it shows.
func TestSensitivityOfAMean(t *testing.T) {
	res, rows := Scored(t, Ask(mean, onFolds(settings{Sensitivity: true}), load(t, "reference.csv")))
	for _, shift := range res.Sensitivity.Shifts {
		moved := slices.Clone(Values(rows, "score"))
		for i, labeled := range Values(rows, "labeled") {
			moved[i] += (1 - labeled) * shift.Shift
		}
		Near(t, "the shifted mean", shift.Estimate, stat.Mean(moved, nil), 1e-9)
	}
	Near(t, "the tipping shift", *res.Sensitivity.TippingShift*(1-stat.Mean(Values(rows, "labeled"), nil)), Width(res.Estimates[0])/2, 1e-9)
}
