// Package parquet reads Apache Parquet files. It takes the metadata's types
// from parquet-go but decodes pages itself, a block of rows at a time, so that
// memory holds one page a column however large the row groups are.
package parquet

import (
	"context"
	"fmt"
	"runtime"

	"drss/internal/base/fault"
	"drss/internal/base/parallel"
	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// Columns are decoded side by side, in stripes of a few batches. A stripe
// should outlast the start of its goroutines, and still fit in the cache.
const (
	stripeCells   = 1 << 18
	stripeBatches = 16
)

type part struct {
	block.Layout
	open     func() (blob.File, error)
	leaves   []leaf
	checksum uint32
	decoder  *block.Decoder
}

// Open reads a file's schema.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p := &part{Layout: block.Layout{File: name, Bytes: size, Options: opts}, open: open}
	meta, err := readFooter(file, size)
	if err != nil {
		return nil, explain(name, err)
	}
	p.checksum = meta.checksum
	p.Rows, err = meta.countRows()
	if err != nil {
		return nil, explain(name, err)
	}
	p.leaves, err = meta.columns()
	if err != nil {
		return nil, explain(name, err)
	}
	p.decoder, err = block.NewDecoder(opts)
	if err != nil {
		return nil, err
	}
	for j, leaf := range p.leaves {
		p.leaves[j].decoder = p.decoder
		isText := leaf.meaning == asString || leaf.meaning == asStored && leaf.isBytes()
		field := table.Field{Name: leaf.name(), Text: isText, Unreadable: leaf.unreadable, Storage: leaf.storage}
		if len(leaf.path) > 1 {
			field.Path = leaf.path
		}
		if err := p.AddField(field, leaf.style); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	file, err := p.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	meta, err := readFooter(file, p.Bytes)
	if err != nil || meta.checksum != p.checksum {
		return nil, p.Changed()
	}
	scan := block.NewScan(&p.Layout, columns)
	cursors := make([]*cursor, len(scan.Columns))
	for k, j := range scan.Columns {
		cursors[k] = &cursor{leaf: &p.leaves[j], groups: meta.RowGroups, options: p.Options, pages: pages{file: file, size: p.Bytes}}
	}
	length := min(stripeBatches, 1+stripeCells/table.BlockRows/(1+len(cursors)))
	stripe := make([]*block.Batch, 0, length)
	for {
		for stripe = stripe[:0]; len(stripe) < length; {
			batch := scan.Next()
			if batch == nil {
				break
			}
			stripe = append(stripe, batch)
		}
		if len(stripe) == 0 {
			return p.decoder.Notes(p.File), nil
		}
		err := parallel.Each(ctx, runtime.GOMAXPROCS(0), len(cursors), func(k int) error { return p.fill(cursors[k], k, stripe) })
		if err != nil {
			return nil, err
		}
		for _, batch := range stripe {
			if err := emit(scan.Seal(batch)); err != nil {
				return nil, err
			}
		}
	}
}

// fill decodes column k of each batch.
func (p *part) fill(c *cursor, k int, stripe []*block.Batch) error {
	work := scratches.Get().(*scratch)
	defer scratches.Put(work)
	for _, batch := range stripe {
		if err := guard(func() error { return c.read(&batch.Columns[k], batch.Rows(), work) }); err != nil {
			row := batch.Line(len(batch.Columns[k].Values))
			return explain(fmt.Sprintf("%s, column %s, near row %d", p.File, fault.Quote(c.leaf.name()), row), err)
		}
	}
	return nil
}

// guard turns a library's panic on damaged bytes into an error.
func guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return work()
}

func explain(place string, err error) error { return block.Explain(place, "the Parquet file", err) }
