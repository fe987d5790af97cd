package rank_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
)

func TestADifferenceOfRanksIsThePairedOne(t *testing.T) {
	part := Graded()
	r := Run(t, "rank", Quick(spec.Settings{By: "model", Cluster: "item", Covariates: []string{"size"}}), part)
	var gaps []float64
	for y := range slices.Chunk(Values(part, "y"), 3) {
		gaps = append(gaps, y[1]-y[0])
	}
	Agree(t, Find(t, r.Estimates, "difference b a"), stat.Mean(gaps, nil), StandardError(gaps), 1e-6)
	for group, want := range map[string][2]int{"b": {1, 1}, "a": {2, 3}, "c": {2, 3}} {
		if e := Find(t, r.Estimates, "mean "+group); [2]int{e.RankLow, e.RankHigh} != want {
			t.Errorf("%s has the ranks %d to %d, want %v", group, e.RankLow, e.RankHigh, want)
		}
	}
	r = Run(t, "rank", Quick(spec.Settings{By: "model", Cluster: "item", Covariates: []string{"size"}, Own: spec.Own{"lowest-first": true}, Control: "a"}), part)
	if last := r.Estimates[2]; last.Group != "b" || last.RankLow != 3 || len(r.Estimates) != 5 || r.Estimates[4].Versus != "a" {
		t.Errorf("with the lowest first and a control: %s", AsJSON(t, r.Estimates))
	}
}
