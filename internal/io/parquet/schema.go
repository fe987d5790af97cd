package parquet

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"drss/internal/io/block"
)

// maxDecimalBytes holds 153 digits, twice the most that any engine writes.
const maxDecimalBytes = 64

// A meaning is how to read a physical value, after LogicalTypes.md of the
// format's specification.
type meaning uint8

const (
	asStored meaning = iota
	asUnsigned
	asDecimal
	asTime
	asString
	asUUID
	asHalf
)

// A leaf is a column: a value at the top of the schema or within structs, or else a whole list or map.
type leaf struct {
	path       []string
	unreadable string
	index      int // among a row group's chunks
	// defined is the definition level of a value that is not null: the number of optional steps in its path.
	defined  int32
	physical format.Type
	width    int // of a value in bytes, or 0 if it varies
	meaning  meaning
	scale    int
	unit     time.Duration
	style    block.Style
	decoder  *block.Decoder
}

func (l *leaf) name() string { return strings.Join(l.path, ".") }

// A schemaWalk goes through the schema, which is a tree flattened depth first.
type schemaWalk struct {
	rest   []format.SchemaElement
	chunks int
	leaves []leaf
}

var errTree = errors.New("its schema is not a tree")

// columns lists the leaves.
func (f *footer) columns() ([]leaf, error) {
	if len(f.Schema) == 0 {
		return nil, errTree
	}
	w := schemaWalk{rest: f.Schema[1:]}
	if err := w.fields(leaf{}, f.Schema[0].NumChildren.V); err != nil || len(w.rest) > 0 {
		return nil, errTree
	}
	for _, group := range f.RowGroups {
		if group.Rows > 0 && len(group.Columns) != w.chunks {
			return nil, errors.New("a row group does not match the schema")
		}
	}
	return w.leaves, nil
}

func (w *schemaWalk) fields(parent leaf, count int32) error {
	const maxDepth = 16
	for range count {
		if len(w.rest) == 0 {
			return errTree
		}
		element := &w.rest[0]
		l := newLeaf(element, parent, w.chunks)
		isStruct := element.NumChildren.V > 0 && element.RepetitionType.V != format.Repeated &&
			element.LogicalType.Value == nil && !element.ConvertedType.Valid
		var err error
		if isStruct && len(l.path) < maxDepth {
			w.rest = w.rest[1:]
			err = w.fields(l, element.NumChildren.V)
		} else {
			w.leaves, err = append(w.leaves, l), w.skip()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// skip passes over an element and all that it holds.
func (w *schemaWalk) skip() error {
	for open := 1; open > 0; open-- {
		if len(w.rest) == 0 || w.rest[0].NumChildren.V < 0 {
			return errTree
		}
		open += int(w.rest[0].NumChildren.V)
		if w.rest[0].NumChildren.V == 0 && w.rest[0].Type.Valid {
			w.chunks++
		}
		w.rest = w.rest[1:]
	}
	return nil
}

func newLeaf(element *format.SchemaElement, parent leaf, index int) leaf {
	l := leaf{path: append(slices.Clip(parent.path), element.Name), index: index, physical: element.Type.V, defined: parent.defined}
	if element.RepetitionType.V == format.Optional {
		l.defined++
	}
	converted := element.ConvertedType
	switch {
	case element.RepetitionType.V == format.Repeated || converted.Valid && converted.V == deprecated.List:
		l.unreadable = "it is a list"
		return l
	case element.NumChildren.V > 0 || !element.Type.Valid:
		l.unreadable = "it is nested"
		return l
	}
	switch l.physical {
	case format.Boolean:
		l.width = 1
	case format.Int32:
		l.width = 4
	case format.Float:
		l.width, l.style = 4, block.Single
	case format.Int64, format.Double:
		l.width = 8
	case format.Int96:
		l.width, l.style = 12, block.Date
	case format.FixedLenByteArray:
		l.width = int(element.TypeLength.V)
	}
	if element.LogicalType.Value != nil {
		l.applyLogical(element.LogicalType.Value)
	} else if converted.Valid {
		l.applyConverted(converted.V, int(element.Scale.V))
	}
	if !l.isConsistent() {
		l.unreadable = "its Parquet type is not a known one"
	}
	return l
}

func (l *leaf) applyLogical(logical format.LogicalTypeValue) {
	switch t := logical.(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		l.meaning = asString
	case *format.DecimalType:
		l.meaning, l.scale = asDecimal, int(t.Scale)
	case *format.DateType:
		l.setTime(block.Date, 24*time.Hour)
	case *format.TimestampType:
		l.setTime(block.Date, duration(t.Unit))
	case *format.TimeType:
		l.setTime(block.Clock, duration(t.Unit))
	case *format.IntType:
		if !t.IsSigned {
			l.meaning = asUnsigned
		}
	case *format.UUIDType:
		l.meaning = asUUID
	case *format.Float16Type:
		l.meaning, l.style = asHalf, block.Single
	case *format.GeometryType, *format.GeographyType:
		l.unreadable = "it holds shapes"
	case *format.BsonType:
		l.unreadable = "it is nested"
	}
}

func duration(unit format.TimeUnit) time.Duration {
	if unit.Value == nil {
		return 0
	}
	return unit.Value.Duration()
}

func (l *leaf) applyConverted(converted deprecated.ConvertedType, scale int) {
	switch converted {
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		l.meaning = asString
	case deprecated.Decimal:
		l.meaning, l.scale = asDecimal, scale
	case deprecated.Date:
		l.setTime(block.Date, 24*time.Hour)
	case deprecated.TimestampMillis:
		l.setTime(block.Date, time.Millisecond)
	case deprecated.TimestampMicros:
		l.setTime(block.Date, time.Microsecond)
	case deprecated.TimeMillis:
		l.setTime(block.Clock, time.Millisecond)
	case deprecated.TimeMicros:
		l.setTime(block.Clock, time.Microsecond)
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		l.meaning = asUnsigned
	case deprecated.Bson:
		l.unreadable = "it is nested"
	case deprecated.Interval:
		l.unreadable = "it holds intervals of months, days and milliseconds"
	}
}

func (l *leaf) setTime(style block.Style, unit time.Duration) {
	l.meaning, l.style, l.unit = asTime, style, unit
}

func (l *leaf) isInteger() bool { return l.physical == format.Int32 || l.physical == format.Int64 }

func (l *leaf) isBytes() bool {
	return l.physical == format.ByteArray || l.physical == format.FixedLenByteArray
}

// isConsistent reports whether the physical type can carry the meaning.
func (l *leaf) isConsistent() bool {
	if l.width <= 0 && l.physical != format.ByteArray {
		return false
	}
	switch l.meaning {
	case asUnsigned:
		return l.isInteger()
	case asDecimal:
		return (l.isInteger() || l.isBytes()) && l.scale >= 0 && l.scale <= 3*maxDecimalBytes
	case asTime:
		return l.isInteger() && l.unit > 0 || l.physical == format.Int96
	case asString:
		return l.isBytes()
	case asUUID:
		return l.width == 16
	case asHalf:
		return l.width == 2
	}
	return true
}
