package estimate_test

import (
	"math"
	"slices"
	"testing"

	. "drss/internal/estimate/estimatetest"
)

func TestAnAuditOfAllLargeClaimsGetsTheTextbooksError(t *testing.T) {
	d, variance := NewDice(1), 0.0
	const rows = 6000
	part := Build("y amount", rows, func(int) []any {
		amount, chance := math.Exp(d.Normal()), 0.05
		if amount > 4 {
			chance = 1
		}
		variance += squared(amount/4) / chance
		return []any{[]float64{math.NaN(), amount * (1 + d.Normal()/4)}[Indicator(d.Float64() < chance)], amount}
	})
	variance += rows * (math.E - 1) * math.E // of the amounts themselves
	Near(t, "the standard error over the oracle's", *Run(t, mean, settings{Repeats: 1}, part).Estimates[0].StdError/(math.Sqrt(variance)/rows), 1, 0.2)
}

func TestAQuietGroupKeepsItsOwnNoise(t *testing.T) {
	d := NewDice(2)
	part := Build("y x g", 4000, func(i int) []any {
		return []any{d.Label(d.Normal()*float64(1+9*(i%2)), -2.2), d.Normal(), []string{"a", "b"}[i%2]}
	})
	r := Run(t, mean, settings{By: "g", Repeats: 1}, part)
	Near(t, "the quiet group's standard error", *r.Estimates[1].StdError, 1/math.Sqrt(200), 0.02)
}

func TestPredictionsStayInTheOutcomesRange(t *testing.T) {
	d := NewDice(3)
	part := Build("y x", 3000, func(i int) []any {
		if x := d.Normal(); i > 0 {
			return []any{d.Label(max(0, min(100, 50+30*x+10*d.Normal())), -2), x}
		}
		return []any{math.NaN(), -1e7}
	})
	WantTruth(t, "the mean beside one wild covariate", Run(t, mean, settings{Repeats: 1}, part).Estimates[0], 50, 1.2)
}

func TestAMultiplicativeOutcomeGetsALogLink(t *testing.T) {
	d := NewDice(4)
	part := Build("y size x", 4000, func(int) []any {
		size, x := d.Normal(), d.Normal()
		return []any{d.Label(math.Exp(0.8*size+0.4*x+0.1*d.Normal()), 0.8*size-3.3), math.Exp(size), x}
	})
	r, scores := Scored(t, Ask(mean, settings{Repeats: 1}, part))
	e := r.Estimates[0]
	WantTruth(t, "the mean", e, math.Exp((0.64+0.16+0.01)/2), 0.035)
	if least := slices.Min(Values(scores, "prediction")); least < -0.1 || *e.CIHigh-*e.Estimate <= *e.Estimate-*e.CILow {
		t.Errorf("the least prediction is %v, and the interval is %v to %v about %v", least, *e.CILow, *e.CIHigh, *e.Estimate)
	}
}

func TestARareArmLearnsFromTheOther(t *testing.T) {
	d := NewDice(5)
	part := Build("y t x1 x2", 3000, func(int) []any {
		x1, x2 := d.Normal(), d.Normal()
		t := d.Flip(x1/2 - 4)
		return []any{t + 3*math.Sin(2*x1)*math.Abs(x2) + d.Normal()/2, t, x1, x2}
	})
	WantTruth(t, "the effect", Run(t, ate, settings{Repeats: 1}, part).Estimates[0], 1, 0.17)
}
