package block

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"time"
	"unicode/utf8"
)

// exactIntegers is the size from which a float64 no longer holds every whole number.
const exactIntegers = 1 << 53

// AddInteger adds a whole number, and keeps digits that a float64 would lose.
func (c *Column) AddInteger(value int64) {
	if value > -exactIntegers && value < exactIntegers {
		c.AddNumber(float64(value))
		return
	}
	var digits [20]byte
	c.AddExact(float64(value), strconv.AppendInt(digits[:0], value, 10))
}

// AddUnsigned is AddInteger for a number without a sign.
func (c *Column) AddUnsigned(value uint64) {
	if value < exactIntegers {
		c.AddNumber(float64(value))
		return
	}
	var digits [20]byte
	c.AddExact(float64(value), strconv.AppendUint(digits[:0], value, 10))
}

// AddTicks adds a moment that counts units, of a second at most, from 1970 or from midnight.
func (c *Column) AddTicks(ticks int64, unit time.Duration, style Style) {
	perSecond := int64(time.Second / unit)
	c.AddTime(time.Unix(ticks/perSecond, ticks%perSecond*int64(unit)), style)
}

// AddTruth adds the word true or false.
func (c *Column) AddTruth(truth bool) {
	var word [5]byte
	c.AddText(strconv.AppendBool(word[:0], truth))
}

// AddUUID spells 16 bytes in the usual groups.
func (c *Column) AddUUID(id []byte) {
	c.AddText(fmt.Appendf(nil, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:]))
}

// AddBytes adds bytes as text if they are text, since older writers do not mark their strings, and else in hex.
func (c *Column) AddBytes(value []byte) {
	if !utf8.Valid(value) || bytes.ContainsFunc(value, isBinary) {
		value = Hex(value)
	}
	c.AddText(value)
}

func isBinary(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' }

// Half reads an IEEE 754 binary16 number.
func Half(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	value := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		value = math.Inf(1)
	case exponent == 31:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -value
	}
	return value
}
