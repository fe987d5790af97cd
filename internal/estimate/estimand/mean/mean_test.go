package mean_test

import (
	"math"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/warning"
)

func TestSharesAreFrequenciesAndSumToOne(t *testing.T) {
	part, s := Graded(), Quick(spec.Settings{Outcome: "level", Shares: true, Covariates: []string{"y"}})
	for _, e := range Run(t, "mean", s, part).Estimates {
		Near(t, Key(e), *e.Estimate, float64(len(Where(part, "y", func(i int) bool { return Column(part, "level").Word(i) == e.Category })))/600, 1e-9)
	}
	total := 0.0
	for _, e := range Run(t, "mean", s, With(part, "level", func(i int) any {
		if Values(part, "size")[i] < 3.7 {
			return math.NaN()
		}
		return Column(part, "level").Word(i)
	})).Estimates {
		total += *e.Estimate
	}
	Near(t, "the sum of the shares", total, 1, 1e-9)
}

func TestATotalOnRescaledWeights(t *testing.T) {
	for scale, want := range map[float64]string{1: "sum to 300 over", 1.0 / 300: "sum to 1 over", 2: "", 500: ""} {
		d := NewDice(4)
		part := Build("y x w", 300, func(i int) []any { return []any{d.Normal(), d.Normal(), scale * float64(1+i%3) / 2} })
		s := Quick(spec.Settings{Weights: "w", Repeats: 1})
		if r := Run(t, "mean", s, part); len(r.Warnings) > 0 {
			t.Errorf("a mean at the scale %g: %v", scale, r.Warnings)
		}
		s.Own = spec.Own{"total": true}
		if r := Run(t, "mean", s, part); Warned(r, warning.SurveyDesign, want) != (want != "") {
			t.Errorf("a total at the scale %g: %v", scale, r.Warnings)
		}
	}
}

func TestAFilterHidesNoRescaling(t *testing.T) {
	d := NewDice(1)
	part := Build("y w stratum", 400, func(i int) []any { return []any{d.Normal(), []float64{0.4, 1.6}[i%2], i % 2} })
	s := Quick(spec.Settings{Weights: "w", Where: []string{"stratum == 1"}, Own: spec.Own{"total": true}})
	WantWarning(t, Run(t, "mean", s, part), warning.SurveyDesign, "sum to 400 over 400 rows")
}
