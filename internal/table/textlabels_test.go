package table

import (
	"context"
	"strings"
	"testing"
)

func TestTextCodesAreNamedByTheirLabels(t *testing.T) {
	field := Field{TextLabels: TextLabels{"A": "No", "B": "Yes", "01": "B"}}
	for name, want := range map[string]string{"yes": "B", "No": "A", "b": "B", "01": "01", "1": "", "Maybe": ""} {
		if code, _ := field.TextCode(name); code != want {
			t.Errorf("%q names the code %q, want %q", name, code, want)
		}
	}
	answers := field.Answers()
	if got := answers.Word("A") + answers.Word("B") + answers.Word("C") + field.LevelName("B"); got != "noyesCYes" {
		t.Errorf("got %s", got)
	}
	plain := Field{TextLabels: TextLabels{"Y": "Yes", "N": "No"}}.Answers()
	if got := plain.Word("Y"); got != "Y" {
		t.Errorf("Y is respelled as %s", got)
	}
}

func TestTextCodesOfStackedPartsAreMatchedByTheirLabels(t *testing.T) {
	part := func(cells string, labels TextLabels) Part {
		return &InMemory{Title: cells, Header: []Field{{Name: "q", TextLabels: labels}}, Columns: []Column{*cellsOf(cells)}}
	}
	stack, _ := NewStack([]Part{
		part("A|B", TextLabels{"A": "Rent", "B": "Own"}),
		part("A|B|C", TextLabels{"A": "Own", "B": "Lodge", "C": "Rent"}),
		part("own|A", nil),
	})
	profile, err := Inspect(context.Background(), stack, InspectOptions{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string]int64{}
	for _, level := range profile.Columns[0].Levels {
		rows[stack.Field(0).LevelName(level.Name)] = level.Rows
	}
	if rows["Rent"] != 3 || rows["Own"] != 3 || rows["Lodge"] != 1 {
		t.Errorf("the levels are %v", rows)
	}
	if len(profile.Warnings) != 1 || !strings.Contains(profile.Warnings[0].Message, "matched by their labels") {
		t.Errorf("the warnings are %v", profile.Warnings)
	}
}
