package block

import (
	"bytes"
	"errors"
	"math"
	"math/big"
	"strconv"

	"drss/internal/table"
)

// MaxDecimalBytes holds 153 digits, twice the most that any engine writes.
const MaxDecimalBytes = 64

// DecimalStorage declares a decimal, unless its digits are such that none could be written.
func DecimalStorage(precision, scale int) table.Storage {
	if precision < max(1, scale) || precision > 3*MaxDecimalBytes {
		return table.Storage{}
	}
	return table.Storage{Type: table.AsDecimal, Precision: precision, Scale: scale}
}

// AddDecimal adds unscaled/10^scale, correctly rounded.
func (c *Column) AddDecimal(unscaled int64, scale int) {
	// Both operands are exact, so the division rounds once (Clinger 1990), and
	// a float64 gives any 15 digits back.
	if scale <= 22 && unscaled > -1e15 && unscaled < 1e15 {
		c.AddNumber(float64(unscaled) / math.Pow10(scale))
		return
	}
	var digits [20]byte
	c.addDigits(strconv.AppendInt(digits[:0], unscaled, 10), scale)
}

// AddWideDecimal reads the unscaled value as big-endian two's complement.
func (c *Column) AddWideDecimal(data []byte, scale int) error {
	if len(data) == 0 || len(data) > MaxDecimalBytes {
		return errors.New("a decimal has an impossible length")
	}
	unscaled := int64(int8(data[0]))
	for _, b := range data[1:] {
		if unscaled<<8>>8 != unscaled {
			wide := new(big.Int).SetBytes(data)
			if unscaled < 0 {
				wide.Sub(wide, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
			}
			c.addDigits(wide.Append(nil, 10), scale)
			return nil
		}
		unscaled = unscaled<<8 | int64(b)
	}
	c.AddDecimal(unscaled, scale)
	return nil
}

// addDigits puts the decimal point into a whole number, and keeps that spelling.
func (c *Column) addDigits(digits []byte, scale int) {
	text := make([]byte, 0, 64)
	if digits[0] == '-' {
		text, digits = append(text, '-'), digits[1:]
	}
	for range scale + 1 - len(digits) {
		text = append(text, '0')
	}
	text = append(append(text, digits...), 0)
	point := len(text) - 1 - scale
	copy(text[point+1:], text[point:])
	text[point] = '.'
	text = bytes.TrimSuffix(bytes.TrimRight(text, "0"), []byte("."))
	value, _ := strconv.ParseFloat(string(text), 64) // MaxDecimalBytes keeps it in range
	c.AddExact(value, text)
}
