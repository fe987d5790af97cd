package labelplan

import (
	"math"
	"math/rand/v2"
	"testing"

	"drss/internal/result"
)

func TestScoresAreReadByTheirKind(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	amount := func(scale, creditShare float64) func() float64 {
		return func() float64 { return math.Copysign(scale*r.ExpFloat64(), r.Float64()-creditShare) }
	}
	for name, c := range map[string]struct {
		draw func() float64
		want string
	}{
		"probabilities":        {r.Float64, result.ByProbability},
		"percentages":          {func() float64 { return 100 * r.Float64() }, result.ByPercentage},
		"high percentages":     {func() float64 { return float64(60 + r.IntN(41)) }, result.ByPercentage},
		"skewed percentages":   {func() float64 { return 100 * math.Pow(r.Float64(), 4) }, result.ByPercentage},
		"amounts":              {amount(500, 0), result.ByAmount},
		"small amounts":        {amount(3, 0), result.ByAmount},
		"even amounts":         {func() float64 { return 5000 * r.Float64() }, result.ByAmount},
		"some credits":         {amount(500, 0.02), result.ByAmount},
		"small, some credits":  {amount(3, 0.02), result.ByAmount},
		"debits and credits":   {amount(500, 0.5), result.ByAmount},
		"only credits":         {amount(500, 1), result.ByAmount},
		"log-odds":             {func() float64 { return 3 * r.NormFloat64() }, ""},
		"a rating":             {func() float64 { return float64(1 + r.IntN(5)) }, ""},
		"classes":              {func() float64 { return float64(r.IntN(2)) }, ""},
		"a constant":           {func() float64 { return 0.4 }, ""},
		"a scale far from nil": {func() float64 { return 500 + 50*r.NormFloat64() }, ""},
	} {
		scores := make([]float64, 1000)
		for i := range scores {
			scores[i] = c.draw()
		}
		if got, ok := readScores(scores); ok != (c.want != "") || ok && got.name != c.want {
			t.Errorf("%s are read as %q (%v), not %q", name, got.name, ok, c.want)
		}
	}
}
