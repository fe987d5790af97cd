package kernel

import (
	"math/rand/v2"
	"runtime"
	"testing"

	"drss/internal/models"
)

func TestWorkBytesIsNearWhatAFitAllocates(t *testing.T) {
	const rows = 600
	random, x, y := rand.New(rand.NewPCG(1, 2)), make([]float64, rows), make([]float64, rows)
	for i := range x {
		x[i], y[i] = random.NormFloat64(), random.NormFloat64()
	}
	data := models.Data{X: &models.Frame{Rows: rows, Features: []models.Feature{{Values: x}}}, Y: y}
	for _, ridge := range []Ridge{{}, {Penalty: 1}, {Penalty: 1, Rank: 300}} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if _, err := ridge.Fit(t.Context(), data); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		got, want := float64(ridge.WorkBytes(rows, false, false)), float64(after.TotalAlloc-before.TotalAlloc)
		if got < 0.75*want || got > 1.25*want {
			t.Errorf("%+v: counts %.0f bytes, and allocates %.0f", ridge, got, want)
		}
	}
}
