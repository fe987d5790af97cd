// Package sas7bdat reads SAS data sets. SAS does not publish the format, and this follows
// "SAS7BDAT Database Binary Format" by Shotwell and Cummins. A file is a header and then pages
// of one size. Subheaders on the first pages describe the variables, and the rows come after them.
package sas7bdat

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"

	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/io/sasdate"
	"drss/internal/table"
	"drss/internal/warning"
)

const (
	maxPageBytes = 256 << 20
	maxRowBytes  = 64 << 20
	maxTextBytes = 256 << 20
	// maxBatchBytes limits the text of a block of rows, which compression can make vast.
	maxBatchBytes = 1 << 30
)

type part struct {
	block.RecordFile
	header      header
	description description
	units       []sasdate.Unit
}

// Open reads a data set's variables.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := block.NewRecordFile(name, "the SAS data set", open, size, opts)
	if err != nil {
		return nil, err
	}
	p := &part{RecordFile: file}
	if err := p.ReadHeader(p.describe); err != nil {
		return nil, err
	}
	if p.Decoder.Encoding == nil {
		p.Decoder.Encoding = p.header.declaredEncoding()
	}
	d := &p.description
	p.Rows = d.storedRows - d.deletedRows
	for j, layout := range d.cells {
		style, unit := block.Number, sasdate.None
		if len(d.formats) > 0 && !layout.isText {
			unit = sasdate.UnitOf(string(bytes.ToUpper(trim(d.text(d.formats[j])))))
		}
		if unit != sasdate.None {
			style = block.Date
		}
		p.units = append(p.units, unit)
		field := table.Field{Name: string(p.Decoder.Decode(trim(d.text(d.names[j])))), Text: layout.isText}
		if err := p.AddField(field, style); err != nil {
			return nil, err
		}
	}
	d.texts, d.names, d.formats = nil, nil, nil
	return p, nil
}

func (p *part) describe(file io.ReaderAt, in *blob.Cursor) (err error) {
	p.header, err = readHeader(in)
	if err != nil {
		return err
	}
	p.description, err = readDescription(file, &p.header)
	return err
}

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.ScanRecords(ctx, columns, emit, func(file io.ReaderAt, columns []int) (block.RecordReader, error) {
		return &pass{part: p, columns: columns, rows: newRowReader(file, &p.header, &p.description)}, nil
	})
}

// A pass reads the rows once.
type pass struct {
	*part
	columns   []int
	rows      *rowReader
	textBytes int // in the current batch
}

func (p *pass) Fill(batch *block.Batch) error {
	p.textBytes = 0
	for range batch.Rows() {
		row, err := p.rows.next()
		if err != nil {
			return err
		}
		if row == nil {
			return errRowCount
		}
		for k, j := range p.columns {
			if err := p.addCell(&batch.Columns[k], j, row); err != nil {
				return err
			}
		}
	}
	return nil
}

// Finish makes sure that no row is left, as one would be if a deleted row or another
// subheader had been read in its place.
func (p *pass) Finish() error {
	if p.description.deletedRows == 0 && p.description.expand == nil {
		return nil
	}
	row, err := p.rows.next()
	if err == nil && row != nil {
		return errRowCount
	}
	return err
}

func (p *pass) addCell(dst *block.Column, j int, row []byte) error {
	layout := &p.description.cells[j]
	switch field := row[layout.offset:][:layout.width]; {
	case layout.isText:
		return p.addText(dst, trim(field))
	case p.units[j] != sasdate.None:
		return dst.AddSeconds(p.units[j].UnixTime(p.number(field)), p.Columns[j].Name)
	default:
		dst.AddNumber(p.number(field))
		return nil
	}
}

func (p *pass) addText(dst *block.Column, text []byte) error {
	p.textBytes += len(text)
	if p.textBytes > maxBatchBytes {
		return block.Refusal(fmt.Sprintf("%d rows hold more than the limit of %d MiB of text; keep only the variables you need",
			table.BlockRows, maxBatchBytes>>20))
	}
	dst.AddText(p.Decoder.Decode(text))
	return nil
}

// number reads a float64 that may lack its least significant bytes. Every missing value, . and
// .A to .Z and ._ alike, is stored as a NaN.
func (p *part) number(field []byte) float64 {
	value := math.Float64frombits(blob.Unsigned(field, p.header.bigEndian) << (64 - 8*len(field)))
	if math.IsNaN(value) {
		return math.NaN()
	}
	return value
}

func trim(text []byte) []byte { return bytes.TrimRight(text, " \x00") }
