package arrow

import (
	"time"

	"drss/internal/io/block"
)

// The members of the union Type, in Schema.fbs of the format's specification.
const (
	typeNull = 1 + iota
	typeInt
	typeFloat
	typeBinary
	typeUtf8
	typeBool
	typeDecimal
	typeDate
	typeTime
	typeTimestamp
	typeInterval
	typeList
	typeStruct
	typeUnion
	typeFixedBinary
	typeFixedList
	typeMap
	typeDuration
	typeLargeBinary
	typeLargeUtf8
	typeLargeList
	typeRunEnds
	typeBinaryView
	typeUtf8View
	typeListView
	typeLargeListView
)

// A layout is how an array's buffers hold its values.
type layout uint8

const (
	noValues layout = iota
	fixedWidth
	bits
	offsets
	views
)

// A meaning is how to read the bytes of one value.
type meaning uint8

const (
	asSigned meaning = iota
	asUnsigned
	asFloat
	asDecimal
	asTicks
	asString
	asBytes
	asUUID
)

// viewBytes is the size of a view: a length, and then either short text or where longer text lies.
const viewBytes = 16

// A valueType describes an array, apart from its children.
type valueType struct {
	layout  layout
	meaning meaning
	// buffers counts the bitmap of nulls too, but not the text that views point to.
	buffers   int
	width     int64 // of a value, an offset or a view
	scale     int
	precision int  // of a decimal
	isUTC     bool // of a timestamp that has a zone
	tick      time.Duration
	style     block.Style
	// unit is what a duration counts.
	unit       string
	unreadable string
}

var timeUnits = []struct {
	tick time.Duration
	name string
}{{time.Second, "seconds"}, {time.Millisecond, "milliseconds"}, {time.Microsecond, "microseconds"}, {time.Nanosecond, "nanoseconds"}}

var errType = block.Refusal("a column has an Arrow type that is not a known one; export the table without it, or as Parquet")

// readType reads the member of Type with the given code. An unknown one hides where later columns lie.
func readType(code int64, details flatTable, version int64) (valueType, error) {
	const isList, isNested = "it is a list", "it is nested"
	switch code {
	case typeNull:
		return valueType{}, nil
	case typeBool:
		return valueType{layout: bits, buffers: 2}, nil
	case typeInt:
		return integerType(details)
	case typeFloat:
		return floatType(details)
	case typeDecimal:
		return decimalType(details)
	case typeDate, typeTime, typeTimestamp, typeDuration:
		return temporalType(code, details)
	case typeFixedBinary:
		return fixed(asBytes, details.integer(0, 4, 0)), nil
	case typeUtf8:
		return valueType{layout: offsets, meaning: asString, buffers: 3, width: 4}, nil
	case typeLargeUtf8:
		return valueType{layout: offsets, meaning: asString, buffers: 3, width: 8}, nil
	case typeUtf8View:
		return valueType{layout: views, meaning: asString, buffers: 2, width: viewBytes}, nil
	case typeBinary:
		return valueType{layout: offsets, meaning: asBytes, buffers: 3, width: 4}, nil
	case typeLargeBinary:
		return valueType{layout: offsets, meaning: asBytes, buffers: 3, width: 8}, nil
	case typeBinaryView:
		return valueType{layout: views, meaning: asBytes, buffers: 2, width: viewBytes}, nil
	case typeInterval:
		return valueType{buffers: 2, unreadable: "it holds intervals of months and days"}, nil
	case typeRunEnds:
		return valueType{unreadable: "it is stored as runs"}, nil
	case typeFixedList:
		return valueType{buffers: 1, unreadable: isList}, nil
	case typeList, typeLargeList:
		return valueType{buffers: 2, unreadable: isList}, nil
	case typeListView, typeLargeListView:
		return valueType{buffers: 3, unreadable: isList}, nil
	case typeStruct:
		return valueType{buffers: 1, unreadable: isNested}, nil
	case typeMap:
		return valueType{buffers: 2, unreadable: isNested}, nil
	case typeUnion:
		return unionType(details, version), nil
	}
	return valueType{}, errType
}

func fixed(m meaning, width int64) valueType {
	return valueType{layout: fixedWidth, meaning: m, buffers: 2, width: width}
}

func integerType(details flatTable) (valueType, error) {
	const bitsSlot, signedSlot = 0, 1
	size := details.integer(bitsSlot, 4, 0)
	switch {
	case size != 8 && size != 16 && size != 32 && size != 64:
		return valueType{}, errType
	case details.flag(signedSlot):
		return fixed(asSigned, size/8), nil
	}
	return fixed(asUnsigned, size/8), nil
}

func floatType(details flatTable) (valueType, error) {
	const half, double = 0, 2
	precision := details.integer(0, 2, half)
	if precision < half || precision > double {
		return valueType{}, errType
	}
	t := fixed(asFloat, 2<<precision)
	if precision < double {
		t.style = block.Single
	}
	return t, nil
}

func decimalType(details flatTable) (valueType, error) {
	const precisionSlot, scaleSlot, bitsSlot = 0, 1, 2
	size := details.integer(bitsSlot, 4, 128)
	if size != 32 && size != 64 && size != 128 && size != 256 {
		return valueType{}, errType
	}
	t := fixed(asDecimal, size/8)
	t.precision, t.scale = int(details.integer(precisionSlot, 4, 0)), int(details.integer(scaleSlot, 4, 0))
	if t.scale < 0 || t.scale > 3*block.MaxDecimalBytes {
		t.unreadable = "its decimals have a negative or vast scale"
	}
	return t, nil
}

// temporalType reads a duration as the count that is stored, as Parquet has it.
func temporalType(code int64, details flatTable) (valueType, error) {
	const unitSlot, bitsSlot, zoneSlot = 0, 1, 1
	byDefault := int64(1) // milliseconds
	if code == typeTimestamp {
		byDefault = 0
	}
	unit := details.integer(unitSlot, 2, byDefault)
	if unit < 0 || unit >= int64(len(timeUnits)) {
		return valueType{}, errType
	}
	t := fixed(asTicks, 8)
	t.tick, t.style = timeUnits[unit].tick, block.Date
	switch {
	case code == typeDate && unit == 0: // days
		t.meaning, t.width = asSigned, 4
	case code == typeDuration:
		t.meaning, t.style, t.unit = asSigned, block.Number, timeUnits[unit].name
	case code == typeTimestamp:
		t.isUTC = len(details.text(zoneSlot)) > 0
	case code == typeTime:
		t.style = block.Clock
		if details.integer(bitsSlot, 4, 32) == 32 {
			t.width = 4
		}
	}
	return t, nil
}

func unionType(details flatTable, version int64) valueType {
	t := valueType{buffers: 1, unreadable: "it holds values of several types"}
	if isDense := details.integer(0, 2, 0) == 1; isDense {
		t.buffers++
	}
	if version < version5 { // which took the bitmap of nulls from unions
		t.buffers++
	}
	return t
}
