package table

import (
	"math"
	"slices"
)

// A Sequence watches for a column of row numbers: whole numbers that rise, or
// fall, from each row of a file to the next.
type Sequence struct {
	steps        int64
	last         float64
	part         int
	started      bool
	rose, fell   bool
	notRowNumber bool
}

// Add takes the next value, from the given part.
func (s *Sequence) Add(part int, v float64) {
	if s.started && part == s.part {
		s.steps++
		s.rose, s.fell = s.rose || v >= s.last, s.fell || v <= s.last
	}
	s.notRowNumber = s.notRowNumber || v != math.Trunc(v) || s.rose && s.fell
	s.last, s.part, s.started = v, part, true
}

// Settled reports whether no further value can make the column a row number.
func (s *Sequence) Settled() bool { return s.notRowNumber }

// LooksLikeID reports whether a column names rows and does not describe them.
func LooksLikeID(census *Census, sequence *Sequence, hints Hints) bool {
	const fewestSteps = 5
	return census.distinctText() || !hints.StoredDate && !sequence.notRowNumber && sequence.steps >= fewestSteps
}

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
// lie far from all the other values.
func SuspiciousCodes(values []float64) []Code {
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
