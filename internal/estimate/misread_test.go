package estimate_test

import (
	"math"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// caseCohort has the exposure t for every case and a fifth of the others. It triples the risk. z is on every row.
func caseCohort() *table.InMemory {
	d := NewDice(1)
	return Build("y t z x w", 6000, func(int) []any {
		t := d.Flip(-1)
		y := float64(Indicator(d.Float64() < 0.06+0.12*t))
		if y == 0 && d.IntN(5) > 0 {
			t = math.NaN()
		}
		return []any{y, t, d.Flip(0), d.Normal(), 5 - 4*y}
	})
}

func TestColumnsOfACaseCohort(t *testing.T) {
	part, s := caseCohort(), Quick(settings{Covariates: []string{"x"}, Repeats: 1})
	WantWarning(t, Run(t, ate, s, part), warning.PartlyMeasured, `treatment "t"`, "dropped", "--weights")

	advised, exposure := s, Values(part, "t")
	advised.Weights = "w"
	r := Run(t, ate, advised, RowsOf(part, func(i int) bool { return IsNumber(exposure[i]) }))
	Near(t, "the risk ratio by the advice", *Find(t, r.Estimates, "risk_ratio").Estimate, 3, 0.5)
	if len(r.Warnings) > 0 {
		t.Error(r.Warnings)
	}

	r = Run(t, ate, Quick(settings{Treatment: "z", Exclude: []string{"w"}, Repeats: 1}), part)
	WantWarning(t, r, warning.PartlyMeasured, `covariate "t"`, "same outcome")
	if Warned(r, warning.Leak) {
		t.Error(r.Warnings)
	}

	s.On = []string{"t", "x"}
	WantWarning(t, Run(t, regress, s, part), warning.PartlyMeasured, `term "t"`, "mean")
	s.Own = own{"family": "logistic"}
	_ = WantError(t, Ask(regress, s, part), `term "t"`, "--weights")
}

func TestAConfounderThatFewRowsHave(t *testing.T) {
	part := Trial(2, 1500, 0)
	x1 := Values(part, "x1")
	keep := func(name string, of10 int, cell func(v float64) any) *table.InMemory {
		all := Values(part, name)
		return With(part, name, func(i int) any { return []any{math.NaN(), cell(all[i])}[Indicator(i%10 < of10)] })
	}
	number := func(v float64) any { return v }
	word := func(v float64) any { return []string{"low", "high"}[Indicator(v > 0)] }
	for name, c := range map[string]struct {
		part *table.InMemory
		want bool
	}{
		"a number":             {keep("x1", 3, number), true},
		"a category":           {keep("x1", 3, word), true},
		"a few gaps":           {keep("x1", 9, number), false},
		"no cause of the arm":  {keep("x2", 3, number), false},
		"a few unknown arms":   {keep("t", 9, number), false},
		"complete confounders": {With(part, "x2", func(i int) any { return x1[i] * x1[i] }), false},
	} {
		r := Run(t, ate, Quick(settings{Covariates: []string{"x1", "x2"}, Repeats: 1}), c.part)
		if Warned(r, warning.PartlyMeasured) != c.want {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
}

func TestASecondStageUnderAFinitePopulationCorrection(t *testing.T) {
	const clusters = 30
	for name, c := range map[string]struct {
		population, within float64 // the clusters to draw from, and the weight of the second stage
		scale              float64 // of the weights, or 0 for none
		want               bool
	}{
		"every cluster":             {30, 6, 1, true},
		"nearly every cluster":      {33, 6, 1, true},
		"rescaled weights":          {30, 6, 0.2, true},
		"every cluster, no weights": {30, 6, 0, true},
		"few of the clusters":       {600, 6, 1, false},
		"whole clusters":            {33, 1, 1, false},
		"a census":                  {30, 1, 1, false},
	} {
		d := NewDice(3)
		part := Build("y x g n w", 8*clusters, func(i int) []any {
			within := []float64{1, c.within}[i%2]
			return []any{d.Normal(), d.Normal(), i % clusters, c.population, c.scale * within * c.population / clusters}
		})
		s := Quick(settings{Cluster: "g", FPC: "n", Covariates: []string{"x"}, Repeats: 1})
		if c.scale > 0 {
			s.Weights = "w"
		}
		if r := Run(t, mean, s, part); Warned(r, warning.SurveyDesign, "second stage") != c.want {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
}

func TestCensusCellsAsAReference(t *testing.T) {
	d := NewDice(6)
	volunteers := Build("y age town", 400, func(int) []any { return []any{d.Normal(), d.IntN(5), d.IntN(2)} })
	cell := func(i int) []any { return []any{i % 5, i / 5 % 2, 1000 + 10*i} }
	drawn := func(int) []any { return []any{d.IntN(5), d.IntN(2), 50 + d.IntN(50)} }
	for name, c := range map[string]struct {
		rows int
		row  func(i int) []any
		want bool
	}{
		"cells":          {10, cell, true},
		"finer cells":    {60, cell, true},
		"a sample":       {300, drawn, false},
		"a small sample": {28, drawn, false},
	} {
		in := Ask(mean, Quick(settings{Reference: "census.csv", Weights: "w", Repeats: 1}), volunteers)
		in.Further = map[option.Name][]table.Part{option.Reference: {Build("age town w", c.rows, c.row)}}
		if r := Answer(t, in, nil); Warned(r, warning.SurveyDesign, "cells") != c.want {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
}
