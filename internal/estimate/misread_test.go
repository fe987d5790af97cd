package estimate_test

import (
	"math"
	"testing"

	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// caseCohort has the exposure t for every case and a fifth of the others. It triples the risk. z is on every row.
func caseCohort() *table.InMemory {
	d := newDice(1)
	return build("y t z x w", 6000, func(int) []any {
		t := d.flip(-1)
		y := float64(btoi(d.Float64() < 0.06+0.12*t))
		if y == 0 && d.IntN(5) > 0 {
			t = math.NaN()
		}
		return []any{y, t, d.flip(0), d.normal(), 5 - 4*y}
	})
}

func TestColumnsOfACaseCohort(t *testing.T) {
	part, s := caseCohort(), quick(settings{Covariates: []string{"x"}, Repeats: 1})
	wantWarning(t, run(t, ate, s, part), warning.PartlyMeasured, `treatment "t"`, "dropped", "--weights")

	advised, exposure := s, values(part, "t")
	advised.Weights = "w"
	r := run(t, ate, advised, rowsOf(part, func(i int) bool { return isNumber(exposure[i]) }))
	near(t, "the risk ratio by the advice", *find(t, r.Estimates, "risk_ratio").Estimate, 3, 0.5)
	if len(r.Warnings) > 0 {
		t.Error(r.Warnings)
	}

	r = run(t, ate, quick(settings{Treatment: "z", Exclude: []string{"w"}, Repeats: 1}), part)
	wantWarning(t, r, warning.PartlyMeasured, `covariate "t"`, "same outcome")
	if warned(r, warning.Leak) {
		t.Error(r.Warnings)
	}

	s.On = []string{"t", "x"}
	wantWarning(t, run(t, regress, s, part), warning.PartlyMeasured, `term "t"`, "mean")
	s.Own = own{"family": "logistic"}
	_ = wantError(t, ask(regress, s, part), `term "t"`, "--weights")
}

func TestAConfounderThatFewRowsHave(t *testing.T) {
	part := trial(2, 1500, 0)
	x1 := values(part, "x1")
	keep := func(name string, of10 int, cell func(v float64) any) *table.InMemory {
		all := values(part, name)
		return with(part, name, func(i int) any { return []any{math.NaN(), cell(all[i])}[btoi(i%10 < of10)] })
	}
	number := func(v float64) any { return v }
	word := func(v float64) any { return []string{"low", "high"}[btoi(v > 0)] }
	for name, c := range map[string]struct {
		part *table.InMemory
		want bool
	}{
		"a number":             {keep("x1", 3, number), true},
		"a category":           {keep("x1", 3, word), true},
		"a few gaps":           {keep("x1", 9, number), false},
		"no cause of the arm":  {keep("x2", 3, number), false},
		"a few unknown arms":   {keep("t", 9, number), false},
		"complete confounders": {with(part, "x2", func(i int) any { return x1[i] * x1[i] }), false},
	} {
		r := run(t, ate, quick(settings{Covariates: []string{"x1", "x2"}, Repeats: 1}), c.part)
		if warned(r, warning.PartlyMeasured) != c.want {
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
		d := newDice(3)
		part := build("y x g n w", 8*clusters, func(i int) []any {
			within := []float64{1, c.within}[i%2]
			return []any{d.normal(), d.normal(), i % clusters, c.population, c.scale * within * c.population / clusters}
		})
		s := quick(settings{Cluster: "g", FPC: "n", Covariates: []string{"x"}, Repeats: 1})
		if c.scale > 0 {
			s.Weights = "w"
		}
		if r := run(t, mean, s, part); warned(r, warning.SurveyDesign, "second stage") != c.want {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
}

func TestATotalOnRescaledWeights(t *testing.T) {
	for scale, want := range map[float64]string{1: "sum to 300 over", 1.0 / 300: "sum to 1 over", 2: "", 500: ""} {
		d := newDice(4)
		part := build("y x w", 300, func(i int) []any { return []any{d.normal(), d.normal(), scale * float64(1+i%3) / 2} })
		s := quick(settings{Weights: "w", Repeats: 1})
		if r := run(t, mean, s, part); len(r.Warnings) > 0 {
			t.Errorf("a mean at the scale %g: %v", scale, r.Warnings)
		}
		s.Own = own{"total": true}
		if r := run(t, mean, s, part); warned(r, warning.SurveyDesign, want) != (want != "") {
			t.Errorf("a total at the scale %g: %v", scale, r.Warnings)
		}
	}
}

func TestALiftOnANegativeBase(t *testing.T) {
	part := with(trial(5, 600, 0), "g", func(i int) any { return []string{"gain", "loss"}[i%2] })
	y := values(part, "y")
	part = with(part, "y", func(i int) any { return y[i] + []float64{30, -10}[i%2] })
	s := quick(settings{By: "g", Covariates: []string{"x1", "g"}, Repeats: 1})
	if r := run(t, ate, s, part); warned(r, warning.UnstableRatio) {
		t.Errorf("without a lift: %v", r.Warnings)
	}
	s.Own = own{"lift": true}
	wantWarning(t, run(t, ate, s, part), warning.UnstableRatio, `negative (in "loss")`)
}

func TestCensusCellsAsAReference(t *testing.T) {
	d := newDice(6)
	volunteers := build("y age town", 400, func(int) []any { return []any{d.normal(), d.IntN(5), d.IntN(2)} })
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
		in := ask(mean, quick(settings{Reference: "census.csv", Weights: "w", Repeats: 1}), volunteers)
		in.Further = map[option.Name][]table.Part{option.Reference: {build("age town w", c.rows, c.row)}}
		if r := answer(t, in, nil); warned(r, warning.SurveyDesign, "cells") != c.want {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
}
