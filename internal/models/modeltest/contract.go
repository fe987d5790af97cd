package modeltest

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"math"
	"slices"
	"testing"

	"drss/internal/base/random"
	"drss/internal/models"
)

// Contract checks what package models promises of a flexible learner.
func Contract(t *testing.T, learner models.Learner) {
	t.Run("awkward data", func(t *testing.T) {
		for seed := range uint64(120) {
			checkAwkward(t, learner, seed)
		}
	})
	t.Run("unseen level", func(t *testing.T) { checkUnseenLevel(t, learner) })
	t.Run("many levels", func(t *testing.T) { checkManyLevels(t, learner) })
	t.Run("weights", func(t *testing.T) { checkWeights(t, learner) })
	t.Run("cancelled", func(t *testing.T) {
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		d, _ := Draw(1, 100, 3, false, Plane)
		if _, err := learner.Fit(ctx, d); !errors.Is(err, context.Canceled) {
			t.Errorf("error = %v", err)
		}
	})
}

// awkward draws a few rows with a mix of the features that trip learners up.
func awkward(seed uint64) models.Data {
	rng := random.New(seed, 1)
	n, p := []int{1, 2, 3, 4, 5, 8, 12, 41}[rng.IntN(8)], []int{0, 1, 6, 60}[rng.IntN(4)]
	d, _ := Draw(seed, n, p, seed%2 == 0, Flat(float64(rng.IntN(7)-3)))
	for j, f := range d.X.Features {
		kind := rng.IntN(7)
		for i, v := range f.Values {
			f.Values[i] = []float64{v, 0.1, d.X.Features[j/2].Values[i], math.Exp(8 * v), v * 1e300, v * 1e-300, d.Y[i]}[kind]
		}
	}
	for range rng.IntN(3) {
		AddCategory(d, []int{1, 2, 5, 300}[rng.IntN(4)])
	}
	if rng.IntN(2) == 0 {
		for range n {
			d.W = append(d.W, math.Exp(rng.NormFloat64()))
		}
	}
	if clusters := rng.Int32N(5); clusters > 0 {
		for range n {
			d.Clusters = append(d.Clusters, 3*rng.Int32N(clusters))
		}
	}
	return d
}

func checkAwkward(t *testing.T, learner models.Learner, seed uint64) {
	d, untouched := awkward(seed), awkward(seed)
	m := Fit(t, learner, d)
	got := Predict(m, d.X)
	if !slices.Equal(d.Y, untouched.Y) || !slices.Equal(d.W, untouched.W) {
		t.Fatalf("seed %d: Fit changed its data", seed)
	}

	var file bytes.Buffer
	again := Fit(t, learner, untouched)
	var read models.Model
	if err := errors.Join(gob.NewEncoder(&file).Encode(&again), gob.NewDecoder(&file).Decode(&read)); err != nil {
		t.Fatal(err)
	}
	for i, want := range got {
		if alone := Predict(read, d.X.Subset([]int32{int32(i)}))[0]; alone != want {
			t.Fatalf("seed %d: row %d is %v, but %v when refitted, stored and scored alone", seed, i, want, alone)
		}
	}

	for _, f := range d.X.Features {
		for i := range f.Values {
			f.Values[i] = math.Copysign(math.MaxFloat64, f.Values[i])
		}
	}
	for _, v := range append(got, Predict(m, d.X)...) {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Fatalf("seed %d: predicted %v", seed, v)
		}
	}
}

func checkUnseenLevel(t *testing.T, learner models.Learner) {
	for _, levels := range []int{3, 20} {
		d, _ := Draw(1, 300, 0, false, Flat(0))
		codes := AddCategory(d, levels)
		for i := range codes {
			if i%3 == 0 {
				codes[i] = 1
			}
			d.Y[i] += 5 * float64(codes[i]%2)
		}
		d.X.Features[0].Levels++
		probe := &models.Frame{Rows: 3, Features: []models.Feature{{Codes: []int32{int32(levels), 1, 2}, Levels: levels + 1}}}
		if got := Predict(Fit(t, learner, d), probe); got[0] != got[1] || got[1]-got[2] < 3 {
			t.Errorf("%d levels: unseen, commonest and other level give %v, want about 5, 5, 0", levels, got)
		}
	}
}

// checkManyLevels wants a meaningless category to cost little, also on the levels that training saw.
func checkManyLevels(t *testing.T, learner models.Learner) {
	d, _ := Draw(1, 400, 3, false, Plane)
	fresh, truth := Draw(2, 400, 3, false, Plane)
	without := Error(Fit(t, learner, d), fresh.X, truth)
	AddCategory(d, 50000)
	fresh.X.Features = append(fresh.X.Features, d.X.Features[3])
	if with := Error(Fit(t, learner, d), fresh.X, truth); with > without+0.2 {
		t.Errorf("error is %.3f with the category and %.3f without", with, without)
	}
}

// checkWeights gives events three times the weight, which adds log 3 to the log-odds.
func checkWeights(t *testing.T, learner models.Learner) {
	d, _ := Draw(1, 600, 1, true, Flat(0))
	for _, y := range d.Y {
		d.W = append(d.W, 0.5+y)
	}
	got := Predict(Fit(t, learner, d), d.X)
	slices.Sort(got)
	if median := got[len(got)/2]; math.Abs(median-math.Log(3)) > 0.3 {
		t.Errorf("median log-odds = %.3f, want log 3", median)
	}
}
