package simulate

import (
	"context"

	"drss/internal/estimate"
	"drss/internal/parallel"
	"drss/internal/table"
)

// Write streams the first draw of a study with this seed, block by block.
func (d *Design) Write(ctx context.Context, seed uint64, workers int, rows estimate.RowWriter) error {
	produce := func(_ context.Context, emit func(int64) error) error {
		for first := int64(0); first < d.N; first += table.BlockRows {
			if err := emit(first); err != nil {
				return err
			}
		}
		return nil
	}
	draw := func(first int64) ([]table.Column, error) {
		b := block{columns: make([]table.Column, len(d.Fields))}
		for c := range b.columns {
			b.columns[c].Values = make([]float64, 0, table.BlockRows)
		}
		d.appendBlock(&b, seed, 0, first)
		return b.columns, nil
	}
	fields := make([]estimate.RowField, len(d.Fields))
	for c, field := range d.Fields {
		fields[c] = estimate.RowField{Name: field.Name, Text: d.text[c]}
	}
	if err := rows.Start(fields); err != nil {
		return err
	}
	return parallel.Ordered(ctx, workers, produce, func() func(int64) ([]table.Column, error) { return draw }, rows.Write)
}
