// Package xlsx reads one sheet of an Excel workbook. It takes the values that are
// stored, never those that are shown. Since XML is slow to parse and a sheet is
// bounded, the cells are read once and kept in memory.
package xlsx

import (
	"context"
	"fmt"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// Limits that keep a small archive from filling memory.
const (
	// MaxUnpackedBytes bounds the XML that is read from one workbook.
	MaxUnpackedBytes = 2 << 30
	// MaxCells bounds a sheet's cells that are not empty. Each takes 16 bytes.
	MaxCells = 32_000_000
	// MaxArea bounds a sheet's rows times the columns that it uses.
	MaxArea = 8 * MaxCells
)

type part struct {
	block.Layout
	sheet   *sheet
	rows    []row
	columns []uint16
	notes   []warning.Warning
	// mostlyZero lists the columns whose formulas may lack their results.
	mostlyZero []uint16
}

// Open reads the sheet that opts names, or else the only one that holds a table.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	book, err := openWorkbook(file, size)
	if err != nil {
		return nil, explain(name, err)
	}
	p := &part{Layout: block.Layout{File: name, Bytes: size, Options: opts}}
	var others []string
	if opts.Sheet == "" {
		p.sheet, others, err = book.onlyTable()
	} else {
		p.sheet, err = book.namedSheet(name, opts.Sheet)
	}
	if err != nil {
		return nil, explain(name, err)
	}
	if len(book.sheets) > 1 {
		p.File = fmt.Sprintf("%s (sheet %s)", name, fault.Quote(p.sheet.name))
	}
	o, err := p.sheet.findOutline(p.File, opts)
	if err != nil {
		return nil, err
	}
	o.noteSheets(name, p.sheet.name, others)
	p.rows, p.Rows, p.notes = o.rows, int64(len(o.rows)), o.notes
	p.mostlyZero = o.mostlyZero
	parser := cell.NewParser(opts)
	for j, column := range o.columns {
		// A column that only a title uses is no part of the table.
		if style, used := p.styleOf(column, parser); used || o.fields[j].Name != "" {
			p.columns = append(p.columns, column)
			if err := p.AddField(o.fields[j], style); err != nil {
				return nil, err
			}
		}
	}
	return p, nil
}

func explain(name string, err error) error {
	if fault.IsUsage(err) {
		return err
	}
	return block.Explain(name, "the workbook", err)
}

// styleOf gives a column the style of dates or times only if it has nothing else.
func (p *part) styleOf(column uint16, parser *cell.Parser) (style block.Style, used bool) {
	var kinds uint
	for _, r := range p.rows {
		e := r.at(column)
		used = used || e.kind != empty
		if e.kind != empty && (e.kind != text || kinds&(1<<text) == 0 && !parser.IsMissing([]byte(p.sheet.texts[e.text]))) {
			kinds |= 1 << e.kind
		}
	}
	switch kinds {
	case 1 << date:
		style = block.Date
	case 1 << clock:
		style = block.Clock
	}
	return style, used
}

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	scan := block.NewScan(&p.Layout, columns)
	for batch := scan.Next(); batch != nil; batch = scan.Next() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rows := p.rows[batch.First:][:batch.Rows()]
		for _, r := range rows {
			batch.Lines = append(batch.Lines, int64(r.number))
		}
		for k, j := range scan.Columns {
			if err := p.fill(&batch.Columns[k], j, rows); err != nil {
				return nil, err
			}
		}
		if err := emit(scan.Seal(batch)); err != nil {
			return nil, err
		}
	}
	notes := slices.Clip(p.notes)
	for _, j := range scan.Columns {
		if slices.Contains(p.mostlyZero, p.columns[j]) {
			notes = append(notes, warning.SuspiciousValue.New(
				"%s: most formulas of column %s are saved as 0, which may stand for no saved result; "+
					"open the workbook in a spreadsheet program, recalculate it and save it",
				p.File, fault.Quote(p.Columns[j].Name)))
		}
	}
	return notes, nil
}

func (p *part) fill(dst *block.Column, j int, rows []row) error {
	var spelling []byte
	for _, r := range rows {
		switch e := r.at(p.columns[j]); {
		case e.kind == empty:
			dst.AddNumber(math.NaN())
		case e.kind == uncalculated:
			return fmt.Errorf("%s, line %d, column %s: the formula in %s has no saved result; open the workbook in a spreadsheet program, recalculate it and save it",
				p.File, r.number, fault.Quote(p.Columns[j].Name), reference(e.column, r.number))
		case e.kind == text, e.kind == date && p.Styles[j] != block.Date:
			// A date among other cells stays a word, lest it pass for one of their numbers.
			spelling = p.sheet.spell(spelling[:0], e)
			dst.AddText(spelling)
		default:
			dst.AddNumber(e.value)
		}
	}
	return nil
}
