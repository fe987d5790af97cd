package cell

import (
	"encoding/binary"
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
	mantissa, digits := accumulate(0, text)
	decimals := 0
	if digits < len(text) {
		if text[digits] != point {
			return 0, false
		}
		fraction := text[digits+1:]
		if digits == 1 && mantissa == 0 && len(fraction) > 0 {
			digits = 0 // the zero of 0.5 takes no room
		}
		mantissa, decimals = accumulate(mantissa, fraction)
		if decimals < len(fraction) {
			return 0, false
		}
		digits += decimals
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

// accumulate appends the leading digits of text to mantissa, and counts them.
func accumulate(mantissa uint64, text []byte) (uint64, int) {
	n := 0
	for ; n+8 <= len(text); n += 8 {
		word := binary.LittleEndian.Uint64(text[n:]) ^ zeros
		if nonDigits(word) != 0 {
			break
		}
		mantissa = 1e8*mantissa + eightDigits(word)
	}
	for ; n < len(text) && isDigit(text[n]); n++ {
		mantissa = 10*mantissa + uint64(text[n]-'0')
	}
	return mantissa, n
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
