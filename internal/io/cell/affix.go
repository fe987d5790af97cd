package cell

import (
	"bytes"
	"unicode"
	"unicode/utf8"
)

// currencyNames are the currencies written with letters. Those without a
// dollar sign need a space beside the number, or codes like EUR1 would match.
var currencyNames = []string{"US$", "AU$", "CA$", "HK$", "NZ$", "A$", "C$", "R$", "USD", "EUR", "GBP", "CHF", "JPY", "kr", "zł", "Kč"}

// firstNamedCurrency numbers currencyNames within Unicode's private use area.
const firstNamedCurrency = 0xE000

// peel removes at most one sign and one unit from around a number, in any
// order: -$12, $-12, ($12), $(12), 12- and 12 %.
func peel(text []byte) (body []byte, negative bool, unit rune, ok bool) {
	signed := false
	for {
		text = bytes.Trim(text, " ")
		if len(text) == 0 {
			return nil, false, 0, false
		}
		if rest, minus, found := cutSign(text); found && !signed {
			text, negative, signed = rest, minus, true
		} else if rest, found := cutUnit(text); found != 0 && unit == 0 {
			text, unit = rest, found
		} else {
			return text, negative, unit, true
		}
	}
}

func cutSign(text []byte) (rest []byte, negative, found bool) {
	last := len(text) - 1
	switch {
	case text[0] == '-' || text[0] == '+':
		return text[1:], text[0] == '-', true
	case text[0] == '(' && text[last] == ')':
		return text[1:last], true, true
	case text[last] == '-' && last > 0 && isDigit(text[last-1]):
		return text[:last], true, true
	}
	return text, false, false
}

func cutUnit(text []byte) (rest []byte, unit rune) {
	if isDigit(text[0]) && isDigit(text[len(text)-1]) {
		return text, 0
	}
	for i, name := range currencyNames {
		n := len(text) - len(name)
		if n <= 0 {
			continue
		}
		dollar := name[len(name)-1] == '$'
		if string(text[:len(name)]) == name && (dollar || text[len(name)] == ' ') {
			return text[len(name):], firstNamedCurrency + rune(i)
		}
		if string(text[n:]) == name && (dollar || text[n-1] == ' ') {
			return text[:n], firstNamedCurrency + rune(i)
		}
	}
	if r, size := utf8.DecodeRune(text); isUnit(r) {
		return text[size:], r
	}
	if r, size := utf8.DecodeLastRune(text); isUnit(r) {
		return text[:len(text)-size], r
	}
	return text, 0
}

func isUnit(r rune) bool { return r == '%' || unicode.Is(unicode.Sc, r) }
