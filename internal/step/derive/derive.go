// Package derive adds columns to a part, each computed from the other cells of its row.
package derive

import (
	"context"
	"math"
	"slices"
	"sync"

	"drss/internal/base/num"
	"drss/internal/step/expr"
	"drss/internal/step/join"
	"drss/internal/table"
	"drss/internal/warning"
)

// A Column is a name for a program's values. Its inputs are columns of a stack. One with a negative
// number is only in the label file.
type Column struct {
	Name string
	*expr.Program
	// Joined gives the label file's column, for each column whose gaps that file fills.
	Joined map[int]int
}

// Columns are all that are added to a stack's parts.
type Columns struct {
	Stack *table.Stack
	List  []Column
	// Labels is nil unless a column reads the label file. Key is then the stack's column that joins it.
	Labels *join.Join
	Key    int
}

// Wrap adds the columns to the part that has the given index in the stack, after its own.
func (c *Columns) Wrap(inner table.Part, index int) table.Part {
	p := &part{Part: inner, Columns: c, index: index, own: len(inner.Fields()), fields: slices.Clone(inner.Fields())}
	for _, column := range c.List {
		if c.lacks(index, column) {
			continue
		}
		field := table.Field{Name: column.Name, Date: column.Kind == table.Date, Text: column.Kind == table.Category}
		p.fields, p.added = append(p.fields, field), append(p.added, column)
	}
	return p
}

// lacks reports whether a file is without a column, because it is without one that the column needs.
func (c *Columns) lacks(index int, column Column) bool {
	return !column.Tolerant && slices.ContainsFunc(column.Inputs, func(input table.Request) bool {
		_, joined := column.Joined[input.Column]
		return !joined && !c.Stack.Has(index, input.Column)
	})
}

// sources lists the stack's columns that a column is read from.
func (c *Columns) sources(column Column) (want []table.Request) {
	for _, input := range column.Inputs {
		if input.Column >= 0 {
			want = append(want, input)
		}
	}
	if len(column.Joined) > 0 {
		want = append(want, table.Request{Column: c.Key, AsText: true, Literal: true})
	}
	return want
}

type part struct {
	table.Part
	*Columns
	index  int
	own    int // the number of the file's columns
	fields []table.Field
	added  []Column
}

func (p *part) Fields() []table.Field { return p.fields }

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.ScanFor(ctx, table.EveryReading(columns), emit)
}

// ScanFor implements table.Wrapper.
func (p *part) ScanFor(ctx context.Context, want []table.Request, emit func(table.Batch) error,
) ([]warning.Warning, error) {
	stored, sources := p.split(want)
	emitDerived := func(b table.Batch) error {
		if filtered, ok := b.(table.Filtered); ok {
			return emit(filteredBatch{batch{b, p}, filtered})
		}
		return emit(batch{b, p})
	}
	notes, err := table.ScanFor(ctx, p.Part, p.withSources(stored, sources), emitDerived)
	return p.Stack.AddNotes(notes, p.index, sources), err
}

// split returns the requests for the file's own columns, and the stack's columns that the others are read from.
func (p *part) split(want []table.Request) (stored, sources []table.Request) {
	for _, request := range want {
		if request.Column < p.own {
			stored = append(stored, request)
		} else {
			sources = append(sources, p.sources(p.added[request.Column-p.own])...)
		}
	}
	return stored, sources
}

// withSources adds the requests for the sources that are not among the stored ones.
func (p *part) withSources(stored, sources []table.Request) []table.Request {
	for _, request := range p.Stack.InPart(p.index, sources) {
		if !slices.Contains(stored, request) {
			stored = append(stored, request)
		}
	}
	return stored
}

type batch struct {
	table.Batch
	part *part
}

// A filteredBatch stays a table.Filtered.
type filteredBatch struct {
	batch
	inner table.Filtered
}

func (b filteredBatch) Position(row int) int64 { return b.inner.Position(row) }

func (b filteredBatch) Unfiltered() (table.Batch, int64) {
	all, first := b.inner.Unfiltered()
	if all == nil {
		return nil, 0
	}
	return batch{all, b.part}, first
}

// scratch serves one read of a batch.
type scratch struct{ extra, read, inputs []table.Column }

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Read decodes the stored columns and the sources in one pass over the batch, and each of them once.
func (b batch) Read(want []table.Request, rows []int32, dst []table.Column) error {
	p := b.part
	held, sources := p.split(want)
	stored := len(held)
	if stored == len(want) {
		return b.Batch.Read(want, rows, dst)
	}
	held = p.withSources(held, sources)
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.extra = num.Resize(s.extra, len(held)-stored)
	var places []*table.Column
	for i, request := range want {
		if request.Column < p.own {
			places = append(places, &dst[i])
		}
	}
	for k := range s.extra {
		places = append(places, &s.extra[k])
	}
	cells, err := b.readInto(held, rows, places)
	block := p.Stack.Block(p.index, &table.Selection{Batch: b.Batch, Chosen: rows, Held: held, Cells: cells})
	for i := 0; err == nil && i < len(want); i++ {
		if want[i].Column >= p.own {
			err = p.compute(block, want[i], &dst[i], s)
		}
	}
	return err
}

func (b batch) readInto(want []table.Request, rows []int32, places []*table.Column) ([]table.Column, error) {
	cells := make([]table.Column, len(places))
	for k, place := range places {
		cells[k] = *place
	}
	err := b.Batch.Read(want, rows, cells)
	for k, place := range places {
		*place = cells[k]
	}
	return cells, err
}

func (p *part) compute(block *table.Block, request table.Request, dst *table.Column, s *scratch) error {
	column := p.added[request.Column-p.own]
	if err := p.readInputs(block, column, s); err != nil {
		return err
	}
	if failure := column.Eval(block.Rows(), s.inputs, dst); failure != nil {
		return failure.In(p.Name(), block.Line(failure.Row))
	}
	if request.AsText && column.Kind != table.Category {
		column.Spell(dst)
	}
	for i := 0; !request.Literal && column.Kind == table.Category && i < len(dst.Words); i++ {
		if table.IsMissingMark(dst.Words[i]) {
			dst.Words[i] = ""
		}
	}
	return nil
}

// readInputs leaves a column's inputs in s.inputs, with the label file's cells in their gaps.
func (p *part) readInputs(block *table.Block, column Column, s *scratch) error {
	sources := p.sources(column)
	s.read, s.inputs = num.Resize(s.read, len(sources)), s.inputs[:0]
	if err := block.Read(sources, nil, s.read); err != nil {
		return err
	}
	for _, input := range column.Inputs {
		var cells table.Column
		if at := slices.Index(sources, input); at >= 0 {
			cells = s.read[at]
		} else {
			cells.Values = slices.Repeat([]float64{math.NaN()}, block.Rows())
		}
		if inLabels, joined := column.Joined[input.Column]; joined {
			request := table.Request{Column: inLabels, AsText: input.AsText, Literal: input.Literal}
			if row := p.Labels.Fill(&cells, request, &s.read[len(sources)-1]); row >= 0 {
				problem := "differs from this row's value in " + p.Labels.File + "; keep one of the two"
				return block.Fault(input.Column, &table.BadCell{Row: row, Value: cells.Text(row), Problem: problem})
			}
		}
		s.inputs = append(s.inputs, cells)
	}
	return nil
}
