package delimited

import (
	"fmt"
	"math"
	"sync"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A batch is text that has been cut into records, and not yet into fields.
type batch struct {
	part *part
	*storage
	bytes int64
	last  bool
}

type storage struct {
	data    []byte
	records []record
	kept    []uint32 // the bounds of all fields, if a read kept them
}

var storages = sync.Pool{New: func() any { return new(storage) }}

func newBatch(p *part) *batch {
	s := storages.Get().(*storage)
	s.data, s.records, s.kept = s.data[:0], s.records[:0], s.kept[:0]
	return &batch{part: p, storage: s}
}

func (b *batch) Rows() int          { return len(b.records) }
func (b *batch) Bytes() int64       { return b.bytes }
func (b *batch) Line(row int) int64 { return b.records[row].line }

func (b *batch) Release() {
	if b.storage != nil {
		storages.Put(b.storage)
		b.storage = nil
	}
}

// A reader decodes a tile of rows at a time: it splits them into fields, then
// reads them column by column while they are in cache.
type reader struct {
	*batch
	// parser is that of the column being read: its own if it has marks, and else the shared one.
	parser, sharedParser *cell.Parser
	ownParsers           map[int]*cell.Parser

	tile     []record
	bounds   []uint32 // width+1 for each row of the tile
	quotes   quotePlaces
	inner    []uint32 // one column's bounds within its quotes
	unquoted []byte
	warmed   byte // keeps the compiler from removing warmTile's reads
}

func (p *part) newReader(opts cell.Options) *reader {
	r := &reader{sharedParser: cell.NewParser(opts), ownParsers: map[int]*cell.Parser{}}
	for i := range p.columns {
		if marks := p.columns[i].marks; len(marks) > 0 {
			r.ownParsers[i] = cell.NewParser(opts.WithMissing(marks))
		}
	}
	return r
}

// A tile has about tileCells cells, in whole cache lines of each column.
const (
	tileCells   = 2048
	minTileRows = 16
)

func (b *batch) Read(want []table.Request, rows []int32, dst []table.Column) error {
	n := len(rows)
	if rows == nil {
		n = len(b.records)
	}
	for i, request := range want {
		if doubt := b.part.columns[request.Column].doubt; doubt != nil && !request.AsText {
			return doubt
		}
		dst[i].Reset(n)
	}
	r := b.part.readers.Get().(*reader)
	r.batch = b
	defer func() {
		r.batch = nil
		b.part.readers.Put(r)
	}()
	step, keeps := max(minTileRows, tileCells/b.part.width&^7), b.keepsBounds(len(want), rows)
	for first := 0; first < n; first += step {
		if err := r.splitTile(rows, first, min(first+step, n)); err != nil {
			return err
		}
		if keeps {
			r.keepBounds(first)
		}
		for i, request := range want {
			if err := r.readColumn(request, &dst[i], first); err != nil {
				return err
			}
		}
	}
	for i, request := range want {
		dst[i].Sign = b.part.columns[request.Column].sign()
	}
	return nil
}

func (r *reader) splitTile(rows []int32, first, end int) error {
	r.tile = r.tile[:0]
	if rows == nil {
		r.tile = append(r.tile, r.records[first:end]...)
	} else {
		for _, row := range rows[first:end] {
			r.tile = append(r.tile, r.records[row])
		}
	}
	if r.hasBounds() {
		r.recallBounds(rows, first)
		r.warmTile()
		return nil
	}
	p := r.part
	for i, row := range r.tile {
		at := i * (p.width + 1)
		if need := at + int(row.end-row.start) + p.width + 2*slack; len(r.bounds) < need {
			r.bounds = append(r.bounds, make([]uint32, need)...)
		}
		if n := split(r.data, row, p.separator, r.bounds[at:], &r.quotes); n != p.width {
			return r.widthError(row, n)
		}
		for column := len(p.fields); column < p.width; column++ {
			if text := cell.Trim(r.text(i, column)); len(text) > 0 {
				return lineError(p.name, row.line, "field %d holds %s, but the header names only %s; "+
					"name the column, or put quotes around text that holds %s",
					column+1, fault.Quote(string(text)), counted(len(p.fields), "column"), separatorName(p.separator))
			}
		}
	}
	return nil
}

func (r *reader) widthError(row record, n int) error {
	p := r.part
	remedy := "put quotes around text that holds " + separatorName(p.separator) + ", or set " + option.Delimiter.String()
	if n < p.width {
		remedy = "give the row all its fields, even empty ones, or remove it"
		if r.last && row == r.records[len(r.records)-1] {
			remedy = "the file seems to be cut short: copy it again, or remove the line if it is a footer"
		}
	}
	return lineError(p.name, row.line, "the row has %s, not %d: %s; %s",
		counted(n, "field"), p.width, fault.Quote(string(r.data[row.start:row.end])), remedy)
}

// text returns one cell of the tile. It is valid until the next call.
func (r *reader) text(row, column int) []byte {
	at := row*(r.part.width+1) + column
	field := r.data[r.bounds[at]+1 : r.bounds[at+1]]
	if !r.tile[row].quoted {
		return field
	}
	return unquote(field, r.part.separator, &r.unquoted)
}

// columnBounds returns a column's bounds for Parser.Decimals. If the column
// seems to be quoted, they leave out its quotes.
func (r *reader) columnBounds(column int) (bounds []uint32, stride int) {
	bounds, stride = r.bounds[column:], r.part.width+1
	quoted := func(before, end uint32) bool {
		return end-before > 2 && r.data[before+1] == '"' && r.data[end-1] == '"'
	}
	if !r.tile[0].quoted || !quoted(bounds[0], bounds[1]) {
		return bounds, stride
	}
	r.inner = r.inner[:0]
	for row := range r.tile {
		before, end := bounds[row*stride], bounds[row*stride+1]
		if quoted(before, end) {
			before, end = before+1, end-1
		}
		r.inner = append(r.inner, before, end)
	}
	return r.inner, 2
}

func (r *reader) readColumn(request table.Request, dst *table.Column, first int) error {
	c, n := &r.part.columns[request.Column], len(r.tile)
	r.parser = r.sharedParser
	if len(c.marks) > 0 {
		r.parser = r.ownParsers[request.Column]
	}
	bounds, stride := r.columnBounds(request.Column)
	values := dst.Values[first : first+n]
	bare := !request.AsText && !c.wordy && !c.mark.Percent() && (!c.unsettled || c.adopted.Load() == uint32(c.mark)+1)
	for row := 0; row < n; row++ {
		if bare {
			row += r.parser.Decimals(values[row:], r.data, bounds[row*stride:], stride, c.mark)
			if row == n {
				break
			}
		}
		switch text := r.text(row, request.Column); {
		case len(text) == 0:
			values[row] = math.NaN()
		case c.dotted && len(text) == 2 && table.IsMissingLetter(string(text)):
			r.parser.Set(dst, first+row, text, c.mark, true)
			r.parser.KeepMark(dst, first+row, text)
		case request.AsText:
			r.parser.Set(dst, first+row, text, c.mark, true)
		default:
			if problem := r.set(c, dst, first+row, text); problem != "" {
				return fault.Cell(r.part.name, r.tile[row].line, r.part.fields[request.Column].Name, string(cell.Trim(text)), problem)
			}
		}
	}
	if c.onlyWhole && !request.AsText {
		return r.checkWhole(request.Column, values)
	}
	return nil
}

// checkWhole refuses a cell such as 1.234 in a column that began with whole numbers.
func (r *reader) checkWhole(column int, values []float64) error {
	for row, v := range values {
		// Written with thousands, 2.000 is whole too, but only its length shows that.
		at := row*(r.part.width+1) + column
		if r.bounds[at+1]-r.bounds[at] <= uint32(len("1.23")+1) || math.IsNaN(v) || math.Abs(v) >= 1000 {
			continue
		}
		text := cell.Trim(r.text(row, column))
		if problem := cell.Ambiguity(text); problem != "" {
			return fault.Cell(r.part.name, r.tile[row].line, r.part.fields[column].Name, string(text), problem)
		}
	}
	return nil
}

// set reads a cell that is not a bare decimal, or says what is wrong with it.
func (r *reader) set(c *column, dst *table.Column, i int, text []byte) (problem string) {
	mark := c.mark
	if c.unsettled && !r.parser.IsMissing(text) {
		if own, ok := mark.Adopt(text); ok {
			mark = own
			agrees := c.adopt(own)
			if !agrees {
				return "differs in its percent or currency sign from other numbers of the column; write them all in one unit"
			}
		}
	}
	r.parser.Set(dst, i, text, mark, false)
	if mark.Decimal() == 0 && !c.wordy && dst.Word(i) != "" {
		return cell.Ambiguity(text)
	}
	return ""
}

// sign returns the percent or currency sign that the column has shown so far.
func (c *column) sign() string {
	if adopted := c.adopted.Load(); adopted != 0 {
		return cell.Mark(adopted - 1).Sign()
	}
	return c.mark.Sign()
}

// adopt reports whether mark is the only one that the column has shown.
func (c *column) adopt(mark cell.Mark) bool {
	own := uint32(mark) + 1
	return c.adopted.Load() == own || c.adopted.CompareAndSwap(0, own) || c.adopted.Load() == own
}

func separatorName(separator byte) string { return fmt.Sprintf("%q", string(separator)) }
