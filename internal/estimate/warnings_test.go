package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/table"
	"drss/internal/warning"
)

func TestLeaksAreNamedFirst(t *testing.T) {
	part := Trial(1, 900, 0)
	y, x1 := Values(part, "y"), Values(part, "x1")
	part = With(part, "blank", func(int) any { return math.NaN() })
	died := With(part, "y", func(i int) any { return Indicator(y[i] > 1.5) })
	for name, part := range map[string]*table.InMemory{
		"a function of the outcome": With(part, "late", func(i int) any { return math.Exp(y[i]) }),
		"the outcome less a column": With(part, "late", func(i int) any { return y[i] - 2*x1[i] }),
		"a year of death":           With(died, "late", func(i int) any { return []float64{math.NaN(), float64(80 + i%9)}[Indicator(y[i] > 1.5)] }),
	} {
		first := Run(t, ate, settings{Repeats: 1}, part).Warnings[0]
		if first.Code != warning.Leak || !ContainsAll(first.Message, []string{`"late"`, "--exclude"}) {
			t.Errorf("%s: the first warning is %v", name, first)
		}
	}
}

func TestOverwrittenPredictionsAreALeakAndGoodOnesAreNot(t *testing.T) {
	d := NewDice(2)
	part := Build("y good overwritten judge right", 3000, func(int) []any {
		truth := d.Normal()
		y, good := d.Label(truth, -2.5), truth+0.1*d.Normal()
		right := float64(Indicator(truth > 0))
		return []any{y, good, []float64{good, y}[Indicator(IsNumber(y))], Indicator((truth > 0) == (d.Float64() < 0.95)), right + y - y}
	})
	ask := func(s settings) bool { s.Repeats = 1; return Warned(Run(t, mean, s, part), warning.Leak) }
	if !ask(settings{PredictionColumn: "overwritten", Covariates: []string{"judge"}}) {
		t.Error("overwritten predictions pass")
	}
	if ask(settings{Covariates: []string{"good"}}) || ask(settings{Outcome: "right", Covariates: []string{"judge"}}) {
		t.Error("a good score is called a leak")
	}
}

func TestWarningsAboutColumns(t *testing.T) {
	d, part := NewDice(3), Selective(3, 2000, -1.8)
	y := Values(part, "y")
	first := slices.IndexFunc(y, IsNumber)
	rating := func(codes ...float64) *table.InMemory {
		return With(part, "y", func(i int) any {
			if len(codes) > 0 && i%10 == 0 {
				return y[i]*0 + codes[d.IntN(len(codes))]
			}
			return y[i]*0 + float64(1+d.IntN(5))
		})
	}
	effects := d.Perm(25)
	coded := With(part, "industry", func(i int) any { return 1000 + 37*(i%25) })
	coded = With(coded, "y", func(i int) any { return y[i] + float64(effects[i%25])/3 })
	planned := With(With(part, "chance", func(int) any { return 0.16 }), "pick", func(i int) any { return Indicator(i < 40) })
	skipped := len(slices.DeleteFunc(slices.Clone(y[:40]), IsNumber))
	for name, c := range map[string]struct {
		part     *table.InMemory
		settings settings
		code     warning.Code
		text     string
	}{
		"repeated IDs": {With(part, "id", func(i int) any { return i / 2 }), settings{ID: "id"}, warning.RepeatedIDs, "1,000 rows"},
		"a nine":       {rating(9), settings{}, warning.SuspiciousValue, "--missing-in y=9"},
		"two codes":    {rating(77, 99), settings{}, warning.SuspiciousValue, "--missing-in y=77,99"},
		"a huge label": {WithCell(part, "y", first, 12345.0), settings{}, warning.SuspiciousValue, "12345"},
		"codes":        {coded, settings{}, warning.SuspiciousValue, "--categorical industry"},
		"picks":        {planned, settings{PropensityColumn: "chance"}, warning.SkippedPicks, fmt.Sprint(skipped, " rows")},
		"adjusted":     {RowsOf(part, func(i int) bool { return i < 700 }), settings{Method: "drss", Interval: "adjusted"}, warning.FewLabels, "adjusted"},
	} {
		if c.settings.OutcomeModel = "linear"; c.settings.PropensityColumn == "" {
			c.settings.PropensityModel = "logistic"
		}
		t.Run(name, func(t *testing.T) { WantWarning(t, Run(t, mean, c.settings, c.part), c.code, c.text) })
	}
	smooth := With(coded, "y", func(i int) any { return y[i] + math.Sin(float64(i%25)/4)*3 })
	for _, sound := range []*table.InMemory{rating(), smooth} {
		if r := Run(t, mean, Quick(settings{}), sound); len(r.Warnings) > 0 {
			t.Error(r.Warnings)
		}
	}
}

func TestAdviceFitsTheCase(t *testing.T) {
	part := With(Trial(4, 3000, 0), "g", func(i int) any { return i % 300 })
	r := Run(t, mean, Quick(settings{By: "g", Covariates: []string{"x1"}}), part)
	if len(r.Warnings) != 1 || strings.Contains(r.Warnings[0].Message, "label ") {
		t.Errorf("300 small groups, all labeled, give %v", r.Warnings)
	}
	WantWarning(t, r, warning.FewLabels, "300 of the 300 groups")
}

func TestSafeguardsHoldWithManyLabels(t *testing.T) {
	d := NewDice(5)
	part := Build("y u v", 9000, func(int) []any {
		a, b := d.Normal(), d.Normal()
		return []any{d.Label(20*a+10*b*math.Sin(a)+d.Normal()/2, 1.3*a), math.Exp(a + 0.3*b), b / (1 + math.Exp(-a))}
	})
	r := Run(t, mean, settings{Folds: 3}, part)
	WantWarning(t, r, warning.ModelBias)
	if r.Data.Labeled < 4000 || r.Estimates[0].ModelVariance == 0 {
		t.Errorf("%d labels give the model no variance", r.Data.Labeled)
	}
}

// With normal covariates and a rare treatment, ν² is proportional to exp(|b|²) for the slopes b.
func TestBenchmarksAndEValues(t *testing.T) {
	d := NewDice(6)
	part := Build("y event t x1 x2", 20000, func(int) []any {
		x1, x2 := d.Normal(), d.Normal()
		t := d.Flip(0.6*x1 - 3.5)
		return []any{t + x1 + x2 + d.Normal(), d.Flip(t - 1), t, x1, x2}
	})
	s := Quick(settings{Sensitivity: true, Covariates: []string{"x1", "x2"}})
	found := Run(t, ate, s, part).Sensitivity
	strongest := found.Benchmarks[0]
	Near(t, "the share of the outcome", strongest.OutcomeShare, 0.5, 0.02)
	Near(t, "the share of the weights", strongest.WeightShare, 1-math.Exp(-0.36), 0.06)
	Near(t, "the strength of a cause of the outcome alone", found.Benchmarks[1].Strength, 0, 0.05)

	s.Outcome = "event"
	r := Run(t, ate, s, part)
	// A cause that multiplies both risks by E can multiply the ratio by E²/(2E − 1).
	e := *r.Sensitivity.EValue
	Near(t, "the ratio that the E-value explains", e*e/(2*e-1), *Find(t, r.Estimates, "risk_ratio").Estimate, 1e-9)
}

func TestOneHugeWeightDoesNotMakeAnEffectLookRobust(t *testing.T) {
	d := NewDice(7)
	part := Build("y t p", 2000, func(i int) []any {
		t := d.Flip(0)
		return []any{t + d.Normal(), t, 0.5}
	})
	s := settings{Sensitivity: true, PropensityColumn: "p", OutcomeModel: "mean", Method: "drss"}
	want := *Run(t, ate, s, part).Sensitivity.RobustnessValue
	row := slices.Index(Values(part, "t"), 1)
	if got := *Run(t, ate, s, WithCell(WithCell(part, "y", row, 1.0), "p", row, 0.0115)).Sensitivity.RobustnessValue; got > want {
		t.Errorf("the robustness rises from %.2f to %.2f", want, got)
	}
}
