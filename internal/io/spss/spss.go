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
	block.Layout
	dictionary
	open      func() (blob.File, error)
	decoder   *block.Decoder
	dataStart int64
}

// Open reads a file's variables and value labels.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p := &part{Layout: block.Layout{File: name, Bytes: size, Options: opts}, open: open}
	p.decoder, err = block.NewDecoder(opts)
	if err != nil {
		return nil, err
	}
	in := blob.NewCursor(file, size)
	p.read(in)
	if in.Err != nil {
		return nil, p.explain(in.Err)
	}
	if p.decoder.Encoding == nil {
		p.decoder.Encoding = p.encoding()
	}
	p.dataStart, p.Rows = in.At, p.cases
	if p.cases <= 0 {
		p.Rows, err = p.countCases(file)
		if err != nil {
			return nil, p.explain(err)
		}
	}
	for _, v := range p.variables {
		if err := p.AddField(p.describe(v)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *part) explain(err error) error { return block.Explain(p.File, "the SPSS file", err) }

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
	field := table.Field{Name: string(p.decoder.Decode(v.name)), Text: v.width > 0}
	if v.width == 0 && slices.Contains(dateFormats, v.format) {
		return field, block.Date
	}
	for _, label := range v.labels {
		code, text := p.number(v, label.value), cell.Name(string(p.decoder.Decode(label.text)))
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
	file, err := p.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	cases, err := p.newCaseReader(file)
	if err != nil {
		return nil, p.explain(err)
	}
	scan := block.NewScan(&p.Layout, columns)
	for batch := scan.Next(); batch != nil; batch = scan.Next() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := p.fill(batch, scan.Columns, cases); err != nil {
			return nil, p.explain(err)
		}
		if err := emit(scan.Seal(batch)); err != nil {
			return nil, err
		}
	}
	// Reading to the end also checks the last block's checksum. A few stray bytes do no harm.
	if err := cases.next(); err == nil {
		return nil, p.explain(fmt.Errorf("it has more than the %d cases that its header says", p.Rows))
	} else if !errors.Is(err, io.EOF) && (p.compression == zlibBlocks || !errors.Is(err, io.ErrUnexpectedEOF)) {
		return nil, p.explain(err)
	}
	return p.decoder.Notes(p.File), nil
}

func (p *part) fill(batch *block.Batch, columns []int, cases *caseReader) error {
	for range batch.Rows() {
		if err := cases.next(); errors.Is(err, io.EOF) {
			return fmt.Errorf("it has fewer than the %d cases that its header says", p.Rows)
		} else if err != nil {
			return err
		}
		for k, j := range columns {
			v, dst := p.variables[j], &batch.Columns[k]
			if v.width > 0 {
				dst.AddText(p.decoder.Decode(v.text(cases.current)))
				continue
			}
			value := p.number(v, cases.current[v.offset:][:slotBytes])
			if p.Styles[j] != block.Date {
				dst.AddNumber(value)
			} else if err := dst.AddSeconds(epoch+value, p.Columns[j].Name); err != nil {
				return err
			}
		}
	}
	return nil
}
