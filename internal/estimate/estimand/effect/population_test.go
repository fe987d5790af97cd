package effect_test

import (
	"math"
	"testing"

	"drss/internal/estimate/estimatetest"
	"drss/internal/estimate/tuning"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

// distantControls has about 100 treated rows, as many controls like them, and 2,800 controls that lie 5 standard
// deviations away. The effect is 1. The column flipped has the arms the other way round.
func distantControls(seed uint64) *table.InMemory {
	d := estimatetest.NewDice(seed)
	return estimatetest.Build("y t flipped x", 3000, func(i int) []any {
		x, treated := d.Normal(), d.Flip(0)
		if i >= 200 {
			x, treated = x+5, 0
		}
		return []any{x + treated + d.Normal(), treated, 1 - treated, x}
	})
}

var partialEstimands = []spec.Settings{
	{Estimand: spec.ATT, Covariates: []string{"x"}},
	{Estimand: spec.ATC, Covariates: []string{"x"}, Treatment: "flipped"},
	{Estimand: spec.Overlap, Covariates: []string{"x"}},
}

func TestRowsUnlikeThePopulationGetNoWeight(t *testing.T) {
	for _, s := range partialEstimands {
		r := estimatetest.Run(t, "ate", estimatetest.Quick(s), distantControls(1))
		estimatetest.Near(t, s.Estimand+" after weighting", r.Diagnostics.Baseline[0].After.Difference, 0, 0.25)
		estimatetest.Near(t, s.Estimand+": the effect's size", math.Abs(*r.Estimates[0].Estimate), 1, 0.35)
	}
}

// A control with π̂ near 0 stands for a twentieth of the treated at most.
func TestAControlsWeightIsBounded(t *testing.T) {
	d := estimatetest.NewDice(2)
	part := estimatetest.Build("y t x", 2000, func(i int) []any {
		x := d.Normal()
		if i == 0 {
			return []any{d.Normal(), 0, 8}
		}
		return []any{d.Normal(), d.Flip(x - 1), x}
	})
	heaviest := func(s spec.Settings) float64 {
		return estimatetest.Run(t, "ate", s, part).Diagnostics.Arms[1].HeaviestRows[0].Share
	}
	att, bound := spec.Settings{Estimand: spec.ATT}, 1/tuning.Defaults().MixedLabels
	estimatetest.Near(t, "the heaviest control's share", heaviest(estimatetest.Quick(att)), bound, 0.1*bound)
	if share := heaviest(estimatetest.Paper(att)); share < 0.5 {
		t.Errorf("without the mixture that control has only %.2f of the weight", share)
	}
}

func TestBaselineAndBalanceShareTheirUnit(t *testing.T) {
	for _, s := range partialEstimands {
		d := estimatetest.Run(t, "ate", estimatetest.Quick(s), distantControls(1)).Diagnostics
		treated, control := d.Arms[0].Balance[0], d.Arms[1].Balance[0]
		estimatetest.Near(t, s.Estimand+" before", d.Baseline[0].Before.Difference, treated.Before-control.Before, 1e-9)
		estimatetest.Near(t, s.Estimand+" after", d.Baseline[0].After.Difference, treated.After-control.After, 1e-9)
	}
}

func TestALargeArmIsRefittedOnEachSplitBesideAFewTreated(t *testing.T) {
	// With known propensities the controls' model is all that a split can change.
	part := estimatetest.Trial(3, 1200, -2.5)
	part = estimatetest.With(part, "p", func(int) any { return 0.09 })
	s := spec.Settings{Estimand: spec.ATT, PropensityColumn: "p", Repeats: 2}
	r := estimatetest.Run(t, "ate", s, part)
	if controls := r.Data.Arms[1].Rows; controls < int64(tuning.Defaults().PlentifulRows) {
		t.Fatalf("%d controls are not plenty", controls)
	}
	if sd := r.Diagnostics.Repeats.SD; sd < 1e-6 {
		t.Errorf("the splits' estimates have SD %g", sd)
	}
}

func TestTheSeedMarginHoldsOtherSeeds(t *testing.T) {
	const seeds = 40
	part, mean := estimatetest.Trial(4, 300, -1), 0.0
	var results []*result.Result
	for seed := range uint64(seeds) {
		s := estimatetest.Quick(spec.Settings{Estimand: spec.ATT, Repeats: 3, Seed: seed})
		results = append(results, estimatetest.Run(t, "ate", s, part))
		mean += *results[seed].Estimates[0].Estimate / seeds
	}
	var inside, insideQuarter int
	for _, r := range results {
		off := math.Abs(*r.Estimates[0].Estimate - mean)
		if off <= r.Diagnostics.SeedMargin {
			inside++
		}
		if off <= r.Diagnostics.SeedMargin/4 {
			insideQuarter++
		}
	}
	if inside < 35 || insideQuarter > 33 {
		t.Errorf("of %d seeds, %d are within the margin, and %d within a quarter of it", seeds, inside, insideQuarter)
	}
}
