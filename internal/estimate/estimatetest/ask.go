package estimatetest

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"testing"

	"drss/internal/estimate"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

// Quick asks for linear and logistic learners, unless others are named.
func Quick(s spec.Settings) spec.Settings {
	if s.OutcomeModel == "" && s.PredictionColumn == "" {
		s.OutcomeModel = "linear"
	}
	if s.PropensityModel == "" && s.PropensityColumn == "" {
		s.PropensityModel = "logistic"
	}
	return s
}

// Paper asks for the paper's estimator, with the Quick learners.
func Paper(s spec.Settings) spec.Settings {
	s.Method = spec.DRSS
	return Quick(s)
}

// Ask poses a question. Unless others are named, the outcome is y and an effect's treatment is t.
func Ask(command string, s spec.Settings, parts ...*table.InMemory) estimate.Input {
	s.Outcome = cmp.Or(s.Outcome, "y")
	if command == "ate" {
		s.Treatment = cmp.Or(s.Treatment, "t")
	}
	in := estimate.Input{Command: command, Settings: s}
	for _, part := range parts {
		in.Parts = append(in.Parts, part)
	}
	return in
}

// Try runs a question. rows may be nil.
func Try(in estimate.Input, rows table.RowWriter) (*result.Result, error) {
	in.Rows = rows
	return estimate.Run(context.Background(), in)
}

// Answer fails the test on an error, and on a result that JSON cannot hold.
func Answer(t testing.TB, in estimate.Input, rows table.RowWriter) *result.Result {
	t.Helper()
	res, err := Try(in, rows)
	if err != nil {
		t.Fatal(err)
	}
	if text := AsJSON(t, res); strings.Contains(text, "NaN") || strings.Contains(text, ": null") {
		t.Fatalf("the result holds NaN or null: %s", text)
	}
	return res
}

// Run is the Answer to what Ask poses.
func Run(t testing.TB, command string, s spec.Settings, parts ...*table.InMemory) *result.Result {
	t.Helper()
	return Answer(t, Ask(command, s, parts...), nil)
}

// AsJSON spells a value, indented.
func AsJSON(t testing.TB, value any) string {
	t.Helper()
	text, err := json.MarshalIndent(value, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// A Recorder keeps the rows that a run writes.
type Recorder struct{ table.InMemory }

// Start implements table.RowWriter.
func (r *Recorder) Start(fields []table.RowField) error {
	for _, field := range fields {
		r.Header = append(r.Header, table.Field{Name: field.Name})
	}
	r.Columns = make([]table.Column, len(fields))
	return nil
}

func (r *Recorder) Write(columns []table.Column) error {
	for c := range columns {
		for i := range columns[c].Values {
			r.Columns[c].Append(&columns[c], i)
		}
	}
	return nil
}

// Scored is the Answer, with the rows that it writes.
func Scored(t testing.TB, in estimate.Input) (*result.Result, *table.InMemory) {
	t.Helper()
	var rows Recorder
	return Answer(t, in, &rows), &rows.InMemory
}
