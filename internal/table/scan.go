package table

import (
	"context"
	"math"

	"drss/internal/base/fault"
	"drss/internal/base/parallel"
	"drss/internal/warning"
)

// A Block is a batch that knows its place in a stack.
type Block struct {
	Batch
	Part  int
	First int64 // the number of rows before it in its part
	stack *Stack
}

// Read is Batch.Read by the stack's columns. A column that the part lacks is
// all missing.
func (b *Block) Read(want []Request, rows []int32, dst []Column) error {
	n := len(rows)
	if rows == nil {
		n = b.Rows()
	}
	own, ownDst := make([]Request, 0, len(want)), make([]Column, 0, len(want))
	for i, request := range want {
		request.Element = b.stack.columns[request.Column].elementIn[b.Part]
		request.Column = b.stack.columnIn(b.Part, request.Column)
		if request.Column >= 0 {
			own, ownDst = append(own, request), append(ownDst, dst[i])
		}
	}
	if len(own) > 0 {
		if err := b.Batch.Read(own, rows, ownDst); err != nil {
			return err
		}
	}
	for i, request := range want {
		if b.stack.columnIn(b.Part, request.Column) >= 0 {
			dst[i], ownDst = ownDst[0], ownDst[1:]
			if len(b.stack.Parts) > 1 {
				if err := b.conform(request, rows, &dst[i]); err != nil {
					return err
				}
			}
			continue
		}
		if b.stack.IsKey(request.Column) {
			if err := b.readKey(request, rows, &dst[i]); err != nil {
				return err
			}
			continue
		}
		dst[i].Reset(n)
		for row := range n {
			dst[i].Values[row] = math.NaN()
		}
	}
	return nil
}

// Fault returns the error for a bad cell of the block.
func (b *Block) Fault(column int, bad *BadCell) error {
	return b.stack.Fault(b.Part, b.Line(bad.Row), column, bad)
}

// Fault returns the error for a bad cell on a line of a part.
func (s *Stack) Fault(part int, line int64, column int, bad *BadCell) error {
	return fault.Cell(s.Parts[part].Name(), line, s.Names[column], bad.Value, bad.Problem)
}

// A BadCell is a cell that cannot be what its column needs.
type BadCell struct {
	Row     int
	Value   string
	Problem string // continues a sentence that starts with the value
}

// Scan works on a part's blocks in parallel, and consumes the results in
// order. Blocks can be asked only for the requests of want, and do not outlive
// their work.
func Scan[Out any](ctx context.Context, s *Stack, part int, want []Request, workers int,
	newWorker func() func(*Block) (Out, error), consume func(Out) error,
) ([]warning.Warning, error) {
	var notes []warning.Warning
	produce := func(ctx context.Context, emit func(*Block) error) (err error) {
		var first int64
		notes, err = ScanFor(ctx, s.Parts[part], s.InPart(part, want), func(batch Batch) error {
			block := &Block{Batch: batch, Part: part, First: first, stack: s}
			first += int64(batch.Rows())
			return emit(block)
		})
		return err
	}
	releasing := func() func(*Block) (Out, error) {
		work := newWorker()
		return func(b *Block) (Out, error) {
			defer b.Release()
			return work(b)
		}
	}
	err := parallel.Ordered(ctx, workers, produce, releasing, consume)
	return s.AddNotes(notes, part, want), err
}
