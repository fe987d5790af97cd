package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/format"

	"drss/internal/io/block"
)

var truthWords = [2][]byte{[]byte("false"), []byte("true")}

// convert adds n physical values to dst as cells.
func (l *leaf) convert(dst *block.Column, values *run, n int) error {
	data := values.fixed
	switch l.physical {
	case format.Double:
		out := dst.Extend(n)
		for i := range out {
			out[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i : 8*i+8]))
		}
	case format.Float:
		out := dst.Extend(n)
		for i := range out {
			out[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i : 4*i+4])))
		}
	case format.Int32, format.Int64:
		l.convertIntegers(dst, data, n)
	case format.Int96:
		for i := range n {
			dst.AddTime(int96Time(data[12*i:]), block.Date)
		}
	case format.Boolean:
		for _, truth := range data {
			dst.AddText(truthWords[truth])
		}
	default:
		for i := range n {
			var value []byte
			if l.width == 0 {
				value = values.arrays[i]
			} else {
				value = data[i*l.width:][:l.width]
			}
			if err := l.addBytes(dst, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *leaf) convertIntegers(dst *block.Column, data []byte, n int) {
	const exact = 1 << 53
	var digits [20]byte
	for i := range n {
		var value int64
		switch {
		case l.width == 8:
			value = int64(binary.LittleEndian.Uint64(data[8*i:]))
		case l.meaning == asUnsigned:
			value = int64(binary.LittleEndian.Uint32(data[4*i:]))
		default:
			value = int64(int32(binary.LittleEndian.Uint32(data[4*i:])))
		}
		switch {
		case l.meaning == asDecimal:
			addDecimal(dst, value, l.scale)
		case l.meaning == asTime && l.unit < time.Second:
			perSecond := int64(time.Second / l.unit)
			dst.AddTime(time.Unix(value/perSecond, value%perSecond*int64(l.unit)), l.style)
		case l.meaning == asUnsigned && uint64(value) >= exact:
			dst.AddExact(float64(uint64(value)), strconv.AppendUint(digits[:0], uint64(value), 10))
		case value <= -exact || value >= exact:
			dst.AddExact(float64(value), strconv.AppendInt(digits[:0], value, 10))
		default:
			dst.AddNumber(float64(value))
		}
	}
}

// int96Time reads nanoseconds and a Julian day. Spark writes far dates with
// 64-bit microseconds that have wrapped around, and the same sum undoes that.
func int96Time(data []byte) time.Time {
	const julian1970, microsPerDay = 2440588, 86400e6
	nanos, day := int64(binary.LittleEndian.Uint64(data)), int64(int32(binary.LittleEndian.Uint32(data[8:])))
	return time.UnixMicro((day-julian1970)*microsPerDay + nanos/1000).Add(time.Duration(nanos % 1000))
}

func (l *leaf) addBytes(dst *block.Column, value []byte) error {
	switch l.meaning {
	case asString:
		dst.AddText(l.decoder.Decode(value))
	case asDecimal:
		return addWideDecimal(dst, value, l.scale)
	case asHalf:
		dst.AddNumber(half(binary.LittleEndian.Uint16(value)))
	case asUUID:
		dst.AddText(fmt.Appendf(nil, "%x-%x-%x-%x-%x", value[:4], value[4:6], value[6:8], value[8:10], value[10:]))
	default:
		// Older writers do not mark their strings.
		if !utf8.Valid(value) || bytes.ContainsFunc(value, isBinary) {
			value = block.Hex(value)
		}
		dst.AddText(value)
	}
	return nil
}

func isBinary(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' }

// half reads an IEEE 754 binary16 number.
func half(bits uint16) float64 {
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
