package report

import (
	"slices"
	"testing"

	"drss/internal/result"
)

func TestTheWorstImbalanceIsTheLargestInAnyArmsBalance(t *testing.T) {
	d := &result.Diagnostics{
		Arms: []result.ArmDiagnostics{
			{EffectiveSampleSize: 50, Balance: []result.Balance{{Before: 0.9, After: 0.1}}},
			{EffectiveSampleSize: 90, Balance: []result.Balance{{Before: -0.3, After: -0.4}}},
		},
		Baseline: []result.Baseline{{Before: result.Comparison{Difference: 1.2}, After: result.Comparison{Difference: 0.5}}},
	}
	if got := weightingFacts(d); !slices.Contains(got, [2]string{"Worst imbalance", "0.90 SD before weighting, 0.40 after"}) {
		t.Errorf("the facts are %q", got)
	}
}

func TestTheSeedsMarginSaysThatItLeavesOutTheFittingSample(t *testing.T) {
	for fitRows, want := range map[int]string{
		900: "may move the estimate by up to 0.25",
		300: "may move the estimate by up to 0.25, and further through the fitting sample",
	} {
		r := &result.Result{Data: result.Data{Rows: 900, FitRows: fitRows}, Diagnostics: result.Diagnostics{SeedMargin: 0.25}}
		if got := seedFacts(r)[0][1]; got != want {
			t.Errorf("with %d rows fitted, got %q", fitRows, got)
		}
	}
}
