package glm_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

// The outcome is curved and has no noise, so the model's own error is much of the variance.
func TestACoefficientHasTheVarianceOfTheSameMean(t *testing.T) {
	d := NewDice(3)
	part := Build("y x1 x2 g", 4000, func(int) []any {
		x1, x2 := d.Normal(), d.Normal()
		return []any{d.Label(math.Exp(x1)*math.Sin(x2)+math.Abs(x1), 1.3*x1-3), x1, x2, []string{"a", "b"}[d.IntN(2)]}
	})
	intercept := Run(t, "regress", spec.Settings{Outcome: "y", On: []string{"g"}, Repeats: 1}, part).Estimates[0]
	group := Run(t, "mean", spec.Settings{Outcome: "y", By: "g", Repeats: 1}, part).Estimates[1]
	Near(t, "the ratio of the standard errors", *intercept.StdError / *group.StdError, 1, 0.1)
}

// With one 0/1 term, the coefficients and their standard errors have closed forms (Woolf, 1955).
func TestLogisticAndPoissonCoefficientsOfATwoByTwoTable(t *testing.T) {
	part := Graded()
	p0 := stat.Mean(Where(part, "right", func(i int) bool { return i%3 != 1 }), nil)
	p1 := stat.Mean(Where(part, "right", func(i int) bool { return i%3 == 1 }), nil)
	for family, want := range map[string][2]float64{
		spec.Logistic: {models.Logit(p1) - models.Logit(p0), 1/(200*p1*(1-p1)) + 1/(400*p0*(1-p0))},
		"poisson":     {math.Log(p1 / p0), (1-p1)/(200*p1) + (1-p0)/(400*p0)},
	} {
		e := Find(t, Run(t, "regress", Quick(spec.Settings{Outcome: "right", On: []string{"b"}, Own: spec.Own{"family": family}, Covariates: []string{"size"}}), part).Estimates, "b")
		Near(t, family, *e.Estimate, want[0], 1e-7)
		Near(t, family+": the standard error", *e.StdError/math.Sqrt(want[1]), 1, 0.005)
	}
}

func TestARareEventOutsideTheUniformSampleStillCounts(t *testing.T) {
	part := Build("y b", 4000, func(i int) []any { return []any{Indicator(i == 11 || i%1000 == 500), i % 2} })
	s := Quick(spec.Settings{On: []string{"b"}, Own: spec.Own{"family": "poisson"}, FitRows: "30"})
	Agree(t, Find(t, Run(t, "regress", s, part).Estimates, "b"), math.Log(1.0/4), math.Sqrt(1.0/4+1), 1e-3)
	s.Own = spec.Own{"family": "logistic"}
	_ = WantError(t, Ask("regress", s, WithCell(part, "y", 77, 2)), "from 0 to 2")
}

func TestATermWithNoAboveYesIsNamed(t *testing.T) {
	for _, labels := range []table.ValueLabels{{1: "Yes", 2: "No"}, {1: "No", 2: "Yes"}} {
		d := NewDice(1)
		part := Build("y smokes", 100, func(i int) []any { return []any{d.Normal(), 1 + i%2} })
		part.Header[1].ValueLabels = labels
		r := Run(t, "regress", Quick(spec.Settings{On: []string{"smokes"}}), part)
		if Warned(r, warning.SuspiciousValue, "No against Yes") != (labels[2] == "No") {
			t.Errorf("%v: %v", labels, r.Warnings)
		}
	}
}

func TestATermThatOneGroupLacksIsNamed(t *testing.T) {
	d := NewDice(2)
	part := Build("y x site", 900, func(i int) []any {
		x, site := d.Normal(), []string{"a", "b", "c"}[i%3]
		y := x + d.Normal()
		if site == "b" {
			x = d.Label(x, -0.5)
		}
		return []any{y, x, site}
	})
	s := Quick(spec.Settings{On: []string{"x"}})
	WantNoWarning(t, Run(t, "regress", s, part), warning.PartlyMeasured)
	s.By = "site"
	WantWarning(t, Run(t, "regress", s, part), warning.PartlyMeasured, `of the rows of group "b"`)
}
