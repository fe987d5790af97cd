package effect_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/warning"
)

// With no covariate to adjust for, each is a contrast of the arms as they are.
func TestEffectsInAPlainExperiment(t *testing.T) {
	part := With(Graded(), "chance", func(int) any { return 1.0 / 3 })
	treated, control := Where(part, "y", func(i int) bool { return i%3 == 1 }), Where(part, "y", func(i int) bool { return i%3 != 1 })
	s := Paper(spec.Settings{Treatment: "b", Covariates: []string{"size"}, OutcomeModel: "mean", PropensityColumn: "chance", Own: spec.Own{"lift": true}})
	Near(t, "the lift", *Find(t, Run(t, "ate", s, part).Estimates, "lift").Estimate, stat.Mean(treated, nil)/stat.Mean(control, nil)-1, 1e-9)
	s.Estimand = spec.Overlap
	Near(t, "the overlap effect", *Run(t, "ate", s, part).Estimates[0].Estimate, stat.Mean(treated, nil)-stat.Mean(control, nil), 1e-9)
	s.Estimand, s.Own = "", spec.Own{"at": []float64{0.333}}
	slices.Sort(treated)
	slices.Sort(control)
	Near(t, "the quantile effect", *Run(t, "quantile", s, part).Estimates[0].Estimate, treated[66]-control[133], 1e-9)
}

func TestAnEffectOfPairedArmsPointsToRank(t *testing.T) {
	part := Graded()
	part = With(part, "judge", func(i int) any { return Values(part, "y")[i] + float64(i/3%7) })
	s := Quick(spec.Settings{Treatment: "model", Control: "a", Cluster: "item", Covariates: []string{"judge"}})
	WantWarning(t, Run(t, "ate", s, part), warning.PairedArms, "drss rank --by model", `"judge"`)
	if s.Covariates = []string{"size"}; Warned(Run(t, "ate", s, part), warning.PairedArms) {
		t.Error("a covariate that the arms share is warned of")
	}
}

func TestALiftOnANegativeBase(t *testing.T) {
	part := With(Trial(5, 600, 0), "g", func(i int) any { return []string{"gain", "loss"}[i%2] })
	y := Values(part, "y")
	part = With(part, "y", func(i int) any { return y[i] + []float64{30, -10}[i%2] })
	s := Quick(spec.Settings{By: "g", Covariates: []string{"x1", "g"}, Repeats: 1})
	if r := Run(t, "ate", s, part); Warned(r, warning.UnstableRatio) {
		t.Errorf("without a lift: %v", r.Warnings)
	}
	s.Own = spec.Own{"lift": true}
	WantWarning(t, Run(t, "ate", s, part), warning.UnstableRatio, `negative (in "loss")`)
}
