package estimate_test

import (
	"math"
	"slices"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/estimate/tuning"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

func halves(part *table.InMemory) []*table.InMemory {
	middle := int(part.Size()) / 2
	return []*table.InMemory{RowsOf(part, func(i int) bool { return i < middle }), RowsOf(part, func(i int) bool { return i >= middle })}
}

func TestStagesWarnWhereTheSampleBearsOnTheAnswer(t *testing.T) {
	parts := halves(awkward(1))
	for command, asked := range map[string]settings{
		regress:  {On: onSite, Outcome: "event", Own: own{"family": "logistic"}},
		quantile: {Own: own{"at": []float64{0.25, 0.5, 0.75}}},
	} {
		s := Quick(asked)
		s.Covariates, s.Weights, s.FitRows = []string{"x"}, "w", "60"
		staged, err := ByHand(t, Ask(command, s, parts...), []int{0, 1}, []int{0, 1})
		if err != nil {
			t.Fatal(err)
		}
		WantWarning(t, staged, warning.NotConverged, "which rows were sampled", "--fit-rows")
		local, scores := Scored(t, Ask(command, s, parts...))
		if Warned(local, warning.NotConverged) || scores.Size() != 2500 || local.Data.FitRows != staged.Data.FitRows {
			t.Errorf("%s wrote %d scores, sampled %d rows for %d in stages, and warned %v", command, scores.Size(),
				local.Data.FitRows, staged.Data.FitRows, local.Warnings)
		}
	}
}

func TestStagesGiveTheSameGroups(t *testing.T) {
	parts := halves(awkward(2))
	for _, command := range []string{regress, quantile, mean} {
		s := Quick(settings{By: "g", Covariates: []string{"x"}, Weights: "w", Cluster: "block", Repeats: 1})
		if command == mean {
			s.FitRows = "100" // the reserves must not depend on how the files are shared out
		} else {
			s.Treatment = "t"
		}
		if command == regress {
			s.On = []string{"size"}
		}
		staged, err := ByHand(t, Ask(command, s, parts...), []int{0, 1}, []int{0, 1})
		if err != nil {
			t.Fatal(err)
		}
		SameBits(t, command+" in stages", staged, Run(t, command, s, parts...))
	}
}

func TestALevelOfThreeRowsIsEstimatedUnderEveryMethod(t *testing.T) {
	d := NewDice(1)
	part := Build("y site", 3000, func(i int) []any {
		if i%1000 == 500 {
			return []any{i / 1000, "rare"}
		}
		return []any{d.Normal(), "common"}
	})
	s := Quick(settings{On: []string{"site"}, FitRows: "20"})
	want := 1 - sumWhere(part, "y", "site", "common")/2997
	for _, s := range []settings{s, Paper(s)} {
		Near(t, "the coefficient", *Run(t, regress, s, part).Estimates[1].Estimate, want, 1e-9)
	}
}

func sumWhere(part *table.InMemory, name, by, level string) (sum float64) {
	for _, v := range Where(part, name, func(i int) bool { return Column(part, by).Word(i) == level }) {
		sum += v
	}
	return sum
}

func TestALevelWithoutEventsIsNamedAndTheRestEstimated(t *testing.T) {
	part := awkward(3)
	without := func(level string) *table.InMemory {
		return With(part, "event", func(i int) any {
			return Values(part, "event")[i] * float64(Indicator(Column(part, "site").Word(i) != level))
		})
	}
	rest := newCensus(RowsOf(part, func(i int) bool { return Column(part, "site").Word(i) != "c" }), settings{}, "")
	for _, family := range []string{"logistic", "poisson"} {
		s := Quick(settings{On: onSite, Outcome: "event", Own: own{"family": family}, Covariates: []string{"x"}, FitRows: "200"})
		r := Run(t, regress, s, without("c"))
		WantWarning(t, r, warning.NoEvents, `"site=c"`)
		if e := Find(t, r.Estimates, "site=c"); e.Estimate != nil {
			t.Errorf("the level has the %s coefficient %v", family, *e.Estimate)
		}
		ones := rest.each(func(int) float64 { return 1 })
		want, stdErrors := rest.regress(family, Values(rest.InMemory, "event"), ones, Values(rest.InMemory, "x"), rest.is("site", "b"))
		Agree(t, Find(t, r.Estimates, "x"), want[1], stdErrors[1], 1e-3)
		_ = WantError(t, Ask(regress, s, without("a")), `"site=a"`, "baseline")
	}
}

// One far value makes the standardised slope several thousand.
func TestALogisticSlopeBesideAFarValue(t *testing.T) {
	d := NewDice(2)
	part := Build("y x", 400, func(int) []any {
		x := d.Normal()
		return []any{d.Flip(x), x}
	})
	c := newCensus(RowsOf(part, func(i int) bool { return i > 0 }), settings{}, "")
	want, stdErrors := c.regress("logistic", Values(c.InMemory, "y"), c.each(func(int) float64 { return 1 }), Values(c.InMemory, "x"))
	s := Quick(settings{On: []string{"x"}, Own: own{"family": "logistic"}})
	Agree(t, Run(t, regress, s, WithCell(WithCell(part, "x", 0, 1e5), "y", 0, 1)).Estimates[1], want[1], stdErrors[1], 0.01)
}

func TestAGroupWithFewLabelsGetsNoNumber(t *testing.T) {
	part := Selective(1, 1500, -1)
	part = With(part, "g", func(i int) any { return []string{"large", "small"}[Indicator(i < 15)] })
	for command, asked := range map[string]settings{quantile: {By: "g"}, regress: {By: "g", On: []string{"x1"}}} {
		r := Run(t, command, Quick(asked), part)
		WantWarning(t, r, warning.FewLabels, "no estimate", `"small"`)
		var groups []string
		for _, e := range r.Estimates {
			groups = append(groups, e.Group)
			if (e.Estimate == nil) != (e.Group == "small") {
				t.Errorf("%s gives %s", command, AsJSON(t, e))
			}
		}
		if groups = slices.Compact(groups); !slices.Equal(groups, []string{"", "large", "small"}) {
			t.Errorf("%s lists the groups %q", command, groups)
		}
	}
}

// The labels favour high outcomes. In group g the median is 2g, the slope 1 + g and the effect on the median g.
func TestGroupsWithFewLabelsAndArmsFindTheTruth(t *testing.T) {
	d := NewDice(6)
	part := Build("y whole t x g", 6000, func(i int) []any {
		x, g := d.Normal(), float64(i%2)
		y, t := 2*g+(1+g)*x+d.Normal(), d.Flip(0.7*x)
		return []any{d.Label(y, x-1), y + t*g, t, x, i % 2}
	})
	s := Quick(settings{By: "g", Covariates: []string{"x", "g"}, Repeats: 1})
	medians := Run(t, quantile, s, part).Estimates
	s.On = []string{"x"}
	slopes := Run(t, regress, s, part).Estimates
	s.On, s.Outcome, s.Treatment = nil, "whole", "t"
	effects := Run(t, quantile, s, part).Estimates
	for g, name := range []string{"0", "1"} {
		for what, want := range map[string]float64{"quantile " + name + " 0.5": 2 * float64(g), "x " + name: 1 + float64(g), "quantile_effect " + name + " 0.5": float64(g)} {
			e := Find(t, slices.Concat(medians, slopes, effects), what)
			Near(t, what, *e.Estimate, want, 3*min(*e.StdError, 0.12))
		}
	}
}

func TestAQuantileIsCloseWhereTooManyValuesLieNearIt(t *testing.T) {
	part, s := awkward(5), Quick(settings{Covariates: []string{"x"}, FitRows: spec.AllRows})
	want := Run(t, quantile, s, part).Estimates[0]
	s.FitRows = "30"
	in := Ask(quantile, s, part)
	in.Tuning = tuning.Defaults()
	in.Tuning.MaxTalliedValues = 60
	Agree(t, Answer(t, in, nil).Estimates[0], *want.Estimate, *want.StdError, 0.1)
}

func TestTheFlagOfAGapHasTheSameCoefficientOnBothSidesOfTheCap(t *testing.T) {
	part := awkward(6)
	part = With(part, "x", func(i int) any { return []float64{Values(part, "x")[i], math.NaN()}[Indicator(i%800 == 5)] })
	s := Quick(settings{On: []string{"x"}, Covariates: []string{"size"}, FitRows: spec.AllRows})
	want := Find(t, Run(t, regress, s, part).Estimates, "x (missing)")
	s.FitRows = "50"
	Agree(t, Find(t, Run(t, regress, s, part).Estimates, "x (missing)"), *want.Estimate, *want.StdError, 1e-4)
}
