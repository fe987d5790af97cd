package table

import (
	"slices"
	"testing"
)

func TestAnswerCodes(t *testing.T) {
	for name, c := range map[string]struct {
		counts map[float64]int
		want   []float64
	}{
		"beside yes and no":   {map[float64]int{1: 50, 2: 40, 7: 1, 9: 2}, []float64{7, 9}},
		"beside ten points":   {map[float64]int{0: 9, 1: 9, 2: 9, 3: 9, 4: 9, 5: 9, 6: 9, 7: 9, 8: 9, 9: 9, 10: 9, 88: 3}, []float64{88}},
		"negative":            {map[float64]int{-8: 2, -1: 5, 1: 30, 2: 30, 3: 30}, []float64{-8, -1}},
		"the tail of a count": {map[float64]int{0: 900, 1: 80, 2: 20, 3: 4, 7: 1, 9: 1}, nil},
		"a scale about 0":     {map[float64]int{-1: 30, 0: 30, 1: 30}, nil},
		"-1 beside 0 to 5":    {map[float64]int{-1: 8, 0: 60, 1: 60, 2: 60, 3: 60, 4: 60, 5: 60}, []float64{-1}},
		"-1 and 99":           {map[float64]int{-1: 20, 0: 9, 1: 30, 2: 90, 3: 60, 99: 4}, []float64{-1, 99}},
		"-1 beside 0 to 100":  {map[float64]int{-1: 3, 10: 5, 55: 20, 80: 30, 100: 9}, []float64{-1}},
		"-1 beside fractions": {map[float64]int{-1: 3, 0: 5, 0.25: 20, 0.8: 30, 1: 9}, []float64{-1}},
		"a signed scale":      {map[float64]int{-2: 1, -1: 40, 0: 90, 1: 90, 2: 50}, nil},
		"no row at -2":        {map[float64]int{-1: 6, 0: 30, 1: 30, 2: 20}, nil},
		"a difference":        {map[float64]int{-1: 2, 0: 14, 1: 50, 2: 80, 3: 50, 4: 12}, nil},
		"a scale to 9":        {map[float64]int{1: 9, 2: 9, 3: 9, 4: 9, 5: 9, 6: 9, 7: 9, 8: 9, 9: 9}, nil},
	} {
		var values, got []float64
		for v, n := range c.counts {
			values = append(values, slices.Repeat([]float64{v}, n)...)
		}
		for _, code := range SuspiciousCodes(values) {
			got = append(got, code.Value)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
