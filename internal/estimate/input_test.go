package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"drss/internal/base/fault"
	"drss/internal/estimate"
	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

func TestBadCellsAreNamedWhetherSampledOrNot(t *testing.T) {
	const rows, first = 3000, 2100 // the cell lies in the second block
	part := With(designed(1, rows), "flag", func(int) any { return 0.5 })
	labeled := first + slices.IndexFunc(Values(part, "y")[first:], IsNumber)
	unlabeled := first + slices.IndexFunc(Values(part, "y")[first:], math.IsNaN)
	for _, c := range []struct {
		settings settings
		column   string
		row      int
		cell     any
		want     string
	}{
		{settings{}, "y", labeled, "12 kg", `"12 kg" is not a number`},
		{settings{}, "y", labeled, math.Inf(1), `"+Inf" is infinite`},
		{settings{}, "x1", unlabeled, "n.d.", `"n.d." is not a number`},
		{settings{}, "x2", unlabeled, 1e300, `"1e+300" is infinite or too large`},
		{settings{Weights: "w"}, "w", unlabeled, -1, `"-1" is not a weight`},
		{settings{Weights: "w"}, "w", unlabeled, math.NaN(), `"" is not a weight`},
		{settings{Cluster: "site"}, "site", unlabeled, math.NaN(), `"" is missing, but --cluster`},
		{settings{PropensityColumn: "flag"}, "flag", unlabeled, 1.5, `"1.5" is not a chance`},
		{settings{PropensityColumn: "flag"}, "flag", labeled, 0, `"0" says that the row had no chance`},
		{settings{PredictionColumn: "flag"}, "flag", unlabeled, math.NaN(), `"" is not a number, but --prediction-column`},
		{settings{PredictionColumn: "flag", Outcome: "event"}, "flag", unlabeled, 7, `"7" is not a chance`},
	} {
		for _, fitRows := range []string{"", "20"} {
			c.settings.Covariates, c.settings.FitRows = designedCovariates, fitRows
			place := fmt.Sprintf("study.csv, line %d, column %q: ", c.row+1, c.column)
			if err := WantError(t, Ask(mean, Paper(c.settings), WithCell(part, c.column, c.row, c.cell)), place+c.want); fault.IsUsage(err) {
				t.Errorf("%v blames a flag", err)
			}
		}
	}
}

func TestSettingsThatMakeNoSenseAreRefusedByName(t *testing.T) {
	part := designed(1, 1500)
	for want, q := range map[string]question{
		`did you mean "event"`:                               {"", mean, settings{Outcome: "evnt"}},
		"both --outcome and --weights":                       {"", mean, settings{Weights: "y"}},
		`"y" cannot be a covariate`:                          {"", mean, settings{Covariates: []string{"x1,y"}}},
		`"t" cannot be in --on`:                              {"", regress, settings{Treatment: "t", On: []string{"t"}}},
		"--at must be between":                               {"", quantile, settings{Own: own{"at": []float64{0.5, 1}}}},
		"either --width or --budget":                         {"", plan, settings{Width: 1, Budget: 1}},
		"--shares cannot be used with --sensitivity":         {"", mean, settings{Shares: true, Sensitivity: true}},
		"--sensitivity cannot be used with several outcomes": {"", mean, settings{Outcome: "y,event", Sensitivity: true}},
		"logistic cannot be used with --treatment":           {"", regress, settings{Outcome: "event", On: []string{"x1"}, Treatment: "t", Own: own{"family": "logistic"}}},
		`--control "d" is not a value`:                       {"", rank, settings{By: "g", Control: "d"}},
		"needs --strata":                                     {"", mean, settings{PropensityModel: "stratified"}},
		"has no term for --propensity-model":                 {"", mean, settings{Method: spec.DRSS, Interval: spec.Adjusted, PropensityModel: "forest"}},
		"partly missing":                                     {"", ate, Paper(settings{Interval: spec.Adjusted})},
		"compared with by --control":                         {"", ate, settings{Treatment: "g"}},
		`--treated "2" is not a value`:                       {"", ate, settings{Treated: "2"}},
		"--estimand att needs two arms":                      {"", ate, settings{Treatment: "g", Control: "a", Estimand: spec.ATT}},
		"the limit is 60":                                    {"", regress, settings{On: []string{"site"}, Categorical: []string{"site"}}},
	} {
		if err := WantError(t, Ask(q.command, q.settings, part), want); !fault.IsUsage(err) {
			t.Errorf("%v does not blame a flag", err)
		}
	}
}

func TestDefaultCovariates(t *testing.T) {
	part := Selective(1, 1000, -2)
	y := Values(part, "y")
	part = With(part, "number", func(i int) any { return 5000 + 3*i })
	part = With(part, "name", func(i int) any { return fmt.Sprint("P", i*7919%1000) })
	part = With(part, "blank", func(int) any { return math.NaN() })
	part = With(part, "second", func(i int) any { return 2 * y[i] })
	result := Run(t, mean, Paper(settings{}), part)
	for _, name := range []string{"number", "name", "blank", "second"} {
		WantWarning(t, result, "column_dropped", `"`+name+`"`)
	}
	for _, c := range []struct {
		settings settings
		want     []string
	}{
		{settings{}, []string{"x1", "x2"}},
		{settings{Covariates: []string{"x*", "number"}, Exclude: []string{"x1"}}, []string{"x2", "number"}},
		{settings{Covariates: []string{"*"}, PredictionColumn: "x2"}, []string{"x1"}},
	} {
		if got := Run(t, mean, Paper(c.settings), part).Data.Covariates; !slices.Equal(got, c.want) {
			t.Errorf("%+v uses %v, want %v", c.settings, got, c.want)
		}
	}
}

func TestASeparatingCovariateIsRefused(t *testing.T) {
	part := designed(1, 1000)
	y, treated := Values(part, "y"), Values(part, "t")
	for _, leak := range []func(i int) any{
		func(i int) any { return []string{"sent", "done"}[Indicator(IsNumber(y[i]))] },
		func(i int) any { return float64(i%9) + 10*treated[i] },
		func(i int) any { return []float64{math.NaN(), float64(i % 9)}[Indicator(treated[i] == 1)] },
	} {
		_ = WantError(t, Ask(ate, Paper(settings{}), With(part, "leak", leak)), `"leak" alone separates`, "--exclude")
	}
}

func TestWarnings(t *testing.T) {
	part := designed(1, 3000)
	y, x1 := Values(part, "y"), Values(part, "x1")
	unlabel := func(where func(i int) bool) *table.InMemory {
		return With(part, "y", func(i int) any { return []float64{y[i], math.NaN()}[Indicator(where(i))] })
	}
	inC := func(i int) bool { return Column(part, "g").Words[i] == "c" }
	half := With(part, "p", func(int) any { return 0.5 })
	for _, c := range []struct {
		code     warning.Code
		text     string
		settings settings
		part     *table.InMemory
	}{
		{"suspicious_value", "--missing-in x1=-999", settings{}, WithCell(part, "x1", 7, -999)},
		{"suspicious_value", "--missing-in y=99", settings{}, WithCell(part, "y", 7, 99)},
		{"suspicious_value", "is 5 in all", settings{}, With(part, "y", func(i int) any { return 5 + 0*y[i] })},
		{"missing_covariates", `"x2" (1)`, settings{}, WithCell(part, "x2", 7, math.NaN())},
		{"missing_covariates", `"x2" (1)`, settings{FitRows: "20"}, WithCell(part, "x2", 7, math.NaN())},
		{"rows_skipped", "1 row ", settings{Treatment: "t"}, WithCell(part, "t", 7, math.NaN())},
		{"extrapolation", "g=c", settings{}, unlabel(inC)},
		{"extrapolation", `"x1" below`, settings{}, unlabel(func(i int) bool { return x1[i] < 0 })},
		{"few_labels", `group "c" has no labeled rows`, settings{By: "g"}, unlabel(inC)},
		{"few_labels", "effective sample size", settings{}, unlabel(func(i int) bool { return i > 150 })},
		{"no_events", "is 0 in all", settings{}, With(part, "y", func(i int) any { return 0 * y[i] })},
		{"clipped", "to 0.1", settings{Clip: 0.1}, part},
		{"chance_mismatch", "about 1500", settings{PropensityColumn: "p"}, half},
		{"poor_overlap", "1 row no chance", settings{PropensityColumn: "p"}, WithCell(half, "p", slices.IndexFunc(y, math.IsNaN), 0)},
		{"few_clusters", "only 6", settings{Cluster: "site"}, With(part, "site", func(i int) any { return i % 6 })},
	} {
		command := []string{mean, ate}[Indicator(c.settings.Treatment != "")]
		c.settings.Covariates, c.settings.Repeats = designedCovariates, 1
		WantWarning(t, Run(t, command, Quick(c.settings), c.part), c.code, c.text)
	}
	thin := unlabel(func(i int) bool { return inC(i) && i > 200 })
	WantWarning(t, Run(t, regress, Quick(settings{Covariates: designedCovariates, On: []string{"g"}}), thin), "few_labels", `"g=c"`)
	d := NewDice(1)
	rare := Build("y x", 20_000, func(int) []any { return []any{d.Label(d.Normal(), -5.5), d.Normal()} })
	if result := Run(t, mean, settings{}, rare); len(result.Warnings) > 0 {
		t.Errorf("rare but random labels give %v", result.Warnings)
	}
}

func TestSpellingsOfOneTableAgree(t *testing.T) {
	d := NewDice(1)
	plain := Build("y t day g", 900, func(i int) []any { return []any{d.Label(d.Flip(0), -1), d.Flip(0), 19723 + i*7%28, i % 3} })
	spell := func(part *table.InMemory, name string, spellings ...[]any) *table.InMemory {
		return With(part, name, func(i int) any {
			if v := Values(plain, name)[i]; IsNumber(v) {
				return spellings[int(v)][i/3%len(spellings[int(v)])]
			}
			return math.NaN()
		})
	}
	dated := With(plain, "day", func(i int) any { return fmt.Sprintf("%d/01/2024", 1+i*7%28) })
	named := spell(plain, "g", []any{"north", "North"}, []any{"Far  east", "far east"}, []any{"S\u00fcd", "SU\u0308D"})
	want := Run(t, ate, Paper(settings{Categorical: []string{"g"}}), plain).Estimates[0]
	for _, c := range []struct {
		settings settings
		part     *table.InMemory
	}{
		{settings{Categorical: []string{"g"}}, dated},
		{settings{}, spell(named, "y", []any{"no", "FALSE", 0}, []any{"Yes", "true", 1})},
		{settings{Positive: "Sick"}, spell(named, "y", []any{"well"}, []any{"sick", "SICK"})},
		{settings{Treated: "drug"}, spell(named, "t", []any{"placebo"}, []any{"Drug", "drug"})},
		{settings{Control: "2"}, spell(named, "t", []any{2, "2.0"}, []any{1})},
	} {
		Agree(t, Run(t, ate, Paper(c.settings), c.part).Estimates[0], *want.Estimate, *want.StdError, 1e-9)
	}
}

// apart takes the outcomes out of a table, into a second one with the key id.
func apart(part *table.InMemory) (rows, labels *table.InMemory) {
	keyed := With(part, "id", func(i int) any { return fmt.Sprintf("%04d", i) })
	labels = RowsOf(keyed, func(i int) bool { return IsNumber(Values(part, "y")[i]) })
	labels.Title = "labels.csv"
	return &table.InMemory{Title: part.Title, Header: keyed.Header[1:], Columns: keyed.Columns[1:]}, labels
}

func joined(rows, labels *table.InMemory) estimate.Input {
	in := Ask(mean, Paper(settings{Labels: labels.Title, ID: "id"}), rows)
	in.Further = map[option.Name][]table.Part{option.Labels: {labels}}
	return in
}

func TestWaysToGiveLabelsAgree(t *testing.T) {
	part := Selective(1, 1000, -2)
	y := Values(part, "y")
	flagged := With(With(part, "done", func(i int) any { return Indicator(IsNumber(y[i])) }), "y", func(i int) any { return []any{"pending", y[i]}[Indicator(IsNumber(y[i]))] })
	sorted := []*table.InMemory{RowsOf(part, func(i int) bool { return IsNumber(y[i]) }), RowsOf(part, func(i int) bool { return !IsNumber(y[i]) })}
	lacking := &table.InMemory{Header: sorted[1].Header[1:], Columns: sorted[1].Columns[1:]}
	for name, pair := range map[string][2]estimate.Input{
		"--labels":                   {joined(apart(part)), Ask(mean, Paper(settings{}), part)},
		"--labeled":                  {Ask(mean, Paper(settings{Labeled: "done"}), flagged), Ask(mean, Paper(settings{}), part)},
		"a file without the outcome": {Ask(mean, Paper(settings{}), sorted[0], lacking), Ask(mean, Paper(settings{}), sorted...)},
	} {
		if got, want := Answer(t, pair[0], nil), Answer(t, pair[1], nil); AsJSON(t, got.Estimates) != AsJSON(t, want.Estimates) || len(got.Warnings) > 0 {
			t.Errorf("%s gives %s and %v", name, AsJSON(t, got.Estimates), got.Warnings)
		}
	}
	_ = WantError(t, Ask(mean, Paper(settings{Labeled: "done"}), WithCell(WithCell(flagged, "done", 4, 1), "y", 4, math.NaN())), "line 5", "outcome is missing")
}

func TestJoinsThatGoWrong(t *testing.T) {
	rows, labels := apart(Selective(1, 1000, -2))
	first := Column(labels, "id").Words[0]
	twice := WithCell(labels, "id", 1, first)
	_ = WantError(t, joined(rows, twice), `labels.csv, line 2, column "id"`, "duplicate key")
	_ = WantError(t, joined(rows, WithCell(labels, "id", 2, math.NaN())), "labels.csv, line 3", "belongs to no row")
	_ = WantError(t, joined(rows, With(labels, "id", func(i int) any { return i })), "none of the", "leading zeros")
	_ = WantError(t, joined(WithCell(rows, "id", 999, first), labels), "duplicate keys", first)
	_ = WantError(t, joined(With(rows, "y", func(int) any { return 3 }), labels), "differs from this row's outcome")
	WantWarning(t, Answer(t, joined(rows, WithCell(twice, "y", 1, Values(labels, "y")[0])), nil), "duplicate_labels", first)
	WantWarning(t, Answer(t, joined(rows, WithCell(labels, "id", 1, "stray")), nil), "unmatched_labels", `"stray"`)
}
