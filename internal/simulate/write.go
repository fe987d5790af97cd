package simulate

import (
	"context"

	"drss/internal/base/parallel"
	"drss/internal/estimate/budget"
	"drss/internal/io/output"
	"drss/internal/table"
)

// Columns describes what Write writes.
func (d *Design) Columns() []output.Field {
	fields := make([]output.Field, len(d.Fields))
	for c, field := range d.Fields {
		fields[c] = output.Field{Name: field.Name, Text: d.text[c]}
	}
	return fields
}

// Write streams the first draw of a study with this seed, block by block. Its
// progress is in blocks.
func (d *Design) Write(ctx context.Context, seed uint64, workers int, rows output.Rows, progress func(budget.Progress)) error {
	// Drawing is faster than writing, so more workers would only hold more blocks.
	const mostWorkers, mostCells = 2, 1 << 20
	workers = min(workers, mostWorkers)
	if len(d.Fields)*table.BlockRows > mostCells {
		workers = 1
	}
	produce := func(_ context.Context, emit func(int64) error) error {
		for first := int64(0); first < d.N; first += table.BlockRows {
			if err := emit(first); err != nil {
				return err
			}
		}
		return nil
	}
	spare := make(chan *block, 2*workers+2)
	draw := func(first int64) (b *block, err error) {
		select {
		case b = <-spare:
		default:
			b = new(block)
		}
		b.reset(len(d.Fields), int(min(d.N, table.BlockRows)))
		d.appendBlock(b, seed, 0, first)
		return b, ctx.Err()
	}
	state := budget.Progress{Stage: stage, Total: (d.N + table.BlockRows - 1) / table.BlockRows}
	return parallel.Ordered(ctx, workers, produce, func() func(int64) (*block, error) { return draw }, func(b *block) error {
		err := rows.Write(b.columns)
		select {
		case spare <- b:
		default:
		}
		state.Done++
		progress(state)
		return err
	})
}
