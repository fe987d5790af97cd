package blocktest

import (
	"encoding/binary"
	"maps"
	"slices"
)

// A FlatTable is a FlatBuffers table by its slots. A value is a sized number, a string, a table,
// a list of tables, or structs.
type FlatTable map[int]any

// FlatStructs is a vector whose elements are each so many 64-bit integers.
type FlatStructs struct {
	Each  int
	Longs []int64
}

// LittleEndian joins values of fixed sizes.
func LittleEndian(values ...any) (data []byte) {
	for _, value := range values {
		data, _ = binary.Append(data, binary.LittleEndian, value)
	}
	return data
}

type flatWriter struct{ data []byte }

// Flatten writes a buffer with this root.
func Flatten(root FlatTable) []byte {
	w := &flatWriter{data: make([]byte, 4)}
	w.point(0, root)
	return append(w.data, make([]byte, -len(w.data)&7)...)
}

// point appends a value, and stores the way to it at from.
func (w *flatWriter) point(from int, value any) {
	at := len(w.data)
	switch v := value.(type) {
	case string:
		w.data = append(append(w.data, LittleEndian(uint32(len(v)))...), v+"\x00"...)
	case FlatStructs:
		w.data = append(w.data, LittleEndian(uint32(len(v.Longs)/v.Each), v.Longs)...)
	case []FlatTable:
		w.data = append(w.data, LittleEndian(uint32(len(v)), make([]uint32, len(v)))...)
		for i, element := range v {
			w.point(at+4+4*i, element)
		}
	case FlatTable:
		at = w.table(v)
	}
	binary.LittleEndian.PutUint32(w.data[from:], uint32(at-from))
}

func (w *flatWriter) table(o FlatTable) (at int) {
	const slots = 7
	directory, fields, pointers := make([]uint16, slots), LittleEndian(int32(4+2*slots)), map[int]any{}
	for _, slot := range slices.Sorted(maps.Keys(o)) {
		directory[slot] = uint16(len(fields))
		switch value := o[slot].(type) {
		case string, FlatStructs, FlatTable, []FlatTable:
			pointers[len(fields)] = value
			fields = append(fields, 0, 0, 0, 0)
		default:
			fields = append(fields, LittleEndian(value)...)
		}
	}
	w.data = append(w.data, LittleEndian(uint16(4+2*slots), uint16(len(fields)), directory)...)
	at = len(w.data)
	w.data = append(w.data, fields...)
	for _, offset := range slices.Sorted(maps.Keys(pointers)) {
		w.point(at+offset, pointers[offset])
	}
	return at
}
