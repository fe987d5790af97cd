// Package stata reads Stata's .dta files, formats 110 to 121, as "help dta" and
// its companions for the earlier formats describe them.
package stata

import (
	"context"
	"io"

	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// readBytes is how much of the data is read at a time, if a row is no longer.
const readBytes = 256 << 10

type part struct {
	block.Layout
	open func() (blob.File, error)
	header
}

// Open reads a file's variables and value labels.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p := &part{Layout: block.Layout{File: name, Bytes: size, Options: opts}, open: open}
	p.Decoder, err = block.NewDecoder(opts)
	if err != nil {
		return nil, err
	}
	in := blob.NewCursor(file, size)
	p.read(in)
	labels := p.readValueLabels(in)
	if in.Err != nil {
		return nil, p.explain(in.Err)
	}
	p.Rows = p.observations
	for _, v := range p.variables {
		field, style := table.Field{Name: v.name, Text: v.storage >= asString}, block.Number
		switch {
		case v.storage == asAlias:
			field.Unreadable = "it is an alias of a variable in another frame"
		case v.calendar != nil:
			style = block.Date
		case v.storage == asFloat:
			style = block.Single
		}
		if v.calendar == nil && v.storage < asString {
			field.ValueLabels = labels[v.labelSet]
		}
		if err := p.AddField(field, style); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *part) explain(err error) error { return block.Explain(p.File, "the Stata file", err) }

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	file, err := p.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	scan := block.NewScan(&p.Layout, columns)
	long, err := p.indexLongStrings(file, scan.Columns)
	if err != nil {
		return nil, p.explain(err)
	}
	data := io.NewSectionReader(file, p.dataStart, p.dataBytes())
	step := min(table.BlockRows, 1+readBytes/p.rowBytes)
	buffer := make([]byte, step*p.rowBytes)
	for batch := scan.Next(); batch != nil; batch = scan.Next() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for left := batch.Rows(); left > 0; left -= step {
			rows := buffer[:min(left, step)*p.rowBytes]
			if _, err := io.ReadFull(data, rows); err != nil {
				return nil, p.explain(err)
			}
			for k, j := range scan.Columns {
				if err := p.addCells(&batch.Columns[k], &p.variables[j], rows, long); err != nil {
					return nil, p.explain(err)
				}
			}
		}
		if err := emit(scan.Seal(batch)); err != nil {
			return nil, err
		}
	}
	return p.Notes(p.File), nil
}
