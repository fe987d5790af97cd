package linear

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"drss/internal/base/random"
	"drss/internal/base/vec"
	"drss/internal/models"
)

var everyLearner = []models.Learner{
	Plain{}, Plain{Degree: 3}, Ridge{}, Ridge{Penalty: 0.01}, Lasso{}, Lasso{Degree: 2}, Lasso{Penalty: 0.01},
}

func TestTinyAndDegenerateDataGiveSensiblePredictions(t *testing.T) {
	for seed := range uint64(600) {
		r := random.New(seed)
		x := normalFrame(r, 1+r.IntN(12), []int{0, 1, 3, 60}[r.IntN(4)])
		if r.IntN(2) == 0 {
			addCategory(r, x, 1+r.IntN(5))
		}
		d := draw(r, x, seed%2 == 0, func(int) float64 { return -1 })
		if r.IntN(4) == 0 {
			clear(d.Y[r.IntN(2):])
		}
		if r.IntN(4) == 0 {
			d.Clusters = addCategory(r, &models.Frame{Rows: x.Rows}, 3)
		}
		for _, learner := range everyLearner {
			m := mustFit(t, learner, d)
			if _, plain := learner.(Plain); !plain && !m.Converged() {
				t.Errorf("seed %d: %#v did not converge", seed, learner)
			}
			got := predict(m, x)
			if !(vec.MaxAbs(got) < 200) || math.IsNaN(m.Intercept) {
				t.Fatalf("seed %d: %#v predicts %v", seed, learner, got)
			}
			if len(x.Features) == 0 || slices.Min(d.Y) == slices.Max(d.Y) {
				wantClose(t, "constant", got, slices.Repeat([]float64{d.Baseline()}, x.Rows), 1e-12)
			}
		}
	}
}

func mixedData(seed uint64, binary bool) models.Data {
	r := random.New(seed)
	x := normalFrame(r, 700, 5)
	codes := addCategory(r, x, 4)
	return draw(r, x, binary, func(i int) float64 { return x.Features[0].Values[i] + float64(codes[i]%2) })
}

func TestFitsRepeatSurviveGobAndLeaveTheDataAlone(t *testing.T) {
	forBothOutcomes(t, func(t *testing.T, binary bool) {
		t.Parallel()
		d := mixedData(1, binary)
		for _, learner := range everyLearner {
			var first, decoded models.Model = mustFit(t, learner, d), nil
			var stage bytes.Buffer
			if err := errors.Join(gob.NewEncoder(&stage).Encode(&first), gob.NewDecoder(&stage).Decode(&decoded)); err != nil {
				t.Fatal(err)
			}
			mustFit(t, learner, mixedData(2, !binary)) // soils the pooled scratch space
			if !reflect.DeepEqual(first, decoded) || !reflect.DeepEqual(first, mustFit(t, learner, d)) {
				t.Errorf("%#v gave different models", learner)
			}
			if alone := predict(first, d.X.Subset([]int32{600})); alone[0] != predict(first, d.X)[600] {
				t.Errorf("%#v: a prediction depends on the other rows", learner)
			}
		}
		if !reflect.DeepEqual(d, mixedData(1, binary)) {
			t.Error("the data changed")
		}
	})
}

func TestPredictionsStayFiniteFarFromTheData(t *testing.T) {
	d := mixedData(3, false)
	m := mustFit(t, Plain{Degree: 3}, d)
	d.X.Features[0].Values[0], d.X.Features[1].Values[1] = 1e200, -1e120
	for _, v := range predict(m, d.X) {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Fatalf("predicted %v", v)
		}
	}
}

func TestFitStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, learner := range everyLearner {
		if _, err := learner.Fit(ctx, mixedData(4, true)); !errors.Is(err, context.Canceled) {
			t.Errorf("%#v returned %v", learner, err)
		}
	}
}

func TestABadPenaltyIsRefused(t *testing.T) {
	for _, penalty := range []float64{-1, math.NaN(), math.Inf(1)} {
		if _, err := (Lasso{Penalty: penalty}).Fit(t.Context(), mixedData(5, false)); err == nil {
			t.Errorf("accepted %v", penalty)
		}
	}
}
