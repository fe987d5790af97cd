package parquet

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/parquet-go/parquet-go/format"

	"drss/internal/io/block"
)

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
			dst.AddTruth(truth == 1)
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
			dst.AddDecimal(value, l.scale)
		case l.meaning == asTime && l.unit < time.Second:
			dst.AddTicks(value, l.unit, l.style)
		case l.meaning == asUnsigned:
			dst.AddUnsigned(uint64(value))
		default:
			dst.AddInteger(value)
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
		return dst.AddWideDecimal(value, l.scale)
	case asHalf:
		dst.AddNumber(block.Half(binary.LittleEndian.Uint16(value)))
	case asUUID:
		dst.AddUUID(value)
	default:
		dst.AddBytes(value)
	}
	return nil
}
