package num

import (
	"math"
	"testing"
)

func TestAUCIsTheShareOfPairsInOrder(t *testing.T) {
	// Of the six pairs of a marked row and another, four are in order and one is tied.
	got := AUC([]float64{1, 2, 4, 3, 4}, []bool{false, false, false, true, true})
	if want := 4.5 / 6; math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}
