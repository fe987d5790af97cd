package report

import (
	"math"
	"strconv"
	"strings"
)

// Round shows value down to the second significant digit of its standard
// error. Without a positive one it shows four significant digits.
func Round(value, stdError float64) string {
	if !(stdError > 0) || math.IsInf(stdError, 0) {
		return significant(value, 4)
	}
	return toPlace(value, exponent(stdError, 2)-1)
}

// exponent is the power of ten of value's first digit, once it is rounded to so
// many digits.
func exponent(value float64, digits int) int {
	_, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', digits-1, 64), "e")
	n, _ := strconv.Atoi(power)
	return n
}

// toPlace rounds value to a multiple of 10^place.
func toPlace(value float64, place int) string {
	const mostDigits = 15 // that a float64 always holds
	first := exponent(value, mostDigits)
	place = max(place, first-mostDigits+1)
	if math.Abs(value) < math.Pow10(place)/2 {
		value, first = 0, 0
	}
	switch {
	case value == 0 && (place > 0 || place < -8):
		return "0"
	case first >= 12 || place < -8 && first < -3:
		return strconv.FormatFloat(value, 'e', max(first-place, 0), 64)
	case place > 0:
		return strconv.FormatFloat(math.Round(value/math.Pow10(place))*math.Pow10(place), 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'f', -place, 64)
}

// significant keeps so many digits, and all of those before the point.
func significant(value float64, digits int) string {
	if size := math.Abs(value); size >= math.Pow10(digits-1) && size < 1e12 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value+0, 'g', digits, 64)
}

// percent never shows a part as all or nothing.
func percent(share float64) string {
	digits := 2
	for share < 1 && significant(100*share, digits) == "100" && digits < 15 {
		digits++
	}
	if share > 0 && share < 1e-6 {
		return "<0.0001%"
	}
	return significant(100*share, digits) + "%"
}

func pValue(p *float64) Cell {
	switch {
	case p == nil:
		return Cell{}
	case *p < 0.001:
		return figure("<0.001")
	}
	return figure(strconv.FormatFloat(*p, 'f', 3, 64))
}

func span(low, high, stdError float64) Cell {
	return figure(Round(low, stdError) + " to " + Round(high, stdError))
}
