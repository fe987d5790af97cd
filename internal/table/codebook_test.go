package table

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
)

var (
	regions = ValueLabels{1: "North", 2: "South", 3: "East", 4: "West"}
	likert  = ValueLabels{1: "Very bad", 2: "Bad", 3: "Fair", 4: "Good", 5: "Very good"}
)

func TestLabeledCodesAreLevelsUnlessTheyAreAmounts(t *testing.T) {
	for _, c := range []struct {
		cells  string
		labels ValueLabels
		want   Kind
	}{
		{"1|2|3|4|", regions, Category},
		{"1|2|3", ValueLabels{1: "1. North", 2: "2. South", 3: "3. East"}, Category},
		{"1|2|9", ValueLabels{1: "Yes", 2: "No", 9: "Refused"}, Category},
		{"0|1", ValueLabels{0: "Male", 1: "Female"}, Number},
		{"1|2|3|4|5", ValueLabels{1: "Low", 3: "Middle", 5: "High"}, Number},
		{"10|11|12", ValueLabels{10: "10 years", 11: "11 years", 12: "12 years"}, Number},
		{"0|1|2|3", ValueLabels{0: "Under 1", 1: "1", 2: "2", 3: "3"}, Number},
	} {
		if got, bad := censusOf(cellsOf(c.cells)).Type(Hints{ValueLabels: c.labels}); got.Kind != c.want {
			t.Errorf("%v make a %v (%v)", c.labels, got.Kind, bad)
		}
	}
	cells := cellsOf("2|1|3")
	if e, _ := Learn("region", cells, censusOf(cells), Hints{ValueLabels: regions}); e.LevelName(0) != "South" {
		t.Errorf("the first level is %q", e.LevelName(0))
	}
}

func TestCodesForNoAnswerAreGapsAmongAmounts(t *testing.T) {
	cells, hints := cellsOf("20|30|99|40"), Hints{ValueLabels: ValueLabels{98: "Don’t know", 99: "Refused"}}
	census := censusOf(cells)
	e, bad := Learn("age", cells, census, hints)
	note, ok := e.Warning(census)
	if bad != nil || e.Fill != 30 || !ok || !strings.Contains(note.Message, `99 ("Refused")`) {
		t.Fatalf("got %+v, %v, %v", e, bad, note)
	}
	x, _, _ := NewEncoder([]Encoding{e}).Encode(2, []Column{*cellsOf("98|50")})
	if !slices.Equal(x.Features[0].Values, []float64{30, 50}) || !slices.Equal(x.Features[1].Values, []float64{1, 0}) {
		t.Errorf("later rows give %v", x.Features)
	}
}

func TestAnswers(t *testing.T) {
	for _, c := range []struct {
		labels     ValueLabels
		code, want float64
		problem    string
	}{
		{nil, 7, 7, ""},
		{likert, 5, 5, ""},
		{ValueLabels{1: "Never", 5: "Always"}, 5, 5, ""},
		{ValueLabels{1: "Agree", 2: "Don't know", 3: "Disagree"}, 2, 2, ""},
		{ValueLabels{0: "No", 1: "Maybe", 2: "Yes"}, 2, 2, ""},
		{ValueLabels{0: "None", 1: "One", 7: "7 or more"}, 7, 7, ""},
		{ValueLabels{0: "Approved", 1: "Refused"}, 1, 1, ""},
		{ValueLabels{1: "No", 2: "Yes"}, 1, 0, ""},
		{ValueLabels{1: "1. YES", 5: "5. NO", 8: "8. DK"}, 5, 0, ""},
		{ValueLabels{1: "Yes", 2: "No"}, 3, 0, "is neither"},
		{ValueLabels{1: "Alive", 2: "Dead"}, 2, 0, "--positive"},
		{ValueLabels{1: "Yes", 2: "No", 3: "Sometimes"}, 1, 0, "--positive"},
		{ValueLabels{0: "No", 1: "Yes", 8: "Don't know", 9: "Refused"}, 9, 0,
			`--missing-in 'q=Don'\''t know,Refused'`},
		{ValueLabels{1: "a", 2: "b", 3: "c", 9: "Ei vastausta"}, 9, 0, "Ei vastausta"},
		{ValueLabels{-1: "Not asked"}, -1, 0, "Not asked"},
		{ValueLabels{-1: "Not asked"}, 1250, 1250, ""},
	} {
		answers := Field{Name: "q", ValueLabels: c.labels}.Answers()
		y, problem := answers.Value(c.code)
		if !strings.Contains(problem, c.problem) || c.problem == "" && (problem != "" || y != c.want) {
			t.Errorf("%v of %v is %v, %q", c.code, c.labels, y, problem)
		}
	}
}

func TestDeclaredText(t *testing.T) {
	twice := func(cells string) string { return cells + "|" + cells }
	for cells, want := range map[string]Kind{
		twice("10001|10002|94110"): Category, twice("250|401|715"): Category, twice("250.1|401.9|V45"): Category,
		"NA|EU|AS": Category, "NA|NA": Category, "1.5|NA|2": Number, "yes|no|NULL": Number, "2024-01-31|NA": Date,
		twice("7|45|120"): Number, twice("2019|2020|2021"): Number,
	} {
		if got, bad := censusOf(cellsOf(cells)).Type(Hints{StoredText: true}); got.Kind != want {
			t.Errorf("%q is a %v (%v)", cells, got.Kind, bad)
		}
	}
	zips := cellsOf("94110|x|60601")
	zips.SetWord(1, "02139")
	if got, _ := censusOf(zips).Type(Hints{StoredText: true}); got.Kind != Category {
		t.Errorf("codes with a leading zero are a %v", got.Kind)
	}
	cells := cellsOf("1|NA|3")
	if e, bad := Learn("x", cells, censusOf(cells), Hints{StoredText: true}); bad != nil || e.Fill != 2 ||
		!math.IsNaN(cells.Values[1]) {
		t.Errorf("NA among numbers gives %+v, %v", e, bad)
	}
}

func TestLettersAsTruths(t *testing.T) {
	for cells, want := range map[string]Kind{"t|f|T": Number, "t|f|true": Number, "F|F": Category, "M|F": Category} {
		if got, _ := censusOf(cellsOf(cells)).Type(Hints{}); got.Kind != want {
			t.Errorf("%q is a %v", cells, got.Kind)
		}
	}
	if v, ok := Truth("Y"); v != 1 || !ok || !AreTruths([]string{"f", "t"}) || AreTruths([]string{"f", "m"}) {
		t.Error("Y and t are true, and m is not")
	}
}

func TestSpelledLabelsKeepCodesApart(t *testing.T) {
	got := Field{
		ValueLabels: ValueLabels{1: "North", 2: "Other", 3: "other ", 4: "5", 5: "5.5", 6: "Yes", 7: ""},
	}.Words()
	want := Spelling{"1": "North", "2": "2: Other", "3": "3: other", "4": "4: 5", "5": "5: 5.5", "6": "Yes"}
	if !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	if got := (Field{ValueLabels: ValueLabels{1: "1. Yes", 2: "2. No", 9: "Refused"}}).Truths(); !maps.Equal(got, Spelling{"1": "yes", "2": "no"}) {
		t.Errorf("got %v", got)
	}
	if got := (Field{ValueLabels: ValueLabels{1: "Yes", 2: "No", 3: "Sometimes"}}).Truths(); len(got) > 0 {
		t.Errorf("three answers give %v", got)
	}
}
