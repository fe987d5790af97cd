package quantile_test

import (
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
)

// Half of the outcomes are 0, and a quarter are at their cap of 2.
func TestQuantilesOfABoundedOutcomeStayWithinItsBounds(t *testing.T) {
	part := Selective(1, 3000, -3)
	part = With(part, "y", func(i int) any { return max(0, min(1, Values(part, "y")[i]-1)) * 2 })
	for i, e := range Run(t, "quantile", spec.Settings{Own: spec.Own{"at": []float64{0.02, 0.25, 0.9, 0.99}}}, part).Estimates {
		if want := float64(i / 2 * 2); *e.Estimate != want || *e.CILow < 0 || *e.CIHigh > 2 {
			t.Errorf("got %s, want %v", AsJSON(t, e), want)
		}
	}
}
