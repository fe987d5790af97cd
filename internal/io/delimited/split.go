package delimited

import (
	"encoding/binary"
	"math/bits"

	"drss/internal/io/cell"
)

// slack is the room that the kernels need past the end of their input and of
// their output.
const slack = 64

// split writes the bounds of r's fields to out, and returns the number of
// fields. Field i lies strictly between out[i] and out[i+1]. Out must have room
// for r's length plus 2*slack, and data must have slack beyond its length.
func split(data []byte, r record, separator byte, out []uint32, quotes *quotePlaces) int {
	out[0] = r.start - 1
	n, from := 1, r.start
	if r.quoted {
		if pairs := quotes.simple(data, r, separator); pairs != nil {
			n += dropQuoted(out[1:][:separators(data, from, r.end, separator, out[1:])], pairs)
			out[n] = r.end
			return n
		}
		row := data[r.start:r.end]
		for at := openingQuote(row, 0, separator); at >= 0; at = openingQuote(row, at+1, separator) {
			closing, _, s := closingQuote(row, at, separator, true)
			if s != found {
				continue
			}
			n += separators(data, from, r.start+uint32(at), separator, out[n:])
			at, from = closing, r.start+uint32(closing)+1
		}
	}
	n += separators(data, from, r.end, separator, out[n:])
	out[n] = r.end
	return n
}

// dropQuoted removes the places that lie between a pair of quotes, and returns
// how many are left.
func dropQuoted(places, pairs []uint32) int {
	kept, passed := 0, 0
	for _, at := range places {
		for passed < len(pairs) && pairs[passed] < at {
			passed++
		}
		places[kept] = at
		kept += 1 - passed&1
	}
	return kept
}

// separatorsGo writes the places of separator in data[from:to] to out, and
// returns their count. It is the twin of separatorsAVX2.
func separatorsGo(data []byte, from, to uint32, separator byte, out []uint32) int {
	const eachByte, lowBits = 0x0101010101010101, 0x7F7F7F7F7F7F7F7F
	n := 0
	for ; from < to; from += 8 {
		word := binary.LittleEndian.Uint64(data[from:from+8]) ^ uint64(separator)*eachByte
		hits := ^(word&lowBits + lowBits | word | lowBits)
		if left := to - from; left < 8 {
			hits &= 1<<(8*left) - 1
		}
		for ; hits != 0; hits &= hits - 1 {
			out[n] = from + uint32(bits.TrailingZeros64(hits))/8
			n++
		}
	}
	return n
}

// A splitter gives the cells of single records, away from the hot path.
type splitter struct {
	separator byte
	bounds    []uint32
	quotes    quotePlaces
}

func (s *splitter) count(data []byte, r record) int {
	if need := int(r.end-r.start) + 2*slack; len(s.bounds) < need {
		s.bounds = make([]uint32, 2*need)
	}
	return split(data, r, s.separator, s.bounds, &s.quotes)
}

// fields returns r's fields as they are written, quotes included.
func (s *splitter) fields(data []byte, r record) [][]byte {
	fields := make([][]byte, s.count(data, r))
	for i := range fields {
		fields[i] = data[s.bounds[i]+1 : s.bounds[i+1]]
	}
	return fields
}

// cells returns the trimmed text of r's fields.
func (s *splitter) cells(data []byte, r record) [][]byte {
	cells := s.fields(data, r)
	for i, field := range cells {
		if r.quoted {
			field = unquote(field, s.separator, new([]byte))
		}
		cells[i] = cell.Trim(field)
	}
	return cells
}

// blank reports whether r holds nothing but padding, separators and empty
// quotes. DOS ends files with the byte 0x1A.
func (s *splitter) blank(data []byte, r record) bool {
	for _, c := range data[r.start:r.end] {
		if c != s.separator && c != ' ' && c != '\t' && c != '"' && c != 0x1A {
			return false
		}
	}
	return !r.quoted || filled(s.cells(data, r)) == 0
}

func filled(cells [][]byte) int {
	n := 0
	for _, text := range cells {
		if len(text) > 0 {
			n++
		}
	}
	return n
}
