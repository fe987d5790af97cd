package arrow

import (
	"time"

	"drss/internal/io/block"
	"drss/internal/table"
)

// storage describes the type as Parquet would hold it. That has no half floats, and no ticks of a second.
// A date of 64 bits is a timestamp, since writers leave times of day in some.
func (t valueType) storage() table.Storage {
	width, tick := 8*int(t.width), min(t.tick, time.Millisecond)
	switch {
	case t.layout == noValues, t.unreadable != "":
		return table.Storage{}
	case t.layout == bits:
		return table.Storage{Type: table.AsBoolean}
	}
	switch t.meaning {
	case asSigned:
		if t.style == block.Date {
			return table.Storage{Type: table.AsDay}
		}
		return table.Storage{Type: table.AsSigned, Bits: width}
	case asUnsigned:
		return table.Storage{Type: table.AsUnsigned, Bits: width}
	case asFloat:
		return table.Storage{Type: table.AsFloat, Bits: max(32, width)}
	case asDecimal:
		return block.DecimalStorage(t.precision, t.scale)
	case asTicks:
		if t.style == block.Clock {
			return table.Storage{Type: table.AsTimeOfDay, Unit: tick}
		}
		return table.Storage{Type: table.AsTimestamp, Unit: tick, UTC: t.isUTC}
	case asString:
		return table.Storage{Type: table.AsString}
	case asUUID:
		return table.Storage{Type: table.AsUUID}
	default:
		return table.Storage{Type: table.AsBytes}
	}
}
