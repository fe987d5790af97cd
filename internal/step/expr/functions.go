package expr

import (
	"maps"
	"math"
	"slices"
)

// A function takes from least to most arguments.
type function struct{ least, most int }

var functions = map[string]function{
	"log": {1, 1}, "exp": {1, 1}, "sqrt": {1, 1}, "abs": {1, 1}, "round": {1, 2},
	"min": {2, MaxTerms}, "max": {2, MaxTerms}, "missing": {1, 1},
}

func functionNames() []string { return slices.Sorted(maps.Keys(functions)) }

// ofOne and ofTwo hold the operations on numbers. They never meet a gap.
var (
	ofOne = map[string]func(x float64) float64{
		"log": math.Log, "exp": math.Exp, "sqrt": math.Sqrt, "abs": math.Abs, "round": math.Round,
		opNegate: func(x float64) float64 { return -x },
		"not":    func(x float64) float64 { return 1 - x },
	}
	ofTwo = map[string]func(a, b float64) float64{
		"**": math.Pow, "min": math.Min, "max": math.Max, "round": roundTo,
		"+":  func(a, b float64) float64 { return a + b },
		"-":  func(a, b float64) float64 { return a - b },
		"*":  func(a, b float64) float64 { return a * b },
		"/":  func(a, b float64) float64 { return a / b },
		"==": func(a, b float64) float64 { return truth(a == b) },
		"!=": func(a, b float64) float64 { return truth(a != b) },
		"<":  func(a, b float64) float64 { return truth(a < b) },
		"<=": func(a, b float64) float64 { return truth(a <= b) },
		">":  func(a, b float64) float64 { return truth(a > b) },
		">=": func(a, b float64) float64 { return truth(a >= b) },
	}
)

// truth is written so that it compiles without a branch.
func truth(holds bool) float64 {
	var bit uint8
	if holds {
		bit = 1
	}
	return float64(bit)
}

// roundTo rounds to so many decimals, and halves away from 0.
func roundTo(x, decimals float64) float64 {
	if decimals != math.Trunc(decimals) {
		return math.NaN()
	}
	scale := math.Pow(10, math.Abs(decimals))
	if decimals < 0 {
		return math.Round(x/scale) * scale
	}
	return math.Round(x*scale) / scale
}
