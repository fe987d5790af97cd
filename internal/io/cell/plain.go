package cell

import (
	"math"
	"math/bits"
	"strconv"
	"unsafe"
)

// maxDigits is how many decimal digits always fit in a uint64.
const maxDigits = 19

var powersOfTen = func() (powers [maxDigits + 1]uint64) {
	powers[0] = 1
	for k := 1; k <= maxDigits; k++ {
		powers[k] = 10 * powers[k-1]
	}
	return powers
}()

// plain reads an optional minus and up to 19 digits with at most one decimal
// mark among them. It reports false for everything else.
func plain(text []byte, point byte) (float64, bool) {
	negative := text[0] == '-'
	if negative {
		text = text[1:]
	}
	var mantissa uint64
	digits, decimals := len(text), 0
	for i, c := range text {
		switch {
		case c-'0' <= 9:
			mantissa = 10*mantissa + uint64(c-'0')
		case c == point && digits == len(text):
			digits, decimals = digits-1, len(text)-1-i
		default:
			return 0, false
		}
	}
	if digits == 0 || digits > maxDigits {
		return 0, false
	}
	value := divide(mantissa, decimals)
	if negative {
		value = -value
	}
	return value, true
}

// divide returns the double nearest to mantissa / 10^decimals.
//
// Below 2^53 both operands are exact, so one division rounds correctly. Above,
// the quotient is taken to at least 62 bits in integers, with any remainder
// folded into its last bit, so that the conversion is the only rounding.
func divide(mantissa uint64, decimals int) float64 {
	divisor := powersOfTen[decimals]
	if mantissa < 1<<53 {
		return float64(int64(mantissa)) / float64(divisor)
	}
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(divisor)
	mantissa <<= up
	quotient, remainder := bits.Div64(mantissa>>2, mantissa<<62, divisor<<down)
	if remainder != 0 {
		quotient |= 1
	}
	scale := math.Float64frombits(uint64(1023-62-up+down) << 52)
	return float64(int64(quotient)) * scale
}

// convert reads a number that is known to be in strconv's decimal syntax. One
// that is too large for a double is infinite.
func convert(text []byte) float64 {
	value, _ := strconv.ParseFloat(unsafe.String(unsafe.SliceData(text), len(text)), 64)
	return value
}
