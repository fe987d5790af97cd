// Package jsonl reads JSON Lines, and a JSON array of objects. Each object is a
// row, and each key that any of them has is a column. A key within an object is named as in a.b.c.
package jsonl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// The most text that one record, and one batch of records, may take.
const (
	MaxRecordBytes = 64 << 20
	MaxBatchBytes  = 1 << 30
)

type part struct {
	block.Layout
	open func() (io.ReadCloser, error)
	root *node
	// oneALine says that each record has a line of its own.
	oneALine  bool
	notations []block.Notation
	extents   []extent
}

// An extent is one batch's stretch of the stream, so that a scan need not parse.
type extent struct {
	length   int
	line     int64
	checksum uint32
}

// Open reads a stream of UTF-8 to its end, since a key may first appear on the
// last line. Size is that of the stored file, which may be compressed.
func Open(name string, open func() (io.ReadCloser, error), size int64, opts cell.Options) (table.Part, error) {
	in, err := open()
	if err != nil {
		return nil, err
	}
	defer in.Close()
	p := &part{Layout: block.Layout{File: name, Bytes: size, Options: opts}, open: open, root: new(node), oneALine: true}
	s := survey{part: p, in: in, line: 1, filled: extent{line: 1}, parser: cell.NewParser(opts), walker: walker{learns: true}}
	if err := s.run(); err != nil {
		return nil, err
	}
	if p.isDocument() {
		return nil, fmt.Errorf(`%s is one nested JSON object, not a list of rows; export it with one object a line, as pandas does with to_json(orient="records", lines=True)`, name)
	}
	return p, p.addColumns(s.nodes)
}

// addColumns makes a column of each key that holds more than other keys.
func (p *part) addColumns(nodes []*node) error {
	for _, n := range nodes {
		if n.isHidden() || !n.isValue && !n.whole && len(n.children) > 0 {
			continue
		}
		notation := n.marker.Notation()
		field := table.Field{Name: strings.Join(n.path, "."), Text: !n.marker.Stored, Sign: notation.Sign(), Unreadable: n.unreadable}
		if n.whole && len(n.children) > 0 {
			field.Unreadable = "it holds objects whose keys are too many, or repeat"
		}
		field.JSON = field.Unreadable != ""
		if len(n.path) > 1 {
			field.Path = n.path
		}
		n.column, p.notations = len(p.Columns), append(p.notations, notation)
		if err := p.AddField(field, block.Number); err != nil {
			return err
		}
	}
	return nil
}

// isDocument reports whether the file is one object with nothing but nested values.
func (p *part) isDocument() bool {
	for _, n := range p.root.children {
		if n.unreadable == "" && len(n.children) == 0 {
			return false
		}
	}
	return p.Rows == 1 && len(p.root.children) > 0
}

func (p *part) Scan(ctx context.Context, _ []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	in, err := p.open()
	if err != nil {
		return nil, err
	}
	defer in.Close()
	batches := &sync.Pool{}
	batches.New = func() any { return &batch{part: p, pool: batches, parser: cell.NewParser(p.Options)} }
	for i, extent := range p.extents {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b := batches.Get().(*batch)
		b.extent, b.first, b.starts, b.counted, b.lines = extent, int64(i)*table.BlockRows, b.starts[:0], 0, 0
		b.data = slices.Grow(b.data[:0], extent.length+cell.Slack)[:extent.length]
		_, err := io.ReadFull(in, b.data)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || err == nil && !b.isIntact() {
			err = p.Changed()
		}
		if err == nil {
			err = emit(b)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, p.checkEnd(in)
}

// checkEnd makes sure that no record was added since Open.
func (p *part) checkEnd(in io.Reader) error {
	rest := make([]byte, 4096)
	for {
		n, err := in.Read(rest)
		if slices.Contains(rest[:n], '{') {
			return p.Changed()
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}
