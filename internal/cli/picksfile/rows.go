package picksfile

import (
	"context"
	"errors"
	"io"
	"iter"

	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/table"
	"drss/internal/warning"
)

// A textTable is a file whose cells are all read as words.
type textTable struct {
	*table.Stack
	files *input.Files
	// incomplete is set once the reader has passed over something, such as a footer or a column.
	incomplete bool
}

func openTable(ctx context.Context, r io.Reader, opts cell.Options) (*textTable, error) {
	files, err := input.Open(ctx, []string{"-"}, r, opts)
	if err != nil {
		return nil, err
	}
	stack, err := table.NewStack(files.Parts)
	if err != nil {
		return nil, errors.Join(err, files.Close())
	}
	return &textTable{Stack: stack, files: files, incomplete: len(files.Parts) > 1}, nil
}

var errStopped = errors.New("no more rows are wanted")

// rows yields each row's words, by column, in memory that serves the next row too. An error comes last.
func (t *textTable) rows(ctx context.Context) iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		var want []table.Request
		for column := range t.Names {
			if t.Usable(column) == nil || t.Field(column).JSON {
				want = append(want, table.Request{Column: column, AsText: true, Literal: true})
			}
		}
		read := func(b *table.Block) ([]table.Column, error) {
			cells := make([]table.Column, len(want))
			return cells, b.Read(want, nil, cells)
		}
		row := make([]string, len(t.Names))
		notes, err := table.Scan(ctx, t.Stack, 0, want, 1, func() func(*table.Block) ([]table.Column, error) { return read },
			func(cells []table.Column) error {
				if len(cells) == 0 {
					return nil
				}
				for i := range cells[0].Values {
					for k, request := range want {
						row[request.Column] = cells[k].Word(i)
					}
					if !yield(row, nil) {
						return errStopped
					}
				}
				return nil
			})
		t.incomplete = t.incomplete || len(want) < len(t.Names) || warning.RowsSkipped.In(notes)
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, err)
		}
	}
}
