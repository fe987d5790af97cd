package stata

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"drss/internal/io/block"
)

// MaxLongStrings is the most distinct strL values that a file may have, if one
// of its strL variables is read. Their index takes 24 bytes each.
const MaxLongStrings = 10_000_000

const binaryString = 129

// longStrings finds the values of strL variables, which lie after the data. A
// cell names the variable and the observation in which its value first occurred.
type longStrings struct {
	*header
	file    io.ReaderAt
	entries []longString
	buffer  []byte
}

type longString struct {
	key    uint64
	offset int64
	length uint32
	binary bool
}

// variableBytes is how many of a cell's eight bytes name the variable.
func (h *header) variableBytes() int64 { return h.since(118, 4, h.since(119, 2, 3)) }

func (h *header) key(variable, observation uint64) uint64 {
	return observation<<(8*h.variableBytes()) | variable
}

func (p *part) indexLongStrings(file io.ReaderAt, columns []int) (*longStrings, error) {
	long := &longStrings{header: &p.header, file: file}
	if !slices.ContainsFunc(columns, func(j int) bool { return p.variables[j].storage == asLongString }) {
		return long, nil
	}
	in := newSource(file, p.Bytes)
	in.bigEndian = p.bigEndian
	in.skip(p.dataStart + p.dataBytes())
	in.expect("</data><strls>")
	for in.accept("GSO") {
		if len(long.entries) == MaxLongStrings {
			return nil, refusal{fmt.Errorf("it has over %d strL values, which is the limit; leave those variables out with --exclude, or shorten them with compress", MaxLongStrings)}
		}
		key := p.key(uint64(in.number(4)), uint64(in.number(p.since(118, 4, 8))))
		kind, length := in.number(1), in.number(4)
		long.entries = append(long.entries, longString{key, in.at, uint32(length), kind == binaryString})
		in.skip(length)
	}
	in.expect("</strls>")
	slices.SortStableFunc(long.entries, func(a, b longString) int { return cmp.Compare(a.key, b.key) })
	return long, in.err
}

// lookUp returns a cell's text, which lasts until the next call.
func (l *longStrings) lookUp(field []byte) ([]byte, error) {
	split := l.variableBytes()
	key := l.key(unsigned(field[:split], l.bigEndian), unsigned(field[split:], l.bigEndian))
	if key == 0 {
		return nil, nil
	}
	i, found := l.find(key)
	if !found {
		// pandas has written the two numbers as one, which swaps them if big-endian.
		i, found = l.find(unsigned(field, l.bigEndian))
	}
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
	return l.decode(untilNUL(l.buffer)), nil
}

func (l *longStrings) find(key uint64) (int, bool) {
	return slices.BinarySearchFunc(l.entries, key, func(e longString, key uint64) int { return cmp.Compare(e.key, key) })
}
