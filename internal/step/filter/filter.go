// Package filter leaves rows out of a part. The rows that remain come in full batches, exactly as from
// a file that had no others, and still know their lines.
package filter

import (
	"context"
	"math"
	"slices"
	"sync"

	"drss/internal/base/parallel"
	"drss/internal/step/expr"
	"drss/internal/table"
	"drss/internal/warning"
)

// Counts say what a filter did.
type Counts struct {
	// Rows were read, and Kept remain. Gaps were left out because the condition was neither true nor false.
	Rows, Kept, Gaps int64
	// GapsIn counts each column's gaps, on the rows that other columns did not rule out.
	GapsIn map[string]int64
}

// Add takes over the counts of further rows.
func (c *Counts) Add(more Counts) {
	c.Rows, c.Kept, c.Gaps = c.Rows+more.Rows, c.Kept+more.Kept, c.Gaps+more.Gaps
	for column, gaps := range more.GapsIn {
		if c.GapsIn == nil {
			c.GapsIn = map[string]int64{}
		}
		c.GapsIn[column] += gaps
	}
}

// A Part has the rows of another on which a condition is true.
type Part struct {
	table.Part
	stack   *table.Stack
	index   int
	keep    *expr.Program
	workers int
	// unpacked keeps the batches of the file, each with the rows that remain of it.
	unpacked bool

	mutex  sync.Mutex
	counts Counts
}

// Wrap filters the part that has the given index in a stack. The condition reads the stack's columns.
func Wrap(part table.Part, stack *table.Stack, index int, keep *expr.Program, workers int) *Part {
	return &Part{Part: part, stack: stack, index: index, keep: keep, workers: workers}
}

// Unpacked has the same rows in the file's own batches, which still hold the rows that are left out.
func (p *Part) Unpacked() table.Part {
	unpacked := Wrap(p.Part, p.stack, p.index, p.keep, p.workers)
	unpacked.unpacked = true
	return unpacked
}

// Counts are those of the last scan that reached the end.
func (p *Part) Counts() Counts {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.counts
}

// Scan implements table.Part.
func (p *Part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.ScanFor(ctx, table.EveryReading(columns), emit)
}

// ScanFor implements table.Wrapper.
func (p *Part) ScanFor(ctx context.Context, want []table.Request, emit func(table.Batch) error,
) (notes []warning.Warning, err error) {
	own := p.stack.InPart(p.index, p.keep.Inputs)
	produce := func(ctx context.Context, emit func(table.Batch) error) (err error) {
		notes, err = table.ScanFor(ctx, p.Part, slices.Concat(own, want), emit)
		return err
	}
	newWorker := func() func(table.Batch) (*survivors, error) {
		return (&tester{Part: p, own: own, want: want, inputs: make([]table.Column, len(p.keep.Inputs))}).test
	}
	packer := packer{emit: emit, next: new(batch)}
	var counts Counts
	err = parallel.Ordered(ctx, p.workers, produce, newWorker, func(s *survivors) error {
		s.first = counts.Rows
		counts.Add(s.counts)
		if p.unpacked {
			return emit(s)
		}
		return packer.add(s)
	})
	if err == nil {
		err = packer.flush()
	}
	if err != nil {
		return nil, err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.counts = counts
	return p.stack.AddNotes(notes, p.index, p.keep.Inputs), nil
}

// A tester applies the condition, and is for one goroutine.
type tester struct {
	*Part
	// The part's columns that the condition reads, and those that the scan is for.
	own, want []table.Request
	inputs    []table.Column
	verdicts  table.Column
}

// fewestHeld is the fewest rows for which a batch stays undecoded. One that keeps less is decoded and
// released, so a full batch holds on to at most six, however rare its rows are.
const fewestHeld = table.BlockRows / 4

func (t *tester) test(b table.Batch) (*survivors, error) {
	s := newSurvivors(b, t.own)
	if err := b.Read(s.Held, nil, s.Cells); err != nil {
		return nil, err
	}
	if err := t.stack.Block(t.index, &s.Selection).Read(t.keep.Inputs, nil, t.inputs); err != nil {
		return nil, err
	}
	if failure := t.keep.Eval(b.Rows(), t.inputs, &t.verdicts); failure != nil {
		return nil, failure.In(t.Name(), b.Line(failure.Row))
	}
	s.choose(t.verdicts.Values)
	s.counts.GapsIn = t.countGaps()
	if !t.unpacked && len(s.Chosen) > 0 && len(s.Chosen) < fewestHeld {
		s.detach(t.want)
	}
	return s, nil
}

func (t *tester) countGaps() map[string]int64 {
	counts := map[string]int64{}
	for k, column := range t.keep.Columns {
		cells, tested, gaps := &t.inputs[k], slices.Contains(t.keep.Tested, column), int64(0)
		for i, v := range cells.Values {
			if math.IsNaN(v) && (tested || t.verdicts.Values[i] != 0) && column.IsGap(cells, i) {
				gaps++
			}
		}
		if gaps > 0 {
			counts[column.Name] = gaps
		}
	}
	return counts
}
