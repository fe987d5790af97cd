package table

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"drss/internal/models"
)

func encoderOf(t *testing.T, samples ...string) *Encoder {
	t.Helper()
	var encodings []Encoding
	for _, sample := range samples {
		cells := cellsOf(sample)
		encoding, bad := Learn("x", cells, censusOf(cells), Hints{})
		if bad != nil {
			t.Fatal(bad)
		}
		encodings = append(encodings, encoding)
	}
	return NewEncoder(encodings)
}

func TestEncodingLaterRows(t *testing.T) {
	e := encoderOf(t, "1||5", "2|4", "red|Blue|BLUE|", "yes|no", "1970-01-13|13/01/1970")
	for range 2 { // the encoder reuses its memory
		x, _, bad := e.Encode(3, []Column{*cellsOf("7||9"), *cellsOf("|1|1"), *cellsOf("RED||green"), *cellsOf("No|true|1"), *cellsOf("02/01/1970|1970-02-01|1 Jan 1970")})
		want := &models.Frame{Rows: 3, Features: []models.Feature{
			{Values: []float64{7, 3, 9}}, {Values: []float64{0, 1, 0}}, // filled with the mean, and flagged
			{Values: []float64{3, 1, 1}},
			{Codes: []int32{0, 2, 1}, Levels: 3}, // a gap is a level, and a new one is the commonest
			{Values: []float64{0, 1, 1}},
			{Values: []float64{1, 31, 0}},
		}}
		if diff := cmp.Diff(want, x) + cmp.Diff([]int{1, 1, 1, 0, 0}, e.Gaps) + cmp.Diff([]int{-1, -1, 2, -1, -1}, e.Unseen); diff != "" || bad != nil {
			t.Error(diff, bad)
		}
	}
}

func TestLaterBadCellsAreFound(t *testing.T) {
	for _, c := range []struct{ sample, later, value string }{
		{"1|2", "1|oops", "oops"}, {"1|2", "1|Inf", "+Inf"}, {"1||2", "|-1e200", "-1e+200"}, {"2024-01-31", "2024-01-31|2024-02-30", "2024-02-30"},
	} {
		_, at, bad := encoderOf(t, "1|2", c.sample).Encode(2, []Column{*cellsOf("3|4"), *cellsOf(c.later)})
		if at != 1 || bad == nil || bad.Row != 1 || bad.Value != c.value {
			t.Errorf("%q: got %v in column %d", c.later, bad, at)
		}
	}
}

func TestAGivenDateOrderMustFit(t *testing.T) {
	cells := cellsOf("01/02/2024|13/02/2024")
	if _, bad := Learn("day", cells, censusOf(cells), Hints{DateOrder: "mdy"}); bad == nil || bad.Value != "13/02/2024" {
		t.Errorf("got %v", bad)
	}
}
