package parquet

import (
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"drss/internal/io/block"
	"drss/internal/table"
)

// convertedBits has the widths of the narrow integers in files without logical types.
var convertedBits = map[deprecated.ConvertedType]int{
	deprecated.Int8: 8, deprecated.Uint8: 8, deprecated.Int16: 16, deprecated.Uint16: 16,
}

// storageOf describes the type of a readable leaf. A half float is described as a single one.
func storageOf(l *leaf, element *format.SchemaElement) table.Storage {
	bits, precision, utc := 8*l.width, int(element.Precision.V), true
	if narrow, ok := convertedBits[element.ConvertedType.V]; ok && element.ConvertedType.Valid {
		bits = narrow
	}
	switch t := element.LogicalType.Value.(type) {
	case *format.IntType:
		bits = int(t.BitWidth)
	case *format.DecimalType:
		precision = int(t.Precision)
	case *format.TimestampType:
		utc = t.IsAdjustedToUTC
	case *format.TimeType:
		utc = t.IsAdjustedToUTC
	}
	switch {
	case l.physical == format.Int96:
		return table.Storage{Type: table.AsTimestamp, Bits: 96}
	case l.meaning == asTime && l.style == block.Clock:
		return table.Storage{Type: table.AsTimeOfDay, Unit: l.unit, UTC: utc}
	case l.meaning == asTime && l.unit > time.Second:
		return table.Storage{Type: table.AsDay}
	case l.meaning == asTime:
		return table.Storage{Type: table.AsTimestamp, Unit: l.unit, UTC: utc}
	case l.meaning == asDecimal:
		return block.DecimalStorage(precision, l.scale)
	case l.isInteger() && bits != 8 && bits != 16 && bits != 32 && bits != 64:
		return table.Storage{}
	case l.meaning == asUnsigned:
		return table.Storage{Type: table.AsUnsigned, Bits: bits}
	case l.isInteger():
		return table.Storage{Type: table.AsSigned, Bits: bits}
	case l.meaning == asString:
		return table.Storage{Type: table.AsString}
	case l.meaning == asUUID:
		return table.Storage{Type: table.AsUUID}
	case l.physical == format.Boolean:
		return table.Storage{Type: table.AsBoolean}
	case l.isBytes() && l.meaning == asStored:
		return table.Storage{Type: table.AsBytes}
	}
	return table.Storage{Type: table.AsFloat, Bits: max(32, bits)}
}
