package jsonl

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
	"sync"

	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
)

// A batch holds text that Open has checked.
type batch struct {
	part *part
	pool *sync.Pool
	extent
	first  int64
	data   []byte
	starts []int // of the records found so far
	// counted is how far lines have been counted in data, and lines how many ended before that.
	counted, lines int

	parser *cell.Parser
	walker walker
	// bounds has, for each row of a tile and each slot, the byte before its value and the one after.
	// slots gives each wanted column one.
	bounds   []uint32
	slots    []int
	spelling []byte
}

func (b *batch) isIntact() bool { return crc32.ChecksumIEEE(b.data) == b.checksum }

func (b *batch) Rows() int    { return int(min(table.BlockRows, b.part.Rows-b.first)) }
func (b *batch) Bytes() int64 { return b.part.Share(b.first, b.Rows()) }
func (b *batch) Release()     { b.pool.Put(b) }

func (b *batch) Line(row int) int64 {
	start := b.start(row)
	if start < b.counted {
		b.counted, b.lines = 0, 0
	}
	b.counted, b.lines = start, b.lines+bytes.Count(b.data[b.counted:start], newline)
	return b.line + int64(b.lines)
}

// start finds a record. Only commas, a bracket and white space lie between two.
func (b *batch) start(row int) int {
	for len(b.starts) <= row {
		end := 0
		if last := len(b.starts) - 1; last >= 0 && b.part.oneALine {
			end = b.starts[last] + bytes.IndexByte(b.data[b.starts[last]:], '\n')
		} else if last >= 0 {
			end = endOfNested(b.data, b.starts[last])
		}
		b.noteNext(end)
	}
	return b.starts[row]
}

func (b *batch) noteNext(end int) {
	b.starts = append(b.starts, end+max(0, bytes.IndexByte(b.data[end:], '{')))
}

func (b *batch) Read(want []table.Request, rows []int32, dst []table.Column) error {
	const tileRows = 128
	n := len(rows)
	if rows == nil {
		n = b.Rows()
	}
	needed, width := make([]bool, len(b.part.Columns)), 0
	b.slots = slices.Grow(b.slots[:0], len(needed))[:len(needed)]
	for k, request := range want {
		field := &b.part.Columns[request.Column]
		if err := b.part.Readable(request.Column); err != nil && (!field.JSON || !request.AsText) {
			return err
		}
		if !needed[request.Column] {
			needed[request.Column], b.slots[request.Column] = true, width
			width += 2
		}
		dst[k].Reset(n)
		dst[k].Sign = field.Sign
	}
	if width == 0 {
		return nil
	}
	b.bounds = slices.Grow(b.bounds[:0], tileRows*width)[:tileRows*width]
	for first := 0; first < n; first += tileRows {
		last := min(n, first+tileRows)
		for i := first; i < last; i++ {
			isWhole := b.split(block.Pick(rows, i), needed, b.bounds[(i-first)*width:][:width])
			if !isWhole {
				return b.part.Changed()
			}
		}
		for k, request := range want {
			bounds := b.bounds[b.slots[request.Column]:]
			for i := first; i < last; i++ {
				if !request.AsText {
					i += b.parser.Decimals(dst[k].Values[i:last], b.data, bounds[(i-first)*width:], width, cell.Point)
					if i == last {
						break
					}
				}
				own := bounds[(i-first)*width:]
				if err := b.set(&dst[k], i, block.Pick(rows, i), request, b.data[own[0]+1:own[1]]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// split finds a record's values in the needed columns. A null, or a key that is not there, is empty.
func (b *batch) split(row int, needed []bool, bounds []uint32) bool {
	w, start := &b.walker, b.start(row)
	w.members, w.needed, w.left = w.members[:0], nil, len(bounds)/2
	if b.part.oneALine {
		w.needed = needed
	}
	end, err := w.object(b.part.root, b.data, start)
	if len(b.starts) == row+1 && !b.part.oneALine {
		b.noteNext(end)
	}
	for slot := 0; slot < len(bounds); slot += 2 {
		bounds[slot], bounds[slot+1] = uint32(start), uint32(start+1)
	}
	for i := range w.members {
		if m := &w.members[i]; m.column >= 0 && needed[m.column] && b.data[m.start] != 'n' && (b.data[m.start] != '{' || m.whole) {
			slot := b.slots[m.column]
			bounds[slot], bounds[slot+1] = uint32(m.start-1), uint32(m.end)
		}
	}
	return err == nil
}

func (b *batch) set(dst *table.Column, i, row int, request table.Request, value []byte) error {
	switch field := &b.part.Columns[request.Column]; {
	case len(value) == 0:
		dst.Values[i] = math.NaN()
	case field.JSON:
		dst.SetWord(i, string(value))
	case value[0] == '"':
		text, _ := unquote(value)
		isClear := b.part.notations[request.Column].Set(b.parser, dst, i, text, field, request)
		if !isClear {
			return block.Ambiguous(b.part.File, b.Line(row), field.Name, text)
		}
	case request.AsText:
		b.parser.Set(dst, i, b.respell(value), cell.Point, true)
	default:
		b.parser.Set(dst, i, value, cell.Point, false)
	}
	return nil
}

// respell writes a number as other formats would, so that 1.0 and 1 are one key.
// Whole numbers keep their digits, which may be more than a float64 holds.
func (b *batch) respell(value []byte) []byte {
	if whole, fraction, _ := bytes.Cut(value, []byte(".")); skipDigits(whole, 1) == len(whole) && len(bytes.Trim(fraction, "0")) == 0 {
		return whole
	}
	number, err := strconv.ParseFloat(string(value), 64)
	if err != nil || math.IsNaN(number) {
		return value
	}
	b.spelling = block.Number.Append(b.spelling[:0], number)
	return b.spelling
}
