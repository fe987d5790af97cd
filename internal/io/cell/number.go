package cell

import (
	"bytes"
	"math"
	"strconv"
	"unicode/utf8"
)

// A number is a cell's value, and the sign of percent or currency beside it.
type number struct {
	value float64
	unit  rune
}

// parse reads trimmed text as a number. Under Unknown it must have one value
// whichever the decimal mark is.
func parse(text []byte, mark Mark) (number, bool) {
	if len(text) == 0 {
		return number{}, false
	}
	if point := mark.Decimal(); point != 0 {
		return parseWith(text, point)
	}
	if value, ok := plain(text, '0'); ok {
		return number{value: value}, true
	}
	point, isPoint := parseWith(text, '.')
	comma, isComma := parseWith(text, ',')
	if !isPoint {
		return comma, isComma
	}
	return point, !isComma || point == comma
}

func parseWith(text []byte, point byte) (number, bool) {
	if value, ok := plain(text, point); ok {
		return number{value: value}, true
	}
	if !mayBeNumber(text) {
		return number{}, false
	}
	var folded, spelled [64]byte
	body, negative, unit, ok := peel(fold(folded[:0], text))
	if !ok {
		return number{}, false
	}
	n := number{value: math.Inf(1), unit: unit}
	if !isInfinity(body) {
		digits, ok := respell(spelled[:0], body, point, unit == '%')
		if !ok {
			return number{}, false
		}
		n.value = convert(digits)
	}
	if negative {
		n.value = -n.value
	}
	return n, true
}

// mayBeNumber turns away most words: a number starts with a letter only if it
// is infinite or has a currency's name.
func mayBeNumber(text []byte) bool {
	first := text[0]
	if first|0x20 < 'a' || first|0x20 > 'z' {
		return true
	}
	for _, c := range text[:min(len(text), 4)] {
		if c == '$' || c == ' ' || c >= utf8.RuneSelf {
			return true
		}
	}
	return isInfinity(text)
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isInfinity(text []byte) bool {
	return len(text) == 3 && bytes.EqualFold(text, []byte("inf")) ||
		len(text) == 8 && bytes.EqualFold(text, []byte("infinity")) || string(text) == "∞"
}

// fold appends text to dst with typographic and full-width forms as ASCII.
func fold(dst, text []byte) []byte {
	for _, r := range string(text) {
		switch {
		case r < utf8.RuneSelf:
		case r >= '！' && r <= '～':
			r -= '！' - '!'
		case r == '−' || r >= '‐' && r <= '–':
			r = '-'
		case r == '\u00A0' || r == '\u2007' || r == '\u2009' || r == '\u202F' || r == '\u3000':
			r = ' '
		case r == '’':
			r = '\''
		}
		dst = utf8.AppendRune(dst, r)
	}
	return dst
}

// respell appends an unsigned number to dst in strconv's syntax. A percentage
// moves the exponent, since dividing by 100 would round twice.
func respell(dst, body []byte, point byte, percent bool) ([]byte, bool) {
	exponent := 0
	if e := bytes.IndexAny(body, "eE"); e >= 0 {
		var ok bool
		exponent, ok = readExponent(body[e+1:])
		if !ok {
			return nil, false
		}
		body = body[:e]
	}
	whole, fraction, _ := bytes.Cut(body, []byte{point})
	if len(whole)+len(fraction) == 0 || leadingDigits(fraction) < len(fraction) || !wellGrouped(whole) {
		return nil, false
	}
	for _, c := range whole {
		if isDigit(c) {
			dst = append(dst, c)
		}
	}
	if percent {
		exponent -= 2
	}
	dst = append(append(append(dst, '.'), fraction...), 'e')
	return strconv.AppendInt(dst, int64(exponent), 10), true
}

func readExponent(text []byte) (int, bool) {
	sign, exponent := 1, 0
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		if text[0] == '-' {
			sign = -1
		}
		text = text[1:]
	}
	if len(text) == 0 || leadingDigits(text) < len(text) {
		return 0, false
	}
	for _, c := range text {
		exponent = min(10*exponent+int(c-'0'), 1e8)
	}
	return sign * exponent, true
}

func leadingDigits(text []byte) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

// wellGrouped reports whether whole is bare digits, or digits with one kind of
// separator between thousands (1,234,567) or lakhs and crores (12,34,567).
func wellGrouped(whole []byte) bool {
	first := leadingDigits(whole)
	if first == len(whole) {
		return true
	}
	separator := whole[first]
	if first == 0 || whole[0] == '0' || bytes.IndexByte([]byte(",. '"), separator) < 0 {
		return false
	}
	western, indian := first <= 3, first <= 2 && separator == ','
	for rest := whole[first:]; len(rest) > 0; {
		if rest[0] != separator {
			return false
		}
		n := leadingDigits(rest[1:])
		rest = rest[1+n:]
		western = western && n == 3
		indian = indian && (n == 2 && len(rest) > 0 || n == 3 && len(rest) == 0)
	}
	return western || indian
}
