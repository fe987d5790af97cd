package report

import (
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"drss/internal/result"
	"drss/internal/spec"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"pgregory.net/rapid"
)

func TestRound(t *testing.T) {
	for _, c := range []struct {
		value, stdError float64
		want            string
	}{
		{656.0545, 6.9566, "656.1"}, {656.0545, 9.97, "656"}, {56789.1, 1234, "56800"}, {0.82221, 0.05001, "0.822"},
		{-0.0004, 0.5, "0.00"}, {1.23456e-10, 2e-12, "1.235e-10"}, {3.21987e15, 4e13, "3.220e+15"}, {0.123456, 0, "0.1235"}, {12, 3000, "0"},
	} {
		if got := Round(c.value, c.stdError); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestRoundingLosesLittleOfAStandardError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		stdError := math.Pow(10, rapid.Float64Range(-30, 30).Draw(t, "power"))
		value := stdError * rapid.Float64Range(-1e6, 1e6).Draw(t, "z")
		shown, err := strconv.ParseFloat(Round(value, stdError), 64)
		if err != nil || math.Abs(shown-value) > 0.051*stdError {
			t.Fatalf("%v ± %v is shown as %s", value, stdError, Round(value, stdError))
		}
	})
}

// everything has each part of a result, with name for all of the user's text.
func everything(name string, scale float64) *result.Result {
	entry := result.Estimate{Name: name, Method: "drss", Arm: name, At: new(0.5), Estimate: new(12.345678 * scale), StdError: new(0.25 * scale),
		CILow: new(-11.8 * scale), CIHigh: new(12.8 * scale), Level: 0.95, PValue: new(0.0123)}
	naive, grouped := entry, entry
	naive.Method, naive.Estimate, grouped.Group = spec.LabeledMean, new(17.171*scale), name
	counts := []result.Count{{Name: name, Rows: 5000, Labeled: 40}}
	return &result.Result{
		Command: "mean", Settings: spec.Settings{Outcome: name, By: name, Level: 0.95, Compare: true},
		Data:      result.Data{Rows: 10000, Labeled: 100, Covariates: []string{name, name}, Arms: counts, Groups: counts},
		Estimates: []result.Estimate{entry, grouped}, Comparisons: []result.Estimate{naive},
		Tests:       []result.GroupTest{{Name: name, Groups: 2, Statistic: 4.56, DF: 1, PValue: 0.033}},
		Sensitivity: &result.Sensitivity{Summary: "About " + name, Bounds: []result.Bound{{Strength: 0.05, Low: 9.87}}, Shifts: []result.Shift{{Estimate: 13.57}}},
		Plan:        &result.Plan{MoreLabels: 321, Picks: []result.Pick{{Place: result.Place{File: 1, Row: 777, ID: name}, Chance: 0.1}}},
		Diagnostics: result.Diagnostics{Learners: []result.LearnerFit{{Role: "outcome", Arm: name, Learner: "auto"}}, Arms: []result.ArmDiagnostics{{Arm: name}}},
	}
}

func render(t interface{ Fatal(...any) }, format string, res *result.Result) string {
	var text strings.Builder
	if err := WriteResult(&text, Style{Format: format}, res, nil); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestEveryPartIsInEveryFormat(t *testing.T) {
	for _, format := range Formats {
		text := render(t, format, everything("north", 1))
		for _, want := range []string{"12.3", "0.25", "17.17", "north", "4.56", "9.87", "13.57", "321", "777"} {
			if !strings.Contains(text, want) {
				t.Errorf("%s lacks %s:\n%s", format, want, text)
			}
		}
		if strings.Contains(text, "null") {
			t.Errorf("%s has a null:\n%s", format, text)
		}
	}
}

func TestTableFitsAndIsHarmless(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.StringOfN(rapid.SampledFrom([]rune("aW -収入😀\u0301\x1b\r\n\t\u202e")), 1, 120, -1).Draw(t, "name")
		scale := math.Pow10(rapid.IntRange(-20, 20).Draw(t, "power"))
		for line := range strings.SplitSeq(render(t, Table, everything(name, scale)), "\n") {
			if twwidth.Width(line) > lineWidth || strings.ContainsAny(line, "\x1b\r\t\u202e") {
				t.Fatalf("line %q, of width %d", line, twwidth.Width(line))
			}
		}
	})
}

func TestWideGridKeepsEveryNumber(t *testing.T) {
	grid := Grid{Header: []string{"estimator"}, Rows: [][]Cell{{Text("oracle")}}}
	for j := range 15 {
		grid.Header, grid.Rows[0] = append(grid.Header, fmt.Sprint("column", j)), append(grid.Rows[0], Count(700+j))
	}
	var text strings.Builder
	if err := WriteGrid(&text, Style{Format: Table}, grid); err != nil {
		t.Fatal(err)
	}
	if got := text.String(); strings.Count(got, " 7") != 15 || strings.Count(got, "oracle") != 3 {
		t.Errorf("want three panels with all numbers, got\n%s", got)
	}
}

func TestTextStaysText(t *testing.T) {
	const name = `=1+1;"x"|<b>*[a](b)`
	rows, err := csv.NewReader(strings.NewReader(render(t, CSV, everything(name, 1)))).ReadAll()
	if err != nil || rows[1][1] != "'"+name || rows[1][6] != "12.345678" || rows[1][8] != "-11.8" {
		t.Errorf("CSV: %q, %v", rows, err)
	}
	const escaped = `=1+1;"x"\|&lt;b&gt;\*\[a\](b)`
	if text := render(t, Markdown, everything(name, 1)); strings.Count(text, escaped) != strings.Count(text, "=1+1") || !strings.Contains(text, escaped) {
		t.Errorf("Markdown:\n%s", text)
	}
}
