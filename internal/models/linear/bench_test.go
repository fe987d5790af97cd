package linear

import (
	"fmt"
	"math"
	"testing"

	"drss/internal/base/random"
	"drss/internal/models"
)

func BenchmarkFit(b *testing.B) {
	for _, c := range []struct {
		learner            models.Learner
		rows, width, event int
	}{
		{Plain{}, 168000, 20, 8000}, {Plain{}, 8000, 20, 0},
		{Lasso{}, 16400, 500, 400}, {Lasso{}, 40000, 500, 400}, {Lasso{}, 8000, 500, 80}, {Lasso{}, 8000, 10, 80},
		{Lasso{Degree: 2}, 80, 500, 0}, {Lasso{Degree: 2}, 400, 500, 0}, {Lasso{}, 80, 20, 0},
		{Ridge{}, 80, 500, 0}, {Ridge{}, 80, 10, 0}, {Ridge{}, 2000, 10, 100}, {Ridge{}, 16400, 500, 400},
	} {
		b.Run(fmt.Sprintf("%T/%dx%d/events=%d", c.learner, c.rows, c.width, c.event), func(b *testing.B) {
			r := random.New(1)
			x := normalFrame(r, c.rows, c.width)
			signal := sumOfFirst(x, 3, 0)
			if c.event > 0 {
				signal = sumOfFirst(x, 1, math.Log(float64(c.event)/float64(c.rows))-0.45)
			}
			var draws [8]models.Data
			for i := range draws {
				draws[i] = draw(r, x, c.event > 0, signal)
			}
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				mustFit(b, c.learner, draws[i%len(draws)])
			}
		})
	}
}
