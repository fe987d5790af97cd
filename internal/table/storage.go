package table

import "time"

// A Storage is the type with which a file declares a column. Readers give cells as numbers and
// words whatever it is. It lets a copy of the table have the same types.
type Storage struct {
	Type StorageType
	// Bits is the width of an integer or a float. It is 96 for Parquet's old timestamps.
	Bits int
	// Precision and Scale count a decimal's digits: all, and those after the point.
	Precision, Scale int
	// Unit is the tick of a timestamp or a time of day.
	Unit time.Duration
	UTC  bool
}

// A StorageType is a kind of stored value.
type StorageType uint8

// The types that a file can declare.
const (
	Undeclared StorageType = iota
	AsSigned
	AsUnsigned
	AsFloat
	AsDecimal
	AsBoolean
	AsDay
	AsTimestamp
	AsTimeOfDay
	AsUUID
	AsBytes
	AsString
)

// IsNumber reports whether the stored values are plain numbers.
func (t StorageType) IsNumber() bool {
	return t == AsSigned || t == AsUnsigned || t == AsFloat || t == AsDecimal
}
