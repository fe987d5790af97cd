package arrow

import (
	"encoding/binary"
	"errors"

	"drss/internal/io/blob"
)

var errMetadata = errors.New("its metadata point outside themselves")

// A flatBuffer holds metadata in the FlatBuffers encoding. A read outside it gives zeros, and sets err.
type flatBuffer struct {
	data []byte
	err  error
}

// A flatTable is an object whose fields are known by their slots: their places in the
// format's definition. The zero value is an absent table, all of whose fields are absent.
type flatTable struct {
	buffer *flatBuffer
	at     int64
}

func (b *flatBuffer) bytes(at, n int64) []byte {
	if at < 0 || n < 0 || n > int64(len(b.data))-at {
		b.err = errMetadata
		return nil
	}
	return b.data[at : at+n]
}

func (b *flatBuffer) unsigned(at, width int64) int64 {
	return int64(blob.Unsigned(b.bytes(at, width), false))
}

func (b *flatBuffer) signed(at, width int64) int64 {
	spare := 64 - 8*width
	return b.unsigned(at, width) << spare >> spare
}

// follow reads an offset, which counts from its own place.
func (b *flatBuffer) follow(at int64) int64 { return at + b.unsigned(at, 4) }

func (b *flatBuffer) root() flatTable { return flatTable{b, b.follow(0)} }

func (t flatTable) isPresent() bool { return t.buffer != nil }

// find returns where a field is stored, or 0 if it is absent.
func (t flatTable) find(slot int64) int64 {
	if !t.isPresent() {
		return 0
	}
	directory, entry := t.at-t.buffer.signed(t.at, 4), 4+2*slot
	if entry >= t.buffer.unsigned(directory, 2) {
		return 0
	}
	offset := t.buffer.unsigned(directory+entry, 2)
	if offset == 0 {
		return 0
	}
	return t.at + offset
}

// integer reads a signed field of width bytes. Writers leave out a field that has its default value.
func (t flatTable) integer(slot, width, byDefault int64) int64 {
	at := t.find(slot)
	if at == 0 {
		return byDefault
	}
	return t.buffer.signed(at, width)
}

func (t flatTable) flag(slot int64) bool { return t.integer(slot, 1, 0) != 0 }

func (t flatTable) table(slot int64) flatTable {
	at := t.find(slot)
	if at == 0 {
		return flatTable{}
	}
	return flatTable{t.buffer, t.buffer.follow(at)}
}

// vector returns the bytes of a vector whose elements have the given width, and where they start.
func (t flatTable) vector(slot, width int64) (elements []byte, start int64) {
	at := t.find(slot)
	if at == 0 {
		return nil, 0
	}
	at = t.buffer.follow(at)
	return t.buffer.bytes(at+4, width*t.buffer.unsigned(at, 4)), at + 4
}

func (t flatTable) text(slot int64) []byte {
	text, _ := t.vector(slot, 1)
	return text
}

// longs reads a vector of structs, each of which takes as much room as that many 64-bit integers.
func (t flatTable) longs(slot, each int64) []int64 {
	data, _ := t.vector(slot, 8*each)
	values := make([]int64, len(data)/8)
	for i := range values {
		values[i] = int64(binary.LittleEndian.Uint64(data[8*i:]))
	}
	return values
}

func (t flatTable) tables(slot int64) []flatTable {
	offsets, start := t.vector(slot, 4)
	tables := make([]flatTable, len(offsets)/4)
	for i := range tables {
		tables[i] = flatTable{t.buffer, t.buffer.follow(start + 4*int64(i))}
	}
	return tables
}
