package parameter

import (
	"math"
	"testing"

	"drss/internal/estimate/estimator"

	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/design"
	"drss/internal/estimate/survey"
	"drss/internal/estimate/tuning"
	"drss/internal/inference"
	"drss/internal/spec"
)

func same(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-12) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// newColumns is for a guarded interval on so many arms.
func newColumns(arms int) *Columns {
	setup := &estimator.Setup{
		Settings: spec.Settings{Method: spec.Calibrated, Interval: spec.Guarded, Level: 0.95},
		Design:   design.Independent{}, Tuning: tuning.Defaults(), Targets: []estimator.Target{{}},
		Coding: dataset.Coding{Arms: dataset.Levels{Keys: make([]string, arms)}},
	}
	return NewColumns(setup, "", estimator.Purpose{Method: spec.Calibrated})
}

// totalsOf sums four rows, all of which are labeled with a 0 in every arm. It gives each component a correction.
func totalsOf(c *Columns, values map[survey.Column][]float64, corrections ...estimator.Correction) Totals {
	for k, component := range c.Components() {
		c.Setup.Corrections = append(c.Setup.Corrections, estimator.ComponentCorrections{Component: component.Name, ByDomain: corrections[k : k+1]})
	}
	support, layout, ones := NewSupportColumns(c.Setup), new(survey.Layout), []float64{1, 1, 1, 1}
	layout.Add(support.Set)
	layout.Add(c.Set)
	block := survey.Block{Groups: 1, Groupings: [][]int32{make([]int32, 4)}}
	sums := layout.Sum(block, new(num.Arena), func(set int, dst survey.Values) {
		if set == 0 {
			for _, arm := range support.arms {
				copy(dst.Of(arm.labels), ones)
			}
			return
		}
		copy(dst.Of(c.Base), ones)
		for column, rows := range values {
			copy(dst.Of(column), rows)
		}
	})
	return c.Totals(support.Over(layout.Domains(&sums, false, 1, nil, 0)[0]))
}

func TestACoefficientAddsTheCorrectionsOfItsArmsToHC1(t *testing.T) {
	c := newColumns(2)
	k := c.NewCoefficient("slope", nil)
	totals := totalsOf(c, map[survey.Column][]float64{k.influence: {1, -1, 3, -3}},
		estimator.Correction{Variance: 0.5, ModelVariance: 0.1, DF: 9, ThirdMoment: 2}, estimator.Correction{Variance: 0.25, DF: 7, ThirdMoment: 0.5})
	p := k.Solve(Root{Rank: 2, Of: []*Coefficient{k}, Slopes: []float64{1}}, totals)
	same(t, "the variance", p.Variance, 20.0/16*4/(4-2)+0.75)
	same(t, "the model's variance", p.ModelVariance, 0.1)
	same(t, "the third moment", p.ThirdMoment, 1.5)
	same(t, "the degrees of freedom", p.DF, 7)
}

func TestACoefficientWithoutEventsHasAVariance(t *testing.T) {
	c, ones := newColumns(1), []float64{1, 1, 1, 1}
	c.Setup.Data.Binary = true
	k := c.NewCoefficient("intercept", nil)
	totals := totalsOf(c, map[survey.Column][]float64{k.arms[0].sum: ones, k.arms[0].squares: ones}, estimator.Correction{DF: 3})
	same(t, "the variance", k.Solve(Root{Rank: 1, Of: []*Coefficient{k}, Slopes: []float64{1}}, totals).Variance, 2.0/8*6/8/4)
}

func TestTheCorrectionsOfMeansCancelAsFarAsTheirResiduals(t *testing.T) {
	c, ones := newColumns(1), []float64{1, 1, 1, 1}
	a, b := c.NewMeanWithin("a", 0, 0, nil), c.NewMeanWithin("b", 0, 0, nil)
	totals := totalsOf(c, map[survey.Column][]float64{
		a.weight: ones, a.adjusted: {2, -2, 1, -1}, b.weight: ones, b.adjusted: {2, -2, -1, 1},
	}, estimator.Correction{Variance: 1, DF: 5}, estimator.Correction{Variance: 2, DF: 6})
	difference := func(...inference.Parameter) inference.Function { return inference.Function{Slopes: []float64{1, -1}} }
	p := totals.Function("", difference, a, b)
	// Of the residuals' 10 + 10, their difference leaves 8.
	same(t, "the variance", p.Variance, 8.0/16*4/3+3*8.0/20)
	same(t, "the degrees of freedom", p.DF, 6)
}
