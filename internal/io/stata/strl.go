package stata

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/spec/option"
)

// MaxLongStrings is the most distinct strL values that a file may have, if one
// of its strL variables is read. Their index takes 24 bytes each.
const MaxLongStrings = 10_000_000

const (
	binaryString = 129
	variableBits = 24
)

// longStrings finds the values of strL variables, which lie after the data. A
// cell names the variable and the observation in which its value first occurred.
type longStrings struct {
	*header
	file    io.ReaderAt
	entries []longString
	split   int64 // how many of a cell's eight bytes name the variable
	buffer  []byte
}

type longString struct {
	key    uint64
	offset int64
	length uint32
	binary bool
}

// keyOf joins a variable's number and an observation's, both counted from 1.
func keyOf(variable, observation uint64) uint64 { return observation<<variableBits | variable }

func (p *part) indexLongStrings(file io.ReaderAt, columns []int) (*longStrings, error) {
	long := &longStrings{header: &p.header, file: file, split: p.since(118, 4, p.variableBytes(3))}
	if !slices.ContainsFunc(columns, func(j int) bool { return p.variables[j].storage == asLongString }) {
		return long, nil
	}
	in := blob.NewCursor(file, p.Bytes)
	in.BigEndian = p.bigEndian
	in.Skip(p.dataStart + p.dataBytes())
	in.Expect("</data><strls>")
	for in.Accept("GSO") {
		if len(long.entries) == MaxLongStrings {
			return nil, block.Refusal(fmt.Sprintf("it has over %d strL values, which is the limit; leave those "+
				"variables out with %s, or shorten them with compress", MaxLongStrings, option.Exclude))
		}
		key := keyOf(uint64(in.Number(4)), uint64(in.Number(p.since(118, 4, 8))))
		kind, length := in.Number(1), in.Number(4)
		long.entries = append(long.entries, longString{key, in.At, uint32(length), kind == binaryString})
		in.Skip(length)
	}
	in.Expect("</strls>")
	slices.SortStableFunc(long.entries, func(a, b longString) int { return cmp.Compare(a.key, b.key) })
	if in.Err == nil && p.format == 119 && len(long.entries) > 0 {
		long.checkSplit()
	}
	return long, in.Err
}

// checkSplit is for R's haven, which writes format 119 with the cells of format
// 118. The cell in which a value first occurs names itself, and so shows which.
func (l *longStrings) checkSplit() {
	key := l.entries[0].key
	variable, observation := int(key%(1<<variableBits))-1, int64(key>>variableBits)-1
	if variable < 0 || variable >= len(l.variables) || observation < 0 || observation >= l.observations {
		return
	}
	field := make([]byte, 8)
	_, err := l.file.ReadAt(field, l.dataStart+observation*int64(l.rowBytes)+int64(l.variables[variable].offset))
	if err == nil && l.keyIn(field, 2) == key {
		l.split = 2
	}
}

func (l *longStrings) keyIn(field []byte, split int64) uint64 {
	return keyOf(blob.Unsigned(field[:split], l.bigEndian), blob.Unsigned(field[split:], l.bigEndian))
}

// lookUp returns a cell's text, which lasts until the next call.
func (l *longStrings) lookUp(field []byte) ([]byte, error) {
	key := l.keyIn(field, l.split)
	if key == 0 {
		return nil, nil
	}
	i, found := slices.BinarySearchFunc(l.entries, key, func(e longString, key uint64) int { return cmp.Compare(e.key, key) })
	if !found {
		return nil, errors.New("a strL value is not in the file")
	}
	entry := l.entries[i]
	l.buffer = slices.Grow(l.buffer[:0], int(entry.length))[:entry.length]
	if n, err := l.file.ReadAt(l.buffer, entry.offset); n < len(l.buffer) {
		return nil, err
	}
	if entry.binary && (slices.Contains(l.buffer, 0) || !utf8.Valid(l.buffer)) {
		return block.Hex(l.buffer), nil
	}
	return l.decoder.Decode(blob.UntilNUL(l.buffer)), nil
}
