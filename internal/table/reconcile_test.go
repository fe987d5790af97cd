package table

import (
	"context"
	"strings"
	"testing"

	"drss/internal/warning"
)

func partWith(title, cells string, field Field) Part {
	field.Name = "v"
	return &InMemory{Title: title, Header: []Field{field}, Columns: []Column{*cellsOf(cells)}}
}

// readStacked gives the only column's cells by their labels, and then any warnings or error.
func readStacked(asText bool, parts ...Part) (*Stack, string) {
	s, _ := NewStack(parts)
	var out []string
	var notes []warning.Warning
	want, dst := []Request{{AsText: asText}}, make([]Column, 1)
	read := func(b *Block) (int, error) {
		err := b.Read(want, nil, dst)
		for i := range dst[0].Values {
			out = append(out, s.Field(0).ValueLabels.Name(dst[0].Text(i)))
		}
		return 0, err
	}
	for part := range parts {
		more, err := Scan(context.Background(), s, part, want, 1,
			func() func(*Block) (int, error) { return read }, func(int) error { return nil })
		if err != nil {
			return s, err.Error()
		}
		notes = append(notes, more...)
	}
	for _, note := range notes {
		out = append(out, note.Message)
	}
	return s, strings.Join(out, "|")
}

func TestStackedCodesAreMatchedByTheirLabels(t *testing.T) {
	first := partWith("a", "1|2", Field{ValueLabels: regions})
	for _, c := range []struct {
		cells    string
		labels   ValueLabels
		want     string
		disputed bool
	}{
		{"3|4", regions, "North|South|East|West$", false},
		{"5|9", ValueLabels{1: "NORTH", 5: "Islands", 9: "Refused"}, "North|South|Islands|Refused$", false},
		{"1||2", ValueLabels{1: "West", 2: "North"}, `North|South|West||North|column "v" has other codes`, false},
		{"1|2", ValueLabels{1: "Centre", 2: "South"}, `North|South|Centre|South|column "v" has other codes`, true},
		{"1", ValueLabels{1: "North coast", 2: "South"}, `North|South|North|column "v" has other labels`, false},
		{"west|3", nil, "North|South|West|East$", false},
		{"1|7", ValueLabels{1: "West", 2: "North"}, `b, line 2, column "v": "7" has no label`, false},
	} {
		for _, asText := range []bool{false, true} {
			s, got := readStacked(asText, first, partWith("b", c.cells, Field{ValueLabels: c.labels}))
			if !strings.HasPrefix(got+"$", c.want) || s.Field(0).Disputed != c.disputed {
				t.Errorf("%v: got %s, disputed %v", c.labels, got, s.Field(0).Disputed)
			}
		}
	}
	years := func(labels ValueLabels) Part { return partWith("y", "2", Field{ValueLabels: labels}) }
	_, got := readStacked(false, years(ValueLabels{2: "2 years", 3: "3 years"}), years(ValueLabels{2: "2 years",
		4: "4 years"}))
	if got != "2 years|2 years" {
		t.Errorf("amounts give %s", got)
	}
}

func TestStackedFilesMustAgreeOnTheScale(t *testing.T) {
	for _, c := range []struct {
		a, b        Field
		cells, want string
	}{
		{Field{Unit: "kg"}, Field{Unit: "lb"}, "2", `is in "kg" in a, but in "lb" in b`},
		{Field{Unit: "kg"}, Field{Unit: "KG"}, "2", "1|2"},
		{Field{}, Field{Sign: "%"}, "2", "with % in b, but without in a"},
		{Field{}, Field{Sign: "$"}, "2", "1|2"},
		{Field{Date: true}, Field{}, "45000", "is a plain number, but the column holds dates in a"},
		{Field{Date: true}, Field{}, "2024-01-31|", "1|2024-01-31|"},
	} {
		if _, got := readStacked(false, partWith("a", "1", c.a), partWith("b", c.cells,
			c.b)); !strings.Contains(got, c.want) {
			t.Errorf("%+v and %+v: got %s", c.a, c.b, got)
		}
	}
	if got, bad := censusOf(cellsOf("19000|19001|2024-01-31")).Type(Hints{StoredDate: true}); got.Kind != Date {
		t.Errorf("stored and written dates are a %v (%v)", got.Kind, bad)
	}
}

func TestACopyKeepsYesAndNo(t *testing.T) {
	s, _ := NewStack([]Part{partWith("a", "1", Field{ValueLabels: ValueLabels{1: "Yes", 2: "No", 9: "Refused"}})})
	cells := &Column{Words: []string{"2", "1", "", "9"}}
	(&Block{stack: s}).SpellTruths(0, cells)
	if strings.Join(cells.Words, "|") != "no|yes||9" {
		t.Errorf("got %q", cells.Words)
	}
}
