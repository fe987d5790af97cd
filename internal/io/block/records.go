package block

import (
	"context"
	"io"

	"drss/internal/io/blob"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// A RecordFile is a part that stores a header and then its rows, one after
// another. A reader embeds it, and supplies a RecordReader for each pass.
type RecordFile struct {
	Layout
	Decoder *Decoder

	kind string
	open func() (blob.File, error)
}

// A RecordReader reads the rows of one pass, in order.
type RecordReader interface {
	// Fill adds the next rows to an empty batch.
	Fill(batch *Batch) error
	// Finish checks what follows the last row.
	Finish() error
}

// NewRecordFile describes a stored file. Messages call it kind, as in "the Stata file".
func NewRecordFile(name, kind string, open func() (blob.File, error), size int64, opts cell.Options) (RecordFile, error) {
	decoder, err := NewDecoder(opts)
	return RecordFile{Layout: Layout{File: name, Bytes: size, Options: opts}, Decoder: decoder, kind: kind, open: open}, err
}

// ReadHeader opens the file for read, which gets a cursor at the first byte.
func (f *RecordFile) ReadHeader(read func(file io.ReaderAt, in *blob.Cursor) error) error {
	file, err := f.open()
	if err != nil {
		return err
	}
	defer file.Close()
	if err := read(file, blob.NewCursor(file, f.Bytes)); err != nil {
		return f.explain(err)
	}
	return nil
}

// ScanRecords makes one pass. It tells start which columns each batch holds.
func (f *RecordFile) ScanRecords(ctx context.Context, columns []int, emit func(table.Batch) error,
	start func(file io.ReaderAt, columns []int) (RecordReader, error),
) ([]warning.Warning, error) {
	file, err := f.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	scan := NewScan(&f.Layout, columns)
	records, err := start(file, scan.Columns)
	if err != nil {
		return nil, f.explain(err)
	}
	for batch := scan.Next(); batch != nil; batch = scan.Next() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := records.Fill(batch); err != nil {
			return nil, f.explain(err)
		}
		if err := emit(scan.Seal(batch)); err != nil {
			return nil, err
		}
	}
	if err := records.Finish(); err != nil {
		return nil, f.explain(err)
	}
	return f.Decoder.Notes(f.File), nil
}

func (f *RecordFile) explain(err error) error { return Explain(f.File, f.kind, err) }
