package table

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"drss/internal/base/fault"
	"drss/internal/warning"
)

func stackOf(t *testing.T, parts ...Part) *Stack {
	t.Helper()
	s, err := NewStack(parts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSelect(t *testing.T) {
	s := stackOf(t, partOf("a.csv", "x1", "", "x2", "", "x*", "", "Age", "", "weight, kg", "", "mg/dL", "", "a[1]", "", "caf\u00e9", ""))
	for item, want := range map[string][]int{
		"x2,x1,x1": {0, 1}, "x*": {2}, "x?": {0, 1, 2}, "AGE": {3}, "weight, kg, x1": {0, 4}, "m*": {5}, "a[1]": {6}, "cafe\u0301,": {7},
	} {
		if got, err := s.Select([]string{item}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q selects %v (%v), want %v", item, got, err, want)
		}
	}
	for item, want := range map[string]string{"x1,agee": `did you mean "Age"`, "zzz*": `no column "zzz*"`, "[": `no column "["`} {
		if _, err := s.Select([]string{item}); !fault.IsUsage(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", item, err, want)
		}
	}
}

func TestColumnsThatCannotBeUsedNameTheirFile(t *testing.T) {
	second := partOf("b.csv", "x", "", "x", "", "tags", "", "ok", "")
	second.Header[2].Unreadable = "it is a list"
	s := stackOf(t, partOf("a.csv", "x", "", "tags", "", "ok", "", "OK", ""), second)
	for column, want := range []string{`b.csv: two columns in the header are named "x"`, `b.csv: column "tags" cannot be used: it is a list`} {
		if err := s.Usable(column); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, found := s.Lookup("Ok"); found || s.Usable(2) != nil || s.Lacking(3) != "b.csv" {
		t.Error("ok and OK are two columns, and Ok could be either")
	}
}

func TestScanStacksByNameAndKeepsOrder(t *testing.T) {
	const rows = 3*BlockRows + 5
	s := stackOf(t, partOf("a.csv", "y", "1", "n", "2"), partOf("b.csv", "other", counted(rows, "w", ""), "N", counted(rows, "", "")))
	want := []Request{{Column: 0}, {Column: 1, AsText: true}}
	read := func(b *Block) ([]Column, error) {
		cells := make([]Column, len(want))
		return cells, b.Read(want, nil, cells)
	}
	var seen []string
	_, err := Scan(t.Context(), s, 1, want, 4, func() func(*Block) ([]Column, error) { return read }, func(cells []Column) error {
		for i := range cells[0].Values {
			seen = append(seen, cells[0].Text(i)+cells[1].Word(i))
		}
		return nil
	})
	if err != nil || strings.Join(seen, "|") != counted(rows, "", "") {
		t.Errorf("got %d rows and the error %v", len(seen), err)
	}
}

func TestInspect(t *testing.T) {
	first := partOf("a.csv", "", "1|2|3", "dose", "1||4", "city", "Oslo|Rome|ROME", "day", "1970-01-03||1970-01-01", "ok", "yes|no|yes", "zip", "1|2|2", "bad", "1|2|3")
	second := partOf("b.csv", "bad", "4|x", "dose", "7|")
	profile, err := Inspect(t.Context(), stackOf(t, first, second), InspectOptions{Workers: 2, Categorical: []string{"zip"}})
	if err != nil {
		t.Fatal(err)
	}
	want := &Profile{Rows: 5, Warnings: []warning.Warning{}, Columns: []ColumnProfile{
		{Name: "(column 1)", Type: "number", Missing: 2, Min: new(1.0), Max: new(3.0), Mean: new(2.0), LooksLikeID: true},
		{Name: "dose", Type: "number", Missing: 2, Min: new(1.0), Max: new(7.0), Mean: new(4.0)},
		{Name: "city", Type: "category", Missing: 2, LevelCount: 2, Levels: []Level{{"Rome", 2}, {"Oslo", 1}}},
		{Name: "day", Type: "date", Missing: 3, Min: new(0.0), Max: new(2.0), Mean: new(1.0), First: "1970-01-01", Last: "1970-01-03"},
		{Name: "ok", Type: "number", Missing: 2, Min: new(0.0), Max: new(1.0), Mean: new(2.0 / 3), Binary: true},
		{Name: "zip", Type: "category", Missing: 2, LevelCount: 2, Levels: []Level{{"2", 2}, {"1", 1}}},
		{Name: "bad", Type: "mixed", Problem: `b.csv, line 2, column "bad": "x" ` + notANumber},
	}}
	if diff := cmp.Diff(want, profile); diff != "" {
		t.Error(diff)
	}
}
