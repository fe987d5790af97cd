package table

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestTypes(t *testing.T) {
	for _, c := range []struct {
		cells string
		hints Hints
		want  Type
	}{
		{"||", Hints{Categorical: true}, Type{Kind: Empty}},
		{"1||2.5", Hints{}, Type{Kind: Number}},
		{"yes|No|TRUE|0|", Hints{}, Type{Kind: Number}},
		{"yes|no|maybe", Hints{}, Type{Kind: Category}},
		{"A|B|A|7", Hints{}, Type{Kind: Category}},
		{"10mg|20mg|10mg", Hints{}, Type{Kind: Category}},
		{"1|2|3+", Hints{Categorical: true}, Type{Kind: Category}},
		{"19000|19001", Hints{StoredDate: true}, Type{Kind: Date}},
		{"2024-01-31||3 Feb 2024", Hints{}, Type{Kind: Date}},
		{"01/02/2024|13/02/2024", Hints{}, Type{Kind: Date}},
		{"01/02/2024|02/13/2024", Hints{}, Type{Kind: Date, MonthFirst: true}},
		{"01/02/2024|03/04/2024", Hints{DateOrder: "mdy"}, Type{Kind: Date, MonthFirst: true}},
		{"01/01/2024|02/02/2024", Hints{}, Type{Kind: Date}},
	} {
		if got, bad := censusOf(cellsOf(c.cells)).Type(c.hints); got != c.want || bad != nil {
			t.Errorf("%q is %v (%v), want %v", c.cells, got, bad, c.want)
		}
	}
}

func TestTheCellThatSpoilsAType(t *testing.T) {
	for _, c := range []struct {
		cells, value string
		row          int
		remedy       string
	}{
		{"1|2|n.d.|4", "n.d.", 2, "--missing"},
		{"1|2|yes", "yes", 2, "--categorical"},
		{strings.Repeat("unknown|", 900) + counted(20, "", ".5"), "unknown", 0, "--missing"},
		{counted(30, "", " kg"), "0 kg", 0, "remove the unit"},
		{"2024-01-31|2024-02-01|soon", "soon", 2, "not a date"},
		{"2024-01-31|2024-02-01|2023-02-29", "2023-02-29", 2, "not a date"},
		{"2024-01-31|45000|2024-02-01", "45000", 1, "not a date"},
		{"01/01/2024|01/02/2024", "01/02/2024", 1, "--date-order"},
		{"13/01/2024|01/13/2024", "01/13/2024", 1, "one order"},
		{"13/01/45|13/01/55", "13/01/55", 1, "four digits"},
	} {
		_, bad := censusOf(cellsOf(c.cells)).Type(Hints{})
		if bad == nil || bad.Value != c.value || bad.Row != c.row || !strings.Contains(bad.Problem, c.remedy) {
			t.Errorf("%.40q: got %v, want %q in row %d and %q", c.cells, bad, c.value, c.row, c.remedy)
		}
	}
}

func TestIDsAreToldFromCovariates(t *testing.T) {
	for cells, want := range map[string]bool{
		counted(20, "", ""): true, "90|70|31|12|8|-4": true, counted(20, "P-", ""): true,
		"1|2|3": false, "1|2|2|3|4|5|6": false, "1|3|2|4|5|6|7": false, "1|2|3||5|6|7": false, counted(20, "", ".5"): false,
		counted(20, "a", "") + "|" + counted(20, "a", ""): false, counted(28, "Jan ", " 2024"): false,
	} {
		var sequence Sequence
		for _, v := range cellsOf(cells).Values {
			sequence.Add(0, v)
		}
		if got := LooksLikeID(censusOf(cellsOf(cells)), &sequence, Hints{}); got != want {
			t.Errorf("%.40q looks like an ID: %v", cells, got)
		}
	}
	var restarted Sequence
	for i := range 20 {
		restarted.Add(i/10, float64(i%10))
	}
	if !LooksLikeID(new(Census), &restarted, Hints{}) || LooksLikeID(new(Census), &restarted, Hints{StoredDate: true}) {
		t.Error("row numbers may restart in each file, and sorted dates are not row numbers")
	}
}

func TestSuspiciousCodes(t *testing.T) {
	if !slices.IsSorted(missingCodes) {
		t.Fatal("the codes are searched, so they must be sorted")
	}
	for cells, want := range map[string][]Code{
		"20|35||80|-999|-999": {{-999, 2}},
		"1|2|5|98|99":         {{98, 1}, {99, 1}},
		"0|90000|-99":         {{-99, 1}},
		"18|60|96|99":         nil,
		"-2000|-999|3000":     nil,
		"99|99|99":            nil,
	} {
		if got := SuspiciousCodes(cellsOf(cells).Values); !slices.Equal(got, want) {
			t.Errorf("%q has the codes %v, want %v", cells, got, want)
		}
	}
}

func TestSpellings(t *testing.T) {
	for _, same := range [][]string{{"Male", "MALE", "male"}, {"New  York", "new\u00a0york"}, {"Caf\u00e9", "CAFE\u0301"}, {"1", "1.0", "Yes", "TRUE"}, {"1200", "1.2e+03", "1200,00"}} {
		for _, word := range same {
			if LevelKey(word) != LevelKey(same[0]) {
				t.Errorf("%q and %q are different levels", word, same[0])
			}
		}
	}
	for _, apart := range [][2]string{{"007", "7"}, {"a1", "A1"}, {"1.1", "1.10"}, {"1.000", "1"}, {"1e3", "1000"}, {"9007199254740993", "9.007199254740993e+15"}} {
		if IDKey(apart[0]) == IDKey(apart[1]) {
			t.Errorf("%q are one key", apart)
		}
	}
	for want, v := range map[string]float64{"0": math.Copysign(0, -1), "0.1": 0.1, "12000000": 1.2e7, "1e-09": 1e-9} {
		if got := FormatNumber(v); got != want {
			t.Errorf("%v is spelled %q, want %q", v, got, want)
		}
	}
}
