package correction_test

import (
	"fmt"
	"testing"

	"drss/internal/estimate"
	"drss/internal/estimate/estimatetest"
	"drss/internal/estimate/tuning"
	"drss/internal/spec"
)

// The other terms of model_variance need fitted models. crossfit tests their formulas.
func TestTheModelsDisagreementReachesTheVariance(t *testing.T) {
	d := estimatetest.NewDice(1)
	// The labels cover the range of x, so no prediction lies beyond theirs. But they are few where x is 1.
	part := estimatetest.Build("y x z", 1500, func(int) []any {
		x, z := float64(d.IntN(2)), float64(d.IntN(2))
		return []any{d.Label(x+z+d.Normal(), -1.5-1.5*x), x, z}
	})
	s := spec.Settings{OutcomeModel: "linear", PropensityModel: "constant", Method: spec.DRSS, Interval: spec.Guarded}
	in := estimatetest.Ask("mean", s, part)
	with := estimatetest.Answer(t, in, nil).Estimates[0]
	in.Tuning = tuning.Defaults()
	in.Tuning.ModelVarianceWeight = 0
	res, err := estimate.Run(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	added := *with.StdError**with.StdError - *res.Estimates[0].StdError**res.Estimates[0].StdError
	estimatetest.Near(t, "the added variance", added, with.ModelVariance, 1e-12)
	// The imbalance in x is about 0.3, and the slope's variance about 0.025.
	estimatetest.Near(t, "the model's variance", with.ModelVariance, 0.002, 0.0018)
}

func TestShrinkageAmongManyColumnsReachesTheVariance(t *testing.T) {
	d, header := estimatetest.NewDice(2), "y"
	for j := range 30 {
		header += fmt.Sprint(" x", j)
	}
	part := estimatetest.Build(header, 2500, func(int) []any {
		row, index := make([]any, 31), 0.0
		for j := range 30 {
			x := d.Normal()
			row[1+j], index = x, index+x/5.5
		}
		row[0] = d.Label(2*index+0.7*d.Normal(), 1.5*index-4)
		return row
	})
	in := estimatetest.Ask("mean", spec.Settings{PropensityModel: "constant", Repeats: 1}, part)
	with := estimatetest.Answer(t, in, nil).Estimates[0].ModelVariance
	in.Tuning = tuning.Defaults()
	in.Tuning.DenseShare = 2 // which no weight reaches
	if without := estimatetest.Answer(t, in, nil).Estimates[0].ModelVariance; !(with > without) {
		t.Errorf("the model's variance is %v with the term for shrinkage, and %v without", with, without)
	}
}

func TestTheSpreadOfTheCandidatesReachesTheVariance(t *testing.T) {
	d := estimatetest.NewDice(1)
	// The labels are few where x is 1, and its effect is so weak that the candidates differ on it.
	part := estimatetest.Build("y x z", 1500, func(int) []any {
		x, z := float64(d.IntN(2)), float64(d.IntN(2))
		return []any{d.Label(0.3*x+z+d.Normal(), -1.5-1.5*x), x, z}
	})
	s := spec.Settings{PropensityModel: "constant", Method: spec.DRSS, Interval: spec.Guarded}
	in := estimatetest.Ask("mean", s, part)
	// This takes away all of the jackknife's term, and no prediction lies far beyond the labels'.
	in.Tuning = tuning.Defaults()
	in.Tuning.MaxJackknifeLabels, in.Tuning.JackknifeNoiseFactor = 20, 1e9
	if got := estimatetest.Answer(t, in, nil).Estimates[0].ModelVariance; got < 5e-5 {
		t.Errorf("the model's variance is only %v", got)
	}
}
