package table

import (
	"cmp"
	"math"
	"slices"
)

var missingCodes = []float64{
	-9999999, -999999, -99999, -9999, -9998, -999.9, -999, -998, -997, -888, -777, -99.9, -99, -98, -97, -88, -77, -9,
	97, 98, 99, 777, 888, 997, 998, 999, 999.9, 7777, 8888, 9997, 9998, 9999, 99999, 999999, 9999999, 99999999,
}

// A Code is a number that may stand for "missing".
type Code struct {
	Value float64
	Rows  int
}

// SuspiciousCodes finds the usual codes for "missing", such as -999, where they
// lie far from all the other values, those of questionnaires beside a short scale,
// and -1 beside values that are never negative.
func SuspiciousCodes(values []float64) []Code {
	found := answerCodes(values)
	if found == nil {
		found = farCodes(values)
	}
	if rows := minusOnes(values, found); rows > 0 {
		found = append(found, Code{-1, rows})
		slices.SortFunc(found, func(a, b Code) int { return cmp.Compare(a.Value, b.Value) })
	}
	return found
}

// minusOnes counts the values of -1 if they look like a code, and else returns 0. It passes over the known codes.
func minusOnes(values []float64, known []Code) int {
	var minus, zeros, ones float64
	high, whole := 0.0, true
	for _, v := range values {
		switch {
		case math.IsNaN(v) || slices.ContainsFunc(known, func(c Code) bool { return c.Value == v }):
			continue
		case v == -1:
			minus++
		case v < 0:
			return 0
		case v == 0:
			zeros++
		case v == 1:
			ones++
		}
		high, whole = max(high, v), whole && v == math.Trunc(v)
	}
	// A signed scale may end at -1. One that ends at -2 shows that value once -1 is common. Differences
	// of counts thin out towards -1 so fast that under a few rows are expected at -2.
	const common, few, thinning = 15, 3, 0.6
	signed := high <= 1 || high == 2 && minus < common
	thinsOut := minus < thinning*zeros && zeros < thinning*ones && minus*minus < few*zeros
	if whole && (signed || thinsOut) {
		return 0
	}
	return int(minus)
}

// farCodes finds the usual codes where they lie far from all the other values.
func farCodes(values []float64) []Code {
	counts := make([]int, len(missingCodes))
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v <= -9 || v >= 97 {
			if at, ok := slices.BinarySearch(missingCodes, v); ok {
				counts[at]++
				continue
			}
		}
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	var found []Code
	for at, code := range missingCodes {
		far := max(low-code, code-high) > (high-low)/2
		onlyNegative := code <= -77 && low >= 0
		if counts[at] > 0 && low < high && (far || onlyNegative) {
			found = append(found, Code{code, counts[at]})
		}
	}
	return found
}

// answerCodes finds codes such as 9 or 77 that stand apart from a scale of whole numbers
// from 0 or 1 to at most 10.
func answerCodes(values []float64) (found []Code) {
	const lowest, highest, longestScale, leastTopShare = -9, 99, 10, 0.03
	var counts [highest - lowest + 1]int
	rows := 0
	for _, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if v < lowest || v > highest || v != math.Trunc(v) {
			return nil
		}
		counts[int(v)-lowest]++
		rows++
	}
	count := func(v int) int { return counts[v-lowest] }
	first := 0
	if count(0) == 0 {
		first = 1
	}
	last := first
	for last < longestScale && count(last+1) > 0 {
		last++
	}
	if count(first) == 0 || last == first {
		return nil
	}
	// The tail of a count thins out and has gaps, but the top of a scale is in use.
	topInUse := count(last) >= max(5, int(leastTopShare*float64(rows)))
	for v := lowest; v <= highest; v++ {
		switch near := v < first-1 || v > last+1 && v >= 7 && v <= 9; {
		case count(v) == 0 || v >= first && v <= last:
		case near && topInUse, v >= 55 && v%11 == 0, v >= 96:
			found = append(found, Code{float64(v), count(v)})
		default:
			return nil
		}
	}
	return found
}
