package cell

import (
	"fmt"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
)

// A Mark says how a column writes its numbers: its decimal mark and, if it
// comes from a MarkDetector, its percent or currency sign. A number with any
// other sign is a word, so that a mix of units never passes as one scale.
type Mark uint32

const (
	// Unknown accepts only numbers that mean the same with either decimal mark.
	Unknown Mark = iota
	// Point is as in 1,234.5.
	Point
	// Comma is as in 1.234,5.
	Comma
)

// A Mark holds its unit, as a rune, above the bits of its decimal mark.
const (
	unitShift   = 2
	decimalBits = 1<<unitShift - 1
)

// Mark returns the mark that --decimal names, or Unknown if it is not given.
func (o Options) Mark() (Mark, error) {
	switch strings.ToLower(o.Decimal) {
	case "", "auto":
		return Unknown, nil
	case ".", "point", "dot", "period":
		return Point, nil
	case ",", "comma":
		return Comma, nil
	}
	return Unknown, fault.Usage(`%s is %s; it must be "." or ","`, option.Decimal, fault.Quote(o.Decimal))
}

// Decimal returns the decimal mark, or 0 if it is unknown.
func (m Mark) Decimal() byte { return [...]byte{0, '.', ',', 0}[m&decimalBits] }

// Percent reports whether the column holds percentages.
func (m Mark) Percent() bool { return m.unit() == '%' }

// Sign returns the column's percent or currency sign, or "".
func (m Mark) Sign() string {
	switch unit := m.unit(); {
	case unit == 0:
		return ""
	case unit >= firstNamedCurrency && int(unit-firstNamedCurrency) < len(currencyNames):
		return currencyNames[unit-firstNamedCurrency]
	default:
		return string(unit)
	}
}

func (m Mark) unit() rune { return rune(m >> unitShift) }

func (m Mark) withUnit(unit rune) Mark { return m&decimalBits | Mark(unit)<<unitShift }

// admits reports whether n is on the column's scale. A bare number may stand
// among amounts of money, but among percentages 5 could be 5% or 500%.
func (m Mark) admits(n number) bool {
	return n.unit == m.unit() || n.unit == 0 && (!m.Percent() || n.value == 0)
}

// Adopt returns m with the unit of text, if text is a number other than zero.
// It serves columns whose first number lies beyond the rows that were sampled.
func (m Mark) Adopt(text []byte) (adopted Mark, ok bool) {
	n, ok := parse(Trim(text), m)
	return m.withUnit(n.unit), ok && (n.value != 0 || n.unit != 0)
}

// IsNumber reports whether text is a number with either decimal mark.
func IsNumber(text []byte) bool {
	text = Trim(text)
	if _, ok := parse(text, Point); ok {
		return true
	}
	_, ok := parse(text, Comma)
	return ok
}

// Ambiguity returns "" unless text has one value with a decimal point and
// another with a decimal comma. Then it gives the problem for fault.Cell.
func Ambiguity(text []byte) string {
	text = Trim(text)
	point, isPoint := parse(text, Point)
	comma, isComma := parse(text, Comma)
	if !isPoint || !isComma || point == comma {
		return ""
	}
	return fmt.Sprintf(`is %s with a decimal point and %s with a decimal comma; say which with %s . or %[3]s ,`,
		strconv.FormatFloat(point.value, 'f', -1, 64), strconv.FormatFloat(comma.value, 'f', -1, 64), option.Decimal)
}
