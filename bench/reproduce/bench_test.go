package main

import (
	"slices"
	"testing"

	"drss/bench/drawlog"
	"drss/internal/simulate"
)

// BenchmarkDraw times one draw, with all its rows, of a few designs.
func BenchmarkDraw(b *testing.B) {
	names := []string{"c_n10000_p10_rate0.01", "c_n10000_p10_rate0.1", "e_n10000_p500_rate0.01", "sparse-15-3_n50000_p500_rate0.01"}
	for _, d := range grid() {
		if !slices.Contains(names, d.String()) {
			continue
		}
		b.Run(d.String(), func(b *testing.B) {
			r, err := newRunner(d, 1)
			if err == nil {
				b.ResetTimer()
				err = r.run(b.Context(), r.estimators(func(estimator) bool { return true }), simulate.Numbers(b.N), func(int, drawlog.Answers) error { return nil })
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
