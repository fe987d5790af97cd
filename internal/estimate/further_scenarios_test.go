package estimate_test

import (
	"encoding/json"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/models"
	"drss/internal/spec"
)

func furtherScenarios() []scenario {
	// The denominator is labeled on the same rows, or on all.
	amounts := func(known bool) func(d Dice, x1, x2 float64) []any {
		return func(d Dice, x1, x2 float64) []any {
			size := math.Exp(0.4*x1 + 0.3*d.Normal() - 0.125)
			y := d.Label(size*(0.5+0.15*x2+0.2*d.Normal()), selection(x1, x2))
			if !known {
				size += 0 * y
			}
			return []any{y, size}
		}
	}
	two := independent("y event", func(d Dice, x1, x2 float64) []any {
		return []any{d.Label(curved(x1, x2)+d.Normal(), selection(x1, x2)), d.Label(d.Flip(x2), selection(x2, x1))}
	})
	// The levels cut a normal variable whose variance is 2.
	levels := independent("y", func(d Dice, x1, x2 float64) []any {
		switch v := d.Label(x1+d.Normal(), selection(x1, x2)); {
		case math.IsNaN(v):
			return []any{v}
		case v < -1:
			return []any{"low"}
		case v < 0.5:
			return []any{"middle"}
		}
		return []any{"high"}
	})
	below := distuv.Normal{Sigma: math.Sqrt2}.CDF
	events := independent("y", func(d Dice, x1, x2 float64) []any {
		return []any{d.Label(d.Flip(-1+0.8*x1-0.5*x2), selection(x1, x2)+0.5)}
	})
	// x2 is left out of the line, and adds 0.4²/2 to its intercept.
	counts := independent("y", func(d Dice, x1, x2 float64) []any {
		return []any{d.Label(distuv.Poisson{Lambda: math.Exp(0.5 + 0.5*x1 + 0.4*x2), Src: d}.Rand(), selection(x1, x2))}
	})
	spreading := independent("y t", func(d Dice, x1, x2 float64) []any {
		t := d.Flip(selection(x1, x2) + 0.5)
		return []any{t + (1+0.5*t)*(0.6*x1+0.8*d.Normal()), t}
	})
	varying := independent("y t", func(d Dice, x1, x2 float64) []any {
		t := d.Flip(selection(x1, x2))
		return []any{4 + curved(x1, x2) + t*(1+x1) + d.Normal(), t}
	})
	tilt := func(x1, x2 float64) float64 {
		return models.Logistic(selection(x1, x2)) * models.Logistic(-selection(x1, x2))
	}
	inOverlap := 1 + expect(func(x1, x2 float64) float64 { return x1 * tilt(x1, x2) })/expect(tilt)
	groups := independent("y g", func(d Dice, x1, x2 float64) []any {
		g, name := drawGroup(d)
		return []any{d.Label(curved(x1, x2)+0.4*g+d.Normal(), selection(x1, x2)+0.3*g), name}
	})
	// The classifier says 1 where x1 is above 0, and by symmetry every metric is the accuracy.
	classified := independent("y", func(d Dice, x1, x2 float64) []any {
		return []any{d.Label(max(0, math.Copysign(1, x1+0.75*d.Normal())), selection(x1, x2)+0.5)}
	})
	agreement := 0.5 + math.Asin(0.8)/math.Pi
	return []scenario{
		{"ratio", ratio, settings{Own: own{"over": "size"}}, independent("y size", amounts(false)), []truth{{"ratio", 0.5}}},
		{"ratio to a known column", ratio, settings{Own: own{"over": "size"}}, independent("y size", amounts(true)), []truth{{"ratio", 0.5}}},
		{"two outcomes", mean, settings{Outcome: "y,event"}, two, []truth{{"mean y", 1}, {"mean event", 0.5}}},
		{"shares", mean, settings{Shares: true}, levels, []truth{
			{"share low", below(-1)}, {"share middle", below(0.5) - below(-1)}, {"share high", 1 - below(0.5)},
		}},
		{"logistic", regress, settings{On: []string{"x1", "x2"}, Own: own{"family": "logistic"}}, events, []truth{{"(intercept)", -1}, {"x1", 0.8}, {"x2", -0.5}}},
		{"Poisson", regress, settings{On: []string{"x1"}, Own: own{"family": "poisson"}}, counts, []truth{{"(intercept)", 0.58}, {"x1", 0.5}}},
		{"quantile effects", quantile, settings{Treatment: "t", Own: own{"at": []float64{0.5, 0.75}}}, spreading, []truth{
			{"quantile_effect 0.5", 1}, {"quantile_effect 0.75", 1 + 0.5*distuv.UnitNormal.Quantile(0.75)},
		}},
		{"overlap", ate, settings{Estimand: spec.Overlap}, varying, []truth{{"overlap", inOverlap}}},
		{"lift", ate, settings{Own: own{"lift": true}}, varying, []truth{{"lift", 0.2}}},
		{"simultaneous", mean, settings{By: "g", Simultaneous: true}, groups, []truth{
			{"mean", 0.88}, {"mean a", 0.6}, {"mean b", 1}, {"mean c", 1.4}, {allTogether, 0},
		}},
		{"metrics", metrics, settings{Own: own{"predicted": "x1", "threshold": json.Number("0")}}, classified, []truth{
			{"accuracy", agreement}, {"precision", agreement}, {"recall", agreement}, {"specificity", agreement}, {"f1", agreement},
		}},
	}
}
