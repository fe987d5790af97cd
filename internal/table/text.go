package table

import (
	"math"
	"slices"
	"strings"
)

var missingMarks = []string{"NA", "N/A", "#N/A", "<NA>", "NaN", "-NaN", "NULL", "<NULL>", ".", `\N`}

// IsMissingMark reports whether a word is a usual mark for a gap, in any letter case.
func IsMissingMark(word string) bool {
	return IsMissingLetter(word) ||
		slices.ContainsFunc(missingMarks, func(mark string) bool { return strings.EqualFold(mark, word) })
}

// IsMissingLetter knows the marks of Stata and SAS: .a to .z, and ._
func IsMissingLetter(word string) bool {
	return len(word) == 2 && word[0] == '.' && (word[1]|0x20-'a' < 26 || word[1] == '_')
}

// IsPaddedCode reports whether text is digits with a leading zero, as in 02139.
func IsPaddedCode[T string | []byte](text T) bool {
	if len(text) < 2 || text[0] != '0' {
		return false
	}
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return true
}

// holdsCodes reports whether a column that is declared as text holds codes,
// though some or all of its cells look like numbers.
func (c *Census) holdsCodes() bool {
	const shortestCode, shortestDenseCode = 3, 5
	recur := c.numbers >= 2*int64(len(c.distinctNumbers))
	if slices.ContainsFunc(c.order, func(seen *sighting) bool { return IsPaddedCode(seen.word) }) {
		return true
	}
	if len(c.order) > 0 {
		// A word or two among many different numbers are slips, as in any file.
		return recur && (len(c.distinctNumbers) < mostDistinctNumbers || len(c.order) > maxScalePoints)
	}
	low, high := math.Inf(1), math.Inf(-1)
	for v := range c.distinctNumbers {
		if v != math.Trunc(v) {
			return false
		}
		low, high = min(low, v), max(high, v)
	}
	// Codes have one width. Years and heights do too, but they fill their range.
	width := len(FormatNumber(low))
	sparse := 4*float64(len(c.distinctNumbers)) < high-low && len(c.distinctNumbers) < mostDistinctNumbers
	return recur && low > 0 && width == len(FormatNumber(high)) && (width >= shortestDenseCode ||
		width >= shortestCode && sparse)
}
