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
	block.RecordFile
	header
	labelSets map[string]map[float64]string
}

// Open reads a file's variables and value labels.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := block.NewRecordFile(name, "the Stata file", open, size, opts)
	if err != nil {
		return nil, err
	}
	p := &part{RecordFile: file}
	if err := p.ReadHeader(p.readHeader); err != nil {
		return nil, err
	}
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
			field.ValueLabels = p.labelSets[v.labelSet]
		}
		if err := p.AddField(field, style); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *part) readHeader(_ io.ReaderAt, in *blob.Cursor) error {
	p.decoder = p.Decoder
	p.read(in)
	p.labelSets = p.readValueLabels(in)
	p.Rows = p.observations
	return in.Err
}

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.ScanRecords(ctx, columns, emit, p.startPass)
}

// A pass reads the observations once.
type pass struct {
	*header
	columns []int
	data    io.Reader
	long    *longStrings
	buffer  []byte // holds whole rows
}

func (p *part) startPass(file io.ReaderAt, columns []int) (block.RecordReader, error) {
	long, err := p.indexLongStrings(file, columns)
	if err != nil {
		return nil, err
	}
	rowsAtOnce := min(table.BlockRows, 1+readBytes/p.rowBytes)
	return &pass{
		header: &p.header, columns: columns, long: long,
		data:   io.NewSectionReader(file, p.dataStart, p.dataBytes()),
		buffer: make([]byte, rowsAtOnce*p.rowBytes),
	}, nil
}

func (p *pass) Fill(batch *block.Batch) error {
	rowsAtOnce := len(p.buffer) / p.rowBytes
	for left := batch.Rows(); left > 0; left -= rowsAtOnce {
		rows := p.buffer[:min(left, rowsAtOnce)*p.rowBytes]
		if _, err := io.ReadFull(p.data, rows); err != nil {
			return err
		}
		for k, j := range p.columns {
			if err := p.addCells(&batch.Columns[k], &p.variables[j], rows, p.long); err != nil {
				return err
			}
		}
	}
	return nil
}

// Finish has nothing to check, since Open has read what follows the data.
func (p *pass) Finish() error { return nil }
