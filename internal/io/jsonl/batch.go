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

	parser   *cell.Parser
	finder   finder
	members  []member
	values   [][]byte // of the current record, by column
	spelling []byte
}

func (b *batch) isIntact() bool { return crc32.ChecksumIEEE(b.data) == b.checksum }

func (b *batch) Rows() int    { return int(min(table.BlockRows, b.part.Rows-b.first)) }
func (b *batch) Bytes() int64 { return b.part.Share(b.first, b.Rows()) }
func (b *batch) Release()     { b.pool.Put(b) }

func (b *batch) Line(row int) int64 {
	return b.line + int64(bytes.Count(b.data[:b.start(row)], newline))
}

// start finds a record. Only commas, a bracket and white space lie between two.
func (b *batch) start(row int) int {
	for len(b.starts) <= row {
		end := 0
		if len(b.starts) > 0 {
			end = endOfNested(b.data, b.starts[len(b.starts)-1])
		}
		b.noteNext(end)
	}
	return b.starts[row]
}

func (b *batch) noteNext(end int) {
	b.starts = append(b.starts, end+max(0, bytes.IndexByte(b.data[end:], '{')))
}

func (b *batch) Read(want []table.Request, rows []int32, dst []table.Column) error {
	n := len(rows)
	if rows == nil {
		n = b.Rows()
	}
	for k, request := range want {
		if err := b.part.Readable(request.Column); err != nil {
			return err
		}
		dst[k].Reset(n)
		dst[k].Sign = b.part.Columns[request.Column].Sign
	}
	b.values = slices.Grow(b.values[:0], len(b.part.Columns))[:len(b.part.Columns)]
	for i := range n {
		row := block.Pick(rows, i)
		for _, request := range want {
			b.values[request.Column] = nil
		}
		if !b.split(row) {
			return b.part.Changed()
		}
		for k, request := range want {
			if err := b.set(&dst[k], i, row, request); err != nil {
				return err
			}
		}
	}
	return nil
}

// split puts a record's values in their columns.
func (b *batch) split(row int) bool {
	members, end, err := splitObject(b.members[:0], b.data, b.start(row))
	if b.members = members; len(b.starts) == row+1 {
		b.noteNext(end)
	}
	for place, m := range members {
		j, known := b.finder.column(b.part.keys, place, m.key)
		if !known {
			return false
		}
		b.values[j] = m.value
	}
	return err == nil
}

func (b *batch) set(dst *table.Column, i, row int, request table.Request) error {
	switch value := b.values[request.Column]; {
	case len(value) == 0 || value[0] == 'n':
		dst.Values[i] = math.NaN()
	case value[0] == '"':
		text, _ := unquote(value)
		if !b.part.notations[request.Column].Set(b.parser, dst, i, text, &b.part.Columns[request.Column], request) {
			return block.Ambiguous(b.part.File, b.Line(row), b.part.Columns[request.Column].Name, text)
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
