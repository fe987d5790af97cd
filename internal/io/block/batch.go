package block

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/io/cell"
	"drss/internal/table"
)

// A Batch is a table.Batch whose cells are in memory.
type Batch struct {
	// Columns has one entry for each of Scan.Columns.
	Columns []Column
	// First is the position of the first row, counted from 0.
	First int64
	// Lines holds each row's line, where that is not its position.
	Lines []int64

	scan      *Scan
	rows      int
	notations []Notation
	spelling  []byte
}

// Rows is the number of rows.
func (b *Batch) Rows() int { return b.rows }

// Bytes is how much of the stored file the batch accounts for.
func (b *Batch) Bytes() int64 { return b.scan.layout.Share(b.First, b.rows) }

// Line is where a user finds the row.
func (b *Batch) Line(row int) int64 {
	if len(b.Lines) > 0 {
		return b.Lines[row]
	}
	return b.First + int64(row) + 1
}

// Release gives the batch's memory back for reuse.
func (b *Batch) Release() { b.scan.batches.Put(b) }

// Read decodes want[i] into dst[i], for the given rows or else for all.
func (b *Batch) Read(want []table.Request, rows []int32, dst []table.Column) error {
	parser := b.scan.parsers.Get().(*cell.Parser)
	defer b.scan.parsers.Put(parser)
	for i, request := range want {
		k, found := slices.BinarySearch(b.scan.Columns, request.Column)
		if !found {
			if err := b.scan.layout.Readable(request.Column); err != nil {
				return err
			}
			return fmt.Errorf("%s: column %d was not scanned", b.scan.layout.File, request.Column+1)
		}
		b.Columns[k].copyTo(&dst[i], rows)
		if err := b.finish(k, request, rows, &dst[i], parser); err != nil {
			return err
		}
	}
	return nil
}

// copyTo copies the stored numbers and the words that are already known.
func (c *Column) copyTo(dst *table.Column, rows []int32) {
	if rows == nil {
		dst.Reset(len(c.Values))
		copy(dst.Values, c.Values)
	} else {
		dst.Reset(len(rows))
		for i, row := range rows {
			dst.Values[i] = c.Values[row]
		}
	}
	if len(c.words) > 0 {
		for i := range dst.Values {
			if word := c.wordAt(Pick(rows, i)); word != "" {
				dst.SetWord(i, word)
			}
		}
	}
}

// Pick returns the ith of the rows given to Batch.Read.
func Pick(rows []int32, i int) int {
	if rows == nil {
		return i
	}
	return int(rows[i])
}

// finish reads the text cells, and applies --missing and AsText to the numbers.
func (b *Batch) finish(k int, request table.Request, rows []int32, dst *table.Column, parser *cell.Parser) error {
	column, layout := &b.Columns[k], b.scan.layout
	if len(column.ends) == 0 && !request.AsText && len(layout.Options.Missing) == 0 {
		return nil
	}
	style, field := layout.Styles[request.Column], &layout.Columns[request.Column]
	codes := layout.missingCodes[request.Column]
	if len(column.ends) > 0 {
		dst.Sign = b.notations[k].Sign()
	}
	for i, value := range dst.Values {
		row := Pick(rows, i)
		text := column.textAt(row)
		switch {
		case math.IsNaN(value):
			if len(text) == 0 {
				continue
			}
			isClear := b.notations[k].Set(parser, dst, i, text, field, request)
			if !isClear {
				return Ambiguous(layout.File, b.Line(row), field.Name, text)
			}
		case len(layout.Options.Missing) > 0 && (b.isMissing(value, style, parser) || slices.Contains(codes, value)):
			dst.Values[i] = math.NaN()
		case request.AsText:
			if len(text) == 0 {
				b.spelling = style.Append(b.spelling[:0], value)
				text = b.spelling
			}
			parser.Set(dst, i, text, cell.Point, true)
		}
	}
	return nil
}

func (b *Batch) isMissing(value float64, style Style, parser *cell.Parser) bool {
	switch style {
	case Date, Clock:
		// --missing 0 must not match 1970-01-01, while --missing 1900-01-01 must match.
		b.spelling = style.Append(b.spelling[:0], value)
		return parser.IsMissing(b.spelling)
	case Single:
		return parser.IsMissingNumber(value) || slices.Contains(b.scan.singles, value)
	}
	return parser.IsMissingNumber(value)
}
