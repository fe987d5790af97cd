// Package arrow reads Apache Arrow's IPC files, which Feather files are, and
// its streams. It reads only the buffers of the wanted columns, a block of rows
// at a time, so that memory does not grow with a record batch.
package arrow

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"drss/internal/base/fault"
	"drss/internal/base/parallel"
	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

const (
	maxMetadataBytes = 512 << 20
	maxSchemaBytes   = 64 << 20
	maxDepth         = 64
	// maxValueBytes limits a column's block of rows, its dictionary, and the text that a batch's views point to.
	maxValueBytes        = 1 << 30
	maxDictionaryEntries = 50_000_000
	maxZstdWindow        = 512 << 20
	// maxRatio is more than either codec can reach.
	maxRatio = 1 << 16
)

// parallelCells is the least work that pays for reading columns side by side.
const parallelCells = 1 << 14

type part struct {
	block.RecordFile
	schema
	lacksEnd bool
}

// Open reads the schema of a file or a stream, and counts its rows.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := block.NewRecordFile(name, "the Arrow file", open, size, opts)
	if err != nil {
		return nil, err
	}
	p := &part{RecordFile: file}
	if err := p.ReadHeader(p.readHeader); err != nil {
		return nil, err
	}
	for _, l := range p.leaves {
		t := l.values
		field := table.Field{
			Name: l.name(), Text: t.meaning == asString || t.meaning == asBytes, Unit: t.unit, Unreadable: t.unreadable,
			Storage: t.storage(),
		}
		if len(l.path) > 1 {
			field.Path = l.path
		}
		if err := p.AddField(field, t.style); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *part) readHeader(file io.ReaderAt, _ *blob.Cursor) error {
	messages, err := openMessages(file, p.Bytes)
	if err != nil {
		return err
	}
	p.schema, err = readSchema(messages.schema, p.Decoder)
	if err != nil {
		return err
	}
	for {
		batch, err := p.nextBatch(messages)
		if batch == nil || err != nil {
			p.lacksEnd = messages.lacksEnd
			return err
		}
		if !batch.isDictionary {
			p.Rows += batch.rows
		}
	}
}

// nextBatch checks a batch of rows against the schema. It returns nil after the last.
func (p *part) nextBatch(messages *messageReader) (*recordBatch, error) {
	batch, err := messages.nextBatch()
	if batch == nil || err != nil || batch.isDictionary {
		return batch, err
	}
	return batch, batch.check(p.end)
}

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	notes, err := p.ScanRecords(ctx, columns, emit, p.startPass)
	if err == nil && p.lacksEnd {
		notes = append(notes, warning.RowsSkipped.New("%s lacks the mark that ends an Arrow stream, so rows after "+
			"the first %d may be lost; write it again, and close the writer", p.File, p.Rows))
	}
	return notes, err
}

// A pass reads the rows once.
type pass struct {
	*part
	messages *messageReader
	cursors  []*cursor
	left     int64 // rows of the current record batch
}

func (p *part) startPass(file io.ReaderAt, columns []int) (block.RecordReader, error) {
	messages, err := openMessages(file, p.Bytes)
	s := &pass{part: p, messages: messages}
	for _, j := range columns {
		s.cursors = append(s.cursors, newCursor(&p.leaves[j], p.Decoder, p.Options))
	}
	return s, err
}

func (p *pass) Fill(dst *block.Batch) error {
	for wanted := dst.Rows(); wanted > 0; {
		if err := p.reachRows(); err != nil {
			return err
		}
		n := int(min(int64(wanted), p.left))
		if err := p.eachColumn(n, func(k int) error { return p.cursors[k].read(&dst.Columns[k], n) }); err != nil {
			return err
		}
		wanted, p.left = wanted-n, p.left-int64(n)
	}
	return nil
}

// Finish has nothing to check, since Open went through every batch.
func (p *pass) Finish() error { return nil }

// reachRows goes on to a batch that has rows left, past any dictionaries.
func (p *pass) reachRows() error {
	for p.left == 0 {
		batch, err := p.nextBatch(p.messages)
		if err != nil {
			return err
		}
		if batch == nil {
			return errors.New("it has fewer rows than when it was opened")
		}
		if err := p.eachColumn(int(batch.rows), func(k int) error { return p.cursors[k].start(batch) }); err != nil {
			return err
		}
		if !batch.isDictionary {
			p.left = batch.rows
		}
	}
	return nil
}

// eachColumn does work on so many rows of each cursor, and names the first column that fails.
func (p *pass) eachColumn(rows int, work func(k int) error) error {
	named := func(k int) error {
		if err := work(k); err != nil {
			return fmt.Errorf("column %s: %w", fault.Quote(p.cursors[k].leaf.name()), err)
		}
		return nil
	}
	if rows*len(p.cursors) >= parallelCells {
		return parallel.Each(context.Background(), runtime.GOMAXPROCS(0), len(p.cursors), named)
	}
	for k := range p.cursors {
		if err := named(k); err != nil {
			return err
		}
	}
	return nil
}
