package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"drss/internal/config"
	"drss/internal/estimate/estimand/list"
	"drss/internal/estimate/estimand/plan"
	"drss/internal/estimate/estimand/rank"
	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/io/output"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// runHere runs drss in this process, and returns its stdout.
func runHere(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	a := &app{stdin: strings.NewReader(""), stdout: &stdout, stderr: &stderr}
	if code := a.run(t.Context(), args); code != exitDone {
		t.Fatalf("drss %s: exit code %d\n%s", strings.Join(args, " "), code, &stderr)
	}
	return stdout.String()
}

func resultOf(t *testing.T, args ...string) (res result.Result) {
	t.Helper()
	must(t, json.Unmarshal([]byte(runHere(t, append(args, "-f", "json")...)), &res))
	return res
}

// printedCommand runs a plan, and returns the arguments of the command that it prints.
func printedCommand(t *testing.T, args ...string) (words []string) {
	t.Helper()
	_, line, _ := strings.Cut(runHere(t, append(args, "-f", "markdown")...), "```sh\ndrss ")
	line, _, _ = strings.Cut(strings.ReplaceAll(line, "\\\n", ""), "```")
	for _, word := range regexp.MustCompile(`(?:[^\s']|'[^']*')+`).FindAllString(line, -1) {
		words = append(words, strings.ReplaceAll(word, "'", ""))
	}
	return words
}

// gradePicks gives the picked rows their outcome, in the file itself. It returns every row's pick and propensity.
func gradePicks(t *testing.T, path, outcome string, grade func(row int) string) (picks, propensities []float64) {
	t.Helper()
	files, err := input.Open(t.Context(), []string{path}, nil, cell.Options{})
	must(t, err)
	defer files.Close()
	part := files.Parts[0]
	var fields []output.Field
	var want []table.Request
	var all []int
	for column, field := range part.Fields() {
		fields = append(fields, output.Field{Name: field.Name, Text: true, Storage: field.Storage, Source: &field})
		want = append(want, table.Request{Column: column, AsText: field.Storage.Type != table.AsFloat, Literal: true})
		all = append(all, column)
	}
	last, y := len(want)-1, slices.IndexFunc(fields, func(f output.Field) bool { return f.Name == outcome })
	want[last].AsText, want[last-1].AsText = false, false
	cells := make([]table.Column, len(want))
	_, err = part.Scan(t.Context(), all, func(b table.Batch) error { return b.Read(want, nil, cells) }) // there is one
	must(t, err)
	picks, propensities = cells[last-1].Values, cells[last].Values
	for i, pick := range picks {
		if pick != 1 {
			continue
		}
		cells[y].SetWord(i, grade(i))
		if number, err := strconv.ParseFloat(grade(i), 64); err == nil {
			cells[y].Values[i] = number
		}
	}
	// The writer would guard a number's spelling as text.
	for c := range cells {
		for i, word := range cells[c].Words {
			if cell.IsNumber([]byte(word)) && word[0] == '-' && !output.DeclaresTypes(path) {
				cells[c].Values[i] = 0
			}
		}
	}
	var graded bytes.Buffer
	rows, err := output.NewRows(&graded, path, fields)
	must(t, err)
	must(t, rows.Write(cells))
	must(t, rows.Close())
	must(t, os.WriteFile(path, graded.Bytes(), 0o666))
	return picks, propensities
}

// column finds a column by its name.
func (t testTable) column(name string) *testColumn {
	return &t[slices.IndexFunc(t, func(c testColumn) bool { return c.name == name })]
}

// fragileTable has columns that a careless copy would change. Its first is the outcome, of which it
// also returns every value.
func fragileTable() (testTable, testColumn) {
	const rows = 240
	random := rand.New(rand.NewPCG(3, 4))
	t := testTable{
		{name: "y"}, {name: "age"}, {name: "key"}, {name: "rate"}, {name: "paid"}, {name: "zip"}, {name: "land"}, {name: "plant"},
		{name: "region", labels: map[float64]string{1: "West", 2: "East", 3: "NA", 9: "Refused"}},
		{name: "sex", labels: map[float64]string{1: "Male", 2: "Female"}},
		{name: "smokes", labels: map[float64]string{1: "Yes", 2: "No"}},
		{name: "mood", labels: map[float64]string{1: "Low", 7: "High", 99: "Refused"}},
		{name: "band", labels: map[float64]string{1: "10", 2: "20", 3: "30 or more"}},
	}
	var truth []float64
	for i := range rows {
		round := func(x float64) float64 { return math.Round(100*x) / 100 }
		age, rate, paid := round(random.NormFloat64()), round(10*random.NormFloat64()), 1000+random.IntN(8000)
		zip, land, plant, region := random.IntN(3), random.IntN(3), random.IntN(3), random.IntN(4)
		sex, smokes, mood, band := 1+random.IntN(2), 1+random.IntN(2), random.IntN(8), 1+random.IntN(3)
		y := round(age + rate/10 + float64(zip%2+land%2+plant%2+region%2+sex+smokes+band%2) + float64(mood)/4 + random.NormFloat64())
		truth = append(truth, y)
		if i%4 != 0 {
			y = math.NaN()
		}
		for c, cell := range []any{
			y, age, fmt.Sprintf("%05d", i*7%rows), fmt.Sprintf("%.2f%%", rate), fmt.Sprintf("$%d.50", paid),
			[]string{"10115", "60311", "90210"}[zip], []string{"NA", "DE", "=ZA"}[land], float64(plant),
			[]float64{1, 2, 3, 9}[region], float64(sex), float64(smokes), []float64{1, 2, 3, 4, 5, 6, 7, 99}[mood], float64(band),
		} {
			if word, ok := cell.(string); ok {
				t[c].words = append(t[c].words, word)
			} else {
				t[c].numbers = append(t[c].numbers, cell.(float64))
			}
		}
	}
	return t, testColumn{numbers: truth}
}

func sameAnswers(t *testing.T, want, got result.Result) {
	t.Helper()
	answers := func(r result.Result) map[string][4]float64 {
		all := map[string][4]float64{}
		for _, e := range r.Estimates {
			all[fmt.Sprint(e.Name, e.Method, e.Group, e.Versus)] = [4]float64{*e.Estimate, *e.StdError, *e.CILow, *e.CIHigh}
		}
		return all
	}
	near := cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) < 1e-8 })
	if diff := cmp.Diff(answers(want), answers(got), near); diff != "" || len(want.Estimates) == 0 {
		t.Errorf("the answers (-on the table +on the picks):\n%s", diff)
	}
}

// roundTrip plans on a table, labels the picks and runs the printed command. That must give the
// answer of the same flags on the table itself, with those labels and propensities.
// The labels are typed as codes if the table has no others, or if a flag names the event by its code.
func roundTrip(t *testing.T, source testTable, truth testColumn, ending, picksEnding string, flags ...string) {
	t.Helper()
	if ending == ".json" {
		flags = append(slices.Clip(flags), "--records", "rows")
	}
	dir := t.TempDir()
	in, out, labeled := filepath.Join(dir, "in"+ending), filepath.Join(dir, "out"+picksEnding), filepath.Join(dir, "labeled"+ending)
	source.save(t, in)
	printed := printedCommand(t, slices.Concat([]string{"plan", in, "--budget", "40", "--picks", out}, flags)...)
	outcome := source[0]
	labels := map[string]string{}
	maps.Copy(labels, outcome.wordLabels)
	for code, label := range outcome.labels {
		labels[fmt.Sprint(code)] = label
	}
	positive := slices.Index(flags, "--positive")
	byCode := len(labels) == 0 || positive >= 0 && labels[flags[positive+1]] != ""
	picks, propensities := gradePicks(t, out, outcome.name, func(row int) string {
		code := fmt.Sprint(truth.cell(row))
		if byCode {
			return code
		}
		return labels[code]
	})
	outcome.numbers, outcome.words = slices.Clone(outcome.numbers), slices.Clone(outcome.words)
	for i, pick := range picks {
		switch {
		case pick != 1:
		case outcome.words != nil:
			outcome.words[i] = truth.words[i]
		default:
			outcome.numbers[i] = truth.numbers[i]
		}
	}
	slices.Concat(testTable{outcome}, source[1:], testTable{{name: "p", numbers: propensities}}).save(t, labeled)
	want := resultOf(t, slices.Concat([]string{"mean", labeled, "--propensity-column", "p"}, flags)...)
	sameAnswers(t, want, resultOf(t, printed...))
	if t.Failed() {
		t.Log(printed)
	}
}

func TestThePrintedCommandGivesThePlannedAnswer(t *testing.T) {
	source, truth := fragileTable()
	flags := strings.Fields("-y y --id key --categorical plant --level 0.8 --method drss --interval guarded " +
		"--outcome-model ridge --folds 3 --seed 7")
	for _, ending := range []string{
		".csv", ".eu", ".jsonl", ".json", ".parquet", ".arrows", ".xlsx", ".dta", ".sav", ".sas7bdat", ".xpt", ".tar", "",
	} {
		for _, picksEnding := range []string{".csv", ".tsv.gz", ".jsonl", ".parquet"} {
			t.Run(ending+" to "+picksEnding, func(t *testing.T) {
				roundTrip(t, source, truth, ending, picksEnding, flags...)
			})
		}
	}
}

func TestGradedPicksOfEveryFormatSurviveAnotherPlan(t *testing.T) {
	source, _ := fragileTable()
	in := filepath.Join(t.TempDir(), "in.csv")
	source.save(t, in)
	for _, name := range []string{"p.csv", "p.tsv.gz", "p.jsonl.zst", "p.parquet"} {
		out := filepath.Join(t.TempDir(), name)
		args := []string{"plan", in, "-y", "y", "-x", "age", "--outcome-model", "linear", "--budget", "9", "--picks", out}
		runHere(t, args...)
		gradePicks(t, out, "y", func(int) string { return "0" })
		graded, err := os.ReadFile(out)
		must(t, err)
		var stderr bytes.Buffer
		code := (&app{stdout: new(bytes.Buffer), stderr: &stderr}).run(t.Context(), args)
		after, err := os.ReadFile(out)
		must(t, err)
		if code != exitUsage || !strings.Contains(stderr.String(), "9 labels") || !bytes.Equal(graded, after) {
			t.Errorf("%s: exit code %d, and %s", name, code, &stderr)
		}
	}
}

func TestDeclaredCodesWithALeadingZeroStayCodes(t *testing.T) {
	source, truth := fragileTable()
	zips := source.column("zip").words
	for i := range zips {
		zips[i] = strings.Replace(zips[i], "10115", "02139", 1)
	}
	roundTrip(t, source, truth, ".parquet", ".csv", strings.Fields("-y y --id key --outcome-model ridge --repeats 1")...)
}

var quickFlags = strings.Fields("--id key --outcome-model ridge --repeats 1")

func quickly(flags string) []string { return slices.Concat(quickFlags, strings.Fields(flags)) }

func TestElementsOfListsKeepTheirRoles(t *testing.T) {
	source, truth := fragileTable()
	source[0].name, source.column("age").name = "grades.0.y", "ages.0.age"
	source.column("mood").name = "moods.0.mood"
	for _, flags := range []string{
		"", "-x ages.0.age,moods.0.mood,zip --missing-in moods.0.mood=99", "-x zip --missing-in moods.0.mood=99",
	} {
		for _, picksEnding := range []string{".csv", ".jsonl", ".parquet"} {
			t.Run(flags+" to "+picksEnding, func(t *testing.T) {
				roundTrip(t, source, truth, ".json", picksEnding, quickly("-y grades.0.y "+flags)...)
			})
		}
	}
}

func TestPicksAreNotSearchedForTotals(t *testing.T) {
	source, truth := fragileTable()
	sizes, rows := source.column("age").numbers, source.rows()
	sizes[rows-1] = 0
	for i := range rows - 1 {
		sizes[i] = math.Round(100 * math.Abs(sizes[i]))
		sizes[rows-1] += sizes[i]
	}
	source.column("key").words[rows-1] = "Total"
	source = source[:3]
	t.Run("from JSON", func(t *testing.T) { roundTrip(t, source, truth, ".jsonl", ".csv", quickly("-y y")...) })
	t.Run("with --all-rows", func(t *testing.T) { roundTrip(t, source, truth, ".csv", ".csv", quickly("-y y --all-rows")...) })
}

// A setting that is added to drss is printed, unless it is named here with a reason.
func TestThePrintedCommandHasEverySetting(t *testing.T) {
	const ofPlan, known, plain = "it is about the plan", "the propensities are known", "the picks are a plain file"
	leftOut := map[option.Name]string{
		option.Width: ofPlan, option.Budget: ofPlan, rank.Rank.Name(): "it is the command",
		option.PropensityModel: known, option.Strata: known,
		option.Delimiter: plain, option.Decimal: plain, option.Encoding: plain, option.Sheet: plain, option.Skip: plain, option.Records: plain,
	}
	for g, group := range list.Groups(new(spec.Settings)) {
		for at, o := range group.Options {
			if !plan.Definition.Command().Has(o) {
				continue
			}
			var s spec.Settings
			own := list.Groups(&s)[g].Options[at]
			values := slices.Concat(o.Value.Choices, []string{"12", "0.5", "true"})
			if !slices.ContainsFunc(values, func(value string) bool { return own.Value.Set(value) == nil }) {
				t.Fatalf("the test has no value for %s", o.Name)
			}
			res := &result.Result{Settings: s, Plan: &result.Plan{Next: &s, PickColumn: "pick", ChanceColumn: "chance"}}
			printed := slices.ContainsFunc(followUp(res, "next.csv", map[option.Name]config.Value{o.Name: {}}), func(piece string) bool {
				return strings.Fields(piece)[0] == o.Name.Short()
			})
			if printed != (leftOut[o.Name] == "") {
				t.Errorf("%s: printed is %v", o.Name, printed)
			}
		}
	}
}
