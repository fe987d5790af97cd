package arrow

import (
	"encoding/binary"
	"math"
	"slices"

	"drss/internal/io/blob"
	"drss/internal/io/block"
)

// add turns the bytes of one value into a cell. Those of a null may be anything.
func (a *array) add(dst *block.Column, value []byte, isPresent bool) error {
	if !isPresent {
		dst.AddNumber(math.NaN())
		return nil
	}
	switch a.meaning {
	case asSigned:
		dst.AddInteger(signed(value))
	case asUnsigned:
		dst.AddUnsigned(blob.Unsigned(value, false))
	case asFloat:
		dst.AddNumber(narrowFloat(value))
	case asTicks:
		dst.AddTicks(signed(value), a.tick, a.style)
	case asUUID:
		dst.AddUUID(value)
	case asDecimal:
		var reversed [32]byte
		bigEndian := append(reversed[:0], value...)
		slices.Reverse(bigEndian)
		return dst.AddWideDecimal(bigEndian, a.scale)
	default:
		return a.addText(dst, value)
	}
	return nil
}

func (a *array) addText(dst *block.Column, text []byte) error {
	a.textBytes += len(text)
	switch {
	case a.textBytes > maxValueBytes:
		return errTooLarge
	case a.meaning == asString:
		dst.AddText(a.decoder.Decode(text))
	default:
		dst.AddBytes(text)
	}
	return nil
}

func addDoubles(dst *block.Column, data []byte, present []bool) {
	values := dst.Extend(len(present))
	for i, isPresent := range present {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		if !isPresent {
			values[i] = math.NaN()
		}
	}
}

func narrowFloat(value []byte) float64 {
	if len(value) == 2 {
		return block.Half(binary.LittleEndian.Uint16(value))
	}
	return float64(math.Float32frombits(binary.LittleEndian.Uint32(value)))
}

func signed(value []byte) int64 {
	spare := 64 - 8*len(value)
	return int64(blob.Unsigned(value, false)) << spare >> spare
}
