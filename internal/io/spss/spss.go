// Package spss reads SPSS system files, .sav and .zsav, as the chapter "System
// File Format" of GNU PSPP's developers' guide describes them.
package spss

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// epoch is the start of 14 October 1582 in Unix time. Dates count seconds from it.
const epoch = -12219379200

// dateFormats are DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE and YMDHMS.
var dateFormats = []int{20, 22, 23, 24, 28, 29, 30, 38, 39, 41}

type part struct {
	block.RecordFile
	dictionary
	dataStart int64
}

// Open reads a file's variables and value labels.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := block.NewRecordFile(name, "the SPSS file", open, size, opts)
	if err != nil {
		return nil, err
	}
	p := &part{RecordFile: file}
	if err := p.ReadHeader(p.readHeader); err != nil {
		return nil, err
	}
	for _, v := range p.variables {
		if err := p.AddField(p.describe(v)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *part) readHeader(file io.ReaderAt, in *blob.Cursor) (err error) {
	p.read(in)
	if in.Err != nil {
		return in.Err
	}
	if p.Decoder.Encoding == nil {
		p.Decoder.Encoding = p.encoding()
	}
	p.dataStart, p.Rows = in.At, p.cases
	if p.cases <= 0 {
		p.Rows, err = p.countCases(file)
	}
	return err
}

// countCases serves a file whose writer could not go back to its header.
func (p *part) countCases(file io.ReaderAt) (n int64, err error) {
	cases, err := p.newCaseReader(file)
	for n = -1; err == nil; n++ {
		err = cases.next()
	}
	if errors.Is(err, io.EOF) {
		return n, nil
	}
	return 0, err
}

func (p *part) describe(v *variable) (table.Field, block.Style) {
	field := table.Field{Name: string(p.Decoder.Decode(v.name)), Text: v.width > 0}
	if v.width == 0 && slices.Contains(dateFormats, v.format) {
		return field, block.Date
	}
	for _, label := range v.labels {
		code, text := p.number(v, label.value), cell.Name(string(p.Decoder.Decode(label.text)))
		if math.IsNaN(code) || text == "" {
			continue
		}
		if field.ValueLabels == nil {
			field.ValueLabels = table.ValueLabels{}
		}
		field.ValueLabels[code] = text
	}
	return field, block.Number
}

// number returns NaN for a value that the system or the variable declares missing.
func (d *dictionary) number(v *variable, stored []byte) float64 {
	value := d.float(stored)
	if value == d.systemMissing || value == -math.MaxFloat64 || v.low <= value && value <= v.high ||
		slices.ContainsFunc(v.missing, func(code []byte) bool { return d.float(code) == value }) {
		return math.NaN()
	}
	return value
}

// text returns a case's string, or nil if the variable declares it missing.
func (v *variable) text(stored []byte) []byte {
	text := slices.Clip(stored[v.offset:][:v.width])
	for _, segment := range v.segments {
		text = append(text, stored[segment.offset:][:segment.width]...)
	}
	text = trim(text)
	if slices.ContainsFunc(v.missing, func(code []byte) bool { return bytes.Equal(trim(code), text) }) {
		return nil
	}
	return text
}

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.ScanRecords(ctx, columns, emit, p.startPass)
}

// A pass reads the cases once.
type pass struct {
	*part
	columns []int
	reader  *caseReader
}

func (p *part) startPass(file io.ReaderAt, columns []int) (block.RecordReader, error) {
	reader, err := p.newCaseReader(file)
	return &pass{part: p, columns: columns, reader: reader}, err
}

// Finish reads to the end, which also checks the last block's checksum.
func (p *pass) Finish() error {
	switch err := p.reader.next(); {
	case err == nil:
		return fmt.Errorf("it has more than the %d cases that its header says", p.Rows)
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, io.ErrUnexpectedEOF) && p.compression != zlibBlocks:
		// A few stray bytes do no harm.
		return nil
	default:
		return err
	}
}

func (p *pass) Fill(batch *block.Batch) error {
	for range batch.Rows() {
		if err := p.reader.next(); errors.Is(err, io.EOF) {
			return fmt.Errorf("it has fewer than the %d cases that its header says", p.Rows)
		} else if err != nil {
			return err
		}
		for k, j := range p.columns {
			v, dst := p.variables[j], &batch.Columns[k]
			if v.width > 0 {
				dst.AddText(p.Decoder.Decode(v.text(p.reader.current)))
				continue
			}
			value := p.number(v, p.reader.current[v.offset:][:slotBytes])
			if p.Styles[j] != block.Date {
				dst.AddNumber(value)
			} else if err := dst.AddSeconds(epoch+value, p.Columns[j].Name); err != nil {
				return err
			}
		}
	}
	return nil
}
