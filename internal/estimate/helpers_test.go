package estimate_test

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"drss/internal/estimate"
	"drss/internal/models"
	"drss/internal/random"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

type (
	settings = spec.Settings
	own      = spec.Own
)

const (
	mean     = "mean"
	ate      = "ate"
	quantile = "quantile"
	regress  = "regress"
	plan     = "plan"
	ratio    = "ratio"
	rank     = "rank"
	metrics  = "metrics"
)

// dice draws the cells of a table.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{random.New(seed)} }

func (d dice) normal() float64 { return d.NormFloat64() }

// flip is 1 with the given log-odds, and else 0.
func (d dice) flip(logOdds float64) float64 {
	if d.Float64() < models.Logistic(logOdds) {
		return 1
	}
	return 0
}

// label keeps y with the given log-odds.
func (d dice) label(y, logOdds float64) float64 {
	if d.flip(logOdds) == 0 {
		return math.NaN()
	}
	return y
}

// build makes a table whose cells are numbers or words. NaN is a gap.
func build(header string, rows int, row func(i int) []any) *table.InMemory {
	part := &table.InMemory{Title: "study.csv"}
	for name := range strings.FieldsSeq(header) {
		part.Header, part.Columns = append(part.Header, table.Field{Name: name}), append(part.Columns, table.Column{Values: make([]float64, rows)})
	}
	for i := range rows {
		for c, cell := range row(i) {
			setCell(&part.Columns[c], i, cell)
		}
	}
	return part
}

func setCell(c *table.Column, i int, cell any) {
	if len(c.Words) > 0 {
		c.Words[i] = ""
	}
	switch cell := cell.(type) {
	case string:
		c.SetWord(i, cell)
	case int:
		c.Values[i] = float64(cell)
	default:
		c.Values[i] = cell.(float64)
	}
}

func position(part *table.InMemory, name string) int {
	return slices.IndexFunc(part.Header, func(f table.Field) bool { return f.Name == name })
}

func column(part *table.InMemory, name string) *table.Column {
	return &part.Columns[position(part, name)]
}

func values(part *table.InMemory, name string) []float64 { return column(part, name).Values }

// rowsOf copies the rows that keep accepts.
func rowsOf(part *table.InMemory, keep func(i int) bool) *table.InMemory {
	copied := &table.InMemory{Title: part.Title, Header: slices.Clone(part.Header), Columns: make([]table.Column, len(part.Columns))}
	for i := range int(part.Size()) {
		for c, kept := 0, keep(i); kept && c < len(part.Columns); c++ {
			copied.Columns[c].Append(&part.Columns[c], i)
		}
	}
	return copied
}

// with returns a copy of the table with a column replaced or added.
func with(part *table.InMemory, name string, cell func(i int) any) *table.InMemory {
	made := build(name, int(part.Size()), func(i int) []any { return []any{cell(i)} })
	copied := &table.InMemory{Title: part.Title, Header: slices.Clone(part.Header), Columns: slices.Clone(part.Columns)}
	if at := position(part, name); at >= 0 {
		copied.Columns[at] = made.Columns[0]
	} else {
		copied.Header, copied.Columns = append(copied.Header, made.Header[0]), append(copied.Columns, made.Columns[0])
	}
	return copied
}

// withCell returns a copy of the table with one cell replaced.
func withCell(part *table.InMemory, name string, row int, cell any) *table.InMemory {
	copied := rowsOf(part, func(int) bool { return true })
	setCell(column(copied, name), row, cell)
	return copied
}

// selective has a mean of 1, and labels that favour rows with a high outcome.
func selective(seed uint64, rows int, logOdds float64) *table.InMemory {
	d := newDice(seed)
	return build("y x1 x2", rows, func(int) []any {
		x1, x2 := d.normal(), d.normal()
		return []any{d.label(1+x1+0.5*x2+d.normal(), logOdds+0.7*x1), x1, x2}
	})
}

// trial has a confounded treatment whose effect is 1 + x2/2.
func trial(seed uint64, rows int, logOdds float64) *table.InMemory {
	d := newDice(seed)
	return build("y t x1 x2", rows, func(int) []any {
		x1, x2 := d.normal(), d.normal()
		t := d.flip(logOdds + 0.7*x1)
		return []any{x1 + t*(1+0.5*x2) + d.normal(), t, x1, x2}
	})
}

// paper asks for the paper's estimator, with the quick learners unless others are named.
func paper(s settings) settings {
	s.Method = spec.DRSS
	return quick(s)
}

func quick(s settings) settings {
	if s.OutcomeModel == "" && s.PredictionColumn == "" {
		s.OutcomeModel = "linear"
	}
	if s.PropensityModel == "" && s.PropensityColumn == "" {
		s.PropensityModel = "logistic"
	}
	return s
}

// ask poses a question about the outcome y and, for an effect, the treatment t.
func ask(command string, s settings, parts ...*table.InMemory) estimate.Input {
	if s.Outcome == "" {
		s.Outcome = "y"
	}
	if command == ate && s.Treatment == "" {
		s.Treatment = "t"
	}
	in := estimate.Input{Command: command, Settings: s}
	for _, part := range parts {
		in.Parts = append(in.Parts, part)
	}
	return in
}

func try(in estimate.Input, rows table.RowWriter) (*result.Result, error) {
	in.Rows = rows
	return estimate.Run(context.Background(), in)
}

// answer fails the test on an error, and on a result that JSON cannot hold.
func answer(t testing.TB, in estimate.Input, rows table.RowWriter) *result.Result {
	t.Helper()
	res, err := try(in, rows)
	if err != nil {
		t.Fatal(err)
	}
	if text := asJSON(t, res); strings.Contains(text, "NaN") || strings.Contains(text, ": null") {
		t.Fatalf("the result holds NaN or null: %s", text)
	}
	return res
}

func run(t testing.TB, command string, s settings, parts ...*table.InMemory) *result.Result {
	t.Helper()
	return answer(t, ask(command, s, parts...), nil)
}

func asJSON(t testing.TB, value any) string {
	t.Helper()
	text, err := json.MarshalIndent(value, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// A recorder keeps the rows that a run writes.
type recorder struct{ table.InMemory }

func (r *recorder) Start(fields []table.RowField) error {
	for _, field := range fields {
		r.Header = append(r.Header, table.Field{Name: field.Name})
	}
	r.Columns = make([]table.Column, len(fields))
	return nil
}

func (r *recorder) Write(columns []table.Column) error {
	for c := range columns {
		for i := range columns[c].Values {
			r.Columns[c].Append(&columns[c], i)
		}
	}
	return nil
}

func scored(t testing.TB, in estimate.Input) (*result.Result, *table.InMemory) {
	t.Helper()
	var rows recorder
	return answer(t, in, &rows), &rows.InMemory
}

// key tells the estimates of a result apart, as in "ate b" or "quantile 0.9".
func key(e result.Estimate) string {
	at := ""
	if e.At != nil {
		at = table.FormatNumber(*e.At)
	}
	return strings.Join(strings.Fields(strings.Join([]string{e.Name, e.Outcome, e.Category, e.Arm, e.Group, e.Versus, at}, " ")), " ")
}

func find(t testing.TB, list []result.Estimate, name string) result.Estimate {
	t.Helper()
	at := slices.IndexFunc(list, func(e result.Estimate) bool { return key(e) == name })
	if at < 0 {
		t.Fatalf("no estimate %q in %s", name, asJSON(t, list))
	}
	return list[at]
}

func width(e result.Estimate) float64 { return *e.CIHigh - *e.CILow }

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if off := math.Abs(got - want); off > tolerance || math.IsNaN(off) {
		t.Errorf("%s is %.12g, want %.12g within %.3g", what, got, want, tolerance)
	}
}

// agree checks an estimate and its standard error, to a share of the latter.
func agree(t testing.TB, got result.Estimate, value, stdError, share float64) {
	t.Helper()
	near(t, key(got)+" by "+got.Method, *got.Estimate, value, share*stdError)
	near(t, "the standard error of "+key(got)+" by "+got.Method, *got.StdError, stdError, share*stdError)
}

func containsAll(text string, pieces []string) bool {
	return !slices.ContainsFunc(pieces, func(piece string) bool { return !strings.Contains(text, piece) })
}

func warned(r *result.Result, code warning.Code, pieces ...string) bool {
	return slices.ContainsFunc(r.Warnings, func(w warning.Warning) bool { return w.Code == code && containsAll(w.Message, pieces) })
}

func wantWarning(t testing.TB, r *result.Result, code warning.Code, pieces ...string) {
	t.Helper()
	if !warned(r, code, pieces...) {
		t.Errorf("no warning %s with %q among %v", code, pieces, r.Warnings)
	}
}

func wantError(t testing.TB, in estimate.Input, pieces ...string) error {
	t.Helper()
	_, err := try(in, nil)
	if err == nil || !containsAll(err.Error(), pieces) {
		t.Errorf("got the error %v, want one with %q", err, pieces)
	}
	return err
}
