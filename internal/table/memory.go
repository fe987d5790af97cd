package table

import (
	"context"
	"math"

	"drss/internal/warning"
)

// InMemory is a part whose columns, all of one length, are already decoded.
type InMemory struct {
	Title   string
	Header  []Field
	Columns []Column
}

// Name implements Part.
func (m *InMemory) Name() string { return m.Title }

// Fields implements Part.
func (m *InMemory) Fields() []Field { return m.Header }

// Size implements Part, in rows.
func (m *InMemory) Size() int64 { return int64(len(m.Columns[0].Values)) }

// Scan implements Part.
func (m *InMemory) Scan(_ context.Context, _ []int, emit func(Batch) error) ([]warning.Warning, error) {
	for first, n := 0, int(m.Size()); first < n; first += BlockRows {
		if err := emit(memoryBatch{m, first, min(BlockRows, n-first)}); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

type memoryBatch struct {
	part        *InMemory
	first, rows int
}

func (b memoryBatch) Rows() int          { return b.rows }
func (b memoryBatch) Bytes() int64       { return int64(b.rows) }
func (b memoryBatch) Line(row int) int64 { return int64(b.first + row + 1) }
func (b memoryBatch) Release()           {}

func (b memoryBatch) Read(want []Request, rows []int32, dst []Column) error {
	for j, request := range want {
		src, to := &b.part.Columns[request.Column], &dst[j]
		to.Reset(0)
		switch {
		case rows != nil:
			for _, row := range rows {
				to.Append(src, b.first+int(row))
			}
		case len(src.Words) > 0:
			to.Words = append(to.Words, src.Words[b.first:b.first+b.rows]...)
			fallthrough
		default:
			to.Values = append(to.Values, src.Values[b.first:b.first+b.rows]...)
		}
		if request.AsText {
			for i, v := range to.Values {
				if !math.IsNaN(v) {
					to.SetWord(i, FormatNumber(v))
				}
			}
		}
	}
	return nil
}
