package strata

import (
	"math"
	"testing"

	"drss/internal/base/random"
	"drss/internal/models"
	"drss/internal/models/modeltest"
)

func TestRates(t *testing.T) {
	strata := func(codes ...int32) *models.Frame {
		return &models.Frame{Rows: len(codes), Features: []models.Feature{{Codes: codes, Levels: 4}}}
	}
	d := models.Data{X: strata(0, 0, 0, 0, 1, 1, 1, 2), Y: []float64{1, 0, 0, 0, 0, 0, 0, 1}, Binary: true}
	weighted := d
	weighted.W = []float64{2, 1, 1, 1, 1, 1, 2, 1}
	for name, c := range map[string]struct {
		learner Learner
		data    models.Data
		want    []float64
	}{
		// An absent class gets half a row, and an absent stratum the largest one's rate.
		"plain":     {Learner{}, d, []float64{0.25, 0.5 / 4, 1.5 / 2, 0.25}},
		"weighted":  {Learner{}, weighted, []float64{0.4, 0.5 / 5, 1.5 / 2, 0.4}},
		"unsampled": {Learner{Unsampled: [2][]float64{{96, 6, 1, 4}, {0, 1, 0, 1}}}, d, []float64{0.01, 0.1, 0.5, 0.2}},
	} {
		for j, logOdds := range modeltest.Predict(modeltest.Fit(t, c.learner, c.data), strata(0, 1, 2, 3)) {
			if got := models.Logistic(logOdds); math.Abs(got-c.want[j]) > 1e-12 {
				t.Errorf("%s: stratum %d has the rate %v, want %v", name, j, got, c.want[j])
			}
		}
	}
}

// Three strata follow a multinomial logit, and a fourth is empty. Four of every
// five rows without an event are left out of the sample.
func TestModelledProbabilitiesAverageTheRates(t *testing.T) {
	const rows, oneIn = 60_000, 5
	rates, stream := []float64{0.02, 0.1, 0.4}, random.New(1)
	shares := func(x float64) []float64 {
		total := 1 + math.Exp(x) + math.Exp(-1-x)
		return []float64{1 / total, math.Exp(x) / total, math.Exp(-1-x) / total}
	}
	learner := Learner{Modelled: true, Inflation: [2]float64{oneIn, 1}, Unsampled: [2][]float64{make([]float64, 4), make([]float64, 4)}}
	d := models.Data{X: &models.Frame{Features: []models.Feature{{}, {Levels: 4}}}, Binary: true}
	for i := range rows {
		x, j, y := stream.NormFloat64(), 0, 0.0
		for u := stream.Float64(); j < 2 && u >= shares(x)[j]; j++ {
			u -= shares(x)[j]
		}
		if stream.Float64() < rates[j] {
			y = 1
		} else if i%oneIn != 0 {
			learner.Unsampled[0][j]++
			continue
		}
		features := d.X.Features
		features[0].Values, features[1].Codes, d.Y = append(features[0].Values, x), append(features[1].Codes, int32(j)), append(d.Y, y)
		d.X.Rows++
	}
	at := []float64{-2, 0, 2}
	x := &models.Frame{Rows: 3, Features: []models.Feature{{Values: at}, {Codes: []int32{3, 3, 0}, Levels: 4}}}
	for i, logOdds := range modeltest.Predict(modeltest.Fit(t, learner, d), x) {
		var want float64
		for j, share := range shares(at[i]) {
			want += share * rates[j]
		}
		if got := models.Logistic(logOdds); math.Abs(got/want-1) > 0.05 {
			t.Errorf("the probability at %v is %v, want %v", at[i], got, want)
		}
	}
}
