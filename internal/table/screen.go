package table

import (
	"math"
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
	// Of all values: their range, the sum of the steps, and whether one is no date such as 20240131.
	extent  extent
	span    float64
	notDate bool
}

// Add takes the next value, from the given part.
func (s *Sequence) Add(part int, v float64) {
	if s.started && part == s.part {
		s.steps, s.span = s.steps+1, s.span+math.Abs(v-s.last)
		s.rose, s.fell = s.rose || v >= s.last, s.fell || v <= s.last
	}
	s.notRowNumber = s.notRowNumber || v != math.Trunc(v) || s.rose && s.fell
	s.last, s.part, s.started = v, part, true
	s.extent.add(v, 1)
	s.notDate = s.notDate || !isCompactDate(v)
}

// isTime reports whether the values are dates such as 20240131, or Unix times
// from 1980 to 2100 in seconds or a decimal fraction of them. A counter of that
// size gives itself away by its small steps.
func (s *Sequence) isTime() bool {
	const earliest, latest, shortestSpan, smallestStep = 315532800, 4102444800, 60, 1.5
	for perSecond := 1.0; perSecond <= 1e9; perSecond *= 1000 {
		if s.extent.low >= earliest*perSecond && s.extent.high < latest*perSecond {
			return s.span >= shortestSpan*perSecond && s.span > smallestStep*float64(s.steps)
		}
	}
	return !s.notDate && s.extent.high-s.extent.low > 31
}

func isCompactDate(v float64) bool {
	if !(v >= 1900_00_00 && v < 2100_00_00) {
		return false
	}
	n := int(v)
	_, exists := writtenDate{year: n / 10000, month: n / 100 % 100, day: n % 100}.days(false)
	return exists
}

// Settled reports whether no further value can make the column a row number.
func (s *Sequence) Settled() bool { return s.notRowNumber }

// LooksLikeID reports whether a column names rows and does not describe them.
func LooksLikeID(census *Census, sequence *Sequence, hints Hints) bool {
	const fewestSteps = 5
	return census.distinctText() ||
		!hints.StoredDate && !sequence.notRowNumber && sequence.steps >= fewestSteps && !sequence.isTime()
}
