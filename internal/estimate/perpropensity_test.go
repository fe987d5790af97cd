package estimate_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/table"
)

// monetaryUnits draws about 80 of 1,000 items, with propensities in proportion to their book values, or 1.
// spread is that of the book values' logarithms.
func monetaryUnits(d Dice, spread float64, outcome func(d Dice, book, x float64) float64) *table.InMemory {
	const items = 1000
	book := make([]float64, items)
	for i := range book {
		book[i] = math.Exp(spread * d.Normal())
	}
	interval := floats.Sum(book) / 80
	return Build("y book p x g", items, func(i int) []any {
		p, x := min(1, book[i]/interval), d.Normal()
		y := outcome(d, book[i], x)
		if d.Float64() > p {
			y = math.NaN()
		}
		return []any{y, book[i], p, x, []string{"a", "b"}[i%2]}
	})
}

func overstatement(d Dice, book, _ float64) float64 { return book * d.Flip(-0.5) * d.Float64() }

// ratioEstimate is the mean over every step-th item by the ratio to the propensity, with its standard error.
// Items that were certain count as they are.
func ratioEstimate(part *table.InMemory, step int) (estimate, stdError float64) {
	y, p := Values(part, "y"), Values(part, "p")
	var certain, expected, ratios, squares, labels, items float64
	for i := 0; i < len(y); i += step {
		items++
		if p[i] == 1 {
			certain += y[i]
			continue
		}
		expected += p[i]
		if !math.IsNaN(y[i]) {
			ratios, squares, labels = ratios+y[i]/p[i], squares+squared(y[i]/p[i]), labels+1
		}
	}
	return (certain + expected*ratios/labels) / items, math.Sqrt(squares-ratios*ratios/labels) / items
}

// The ratio estimator is the best here. A model of the outcome itself strays from it by many standard errors.
func TestAMonetaryUnitSampleIsNearTheRatioEstimator(t *testing.T) {
	for seed := range uint64(4) {
		part := monetaryUnits(NewDice(seed), 2, overstatement)
		res := Run(t, mean, settings{PropensityColumn: "p", By: "g", Repeats: 1}, part)
		for key, step := range map[string]int{"mean": 1, "mean a": 2} {
			want, stdError := ratioEstimate(part, step)
			Near(t, key, *Find(t, res.Estimates, key).Estimate, want, 0.6*stdError)
		}
	}
}

func TestWhichOutcomesAreMostlyModelledPerPropensity(t *testing.T) {
	for name, c := range map[string]struct {
		settings settings
		outcome  func(d Dice, book, x float64) float64
		want     bool
	}{
		"a share of the size":  {settings{}, overstatement, true},
		"propensity excluded":  {settings{Exclude: []string{"p"}}, overstatement, true},
		"the paper's method":   {settings{Method: spec.DRSS}, overstatement, false},
		"a named learner":      {settings{OutcomeModel: "linear"}, overstatement, false},
		"only the noise grows": {settings{}, func(d Dice, book, _ float64) float64 { return 9 + book*d.Normal()/4 }, false},
		"a line fits exactly":  {settings{}, func(_ Dice, book, x float64) float64 { return book + x/9 }, false},
	} {
		c.settings.PropensityColumn, c.settings.Repeats = "p", 1
		const draws = 7
		chosen := 0
		for seed := range uint64(draws) {
			res := Run(t, mean, c.settings, monetaryUnits(NewDice(seed), 1.3, c.outcome))
			chosen += Indicator(res.Diagnostics.Learners[0].PerPropensity)
		}
		if mostly := 2*chosen > draws; mostly != c.want {
			t.Errorf("%s: the model is per propensity in %d of %d draws", name, chosen, draws)
		}
	}
}

// The outcome is three times the propensity of the row's own arm, so each arm's ratio is exact.
func TestEachArmIsModelledPerItsOwnPropensity(t *testing.T) {
	d := NewDice(1)
	part := Build("y t p", 300, func(int) []any {
		p := 0.9 * squared(d.Float64())
		if d.Float64() < p {
			return []any{3 * p, 1, p}
		}
		return []any{3 * (1 - p), 0, p}
	})
	res := Run(t, "ate", settings{Treatment: "t", PropensityColumn: "p", Exclude: []string{"p"}, Repeats: 1}, part)
	Near(t, "the effect", *res.Estimates[0].Estimate, 6*floats.Sum(Values(part, "p"))/300-3, 1e-9)
}
