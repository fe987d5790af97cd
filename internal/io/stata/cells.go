package stata

import (
	"math"

	"drss/internal/io/blob"
	"drss/internal/io/block"
)

// addCells adds one variable of some whole rows to dst.
func (h *header) addCells(dst *block.Column, v *variable, rows []byte, long *longStrings) error {
	for at := v.offset; at < len(rows); at += h.rowBytes {
		switch field := rows[at : at+v.width]; {
		case v.storage == asString:
			dst.AddText(h.decoder.Decode(blob.UntilNUL(field)))
		case v.storage == asLongString:
			text, err := long.lookUp(field)
			if err != nil {
				return err
			}
			dst.AddText(text)
		case v.calendar != nil:
			if err := addDate(dst, v, h.number(v.storage, field)); err != nil {
				return err
			}
		default:
			dst.AddNumber(h.number(v.storage, field))
		}
	}
	return nil
}

// number returns NaN for a missing value. An integer type keeps its highest
// value for "." or, as of format 113, its 27 highest for "." and .a to .z.
func (h *header) number(kind storage, field []byte) float64 {
	bits := blob.Unsigned(field, h.bigEndian)
	var value, missing float64
	switch kind {
	case asDouble:
		value, missing = math.Float64frombits(bits), 0x1p1023
	case asFloat:
		value, missing = float64(math.Float32frombits(uint32(bits))), 0x1p127
	default:
		unused := 64 - 8*len(field)
		value = float64(int64(bits<<unused) >> unused)
		missing = float64(math.MaxInt64>>unused - h.since(113, 0, 26))
	}
	if value >= missing {
		return math.NaN()
	}
	return value
}
