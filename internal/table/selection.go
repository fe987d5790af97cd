package table

import (
	"errors"
	"slices"
)

// A Selection is some rows of a batch, numbered from 0, with the columns that are already decoded.
type Selection struct {
	Batch
	// Chosen ascends, or is nil for every row.
	Chosen []int32
	// Cells holds the chosen rows of each request in Held.
	Held  []Request
	Cells []Column

	// Once the batch is released: each row's line, and why a request in Held has no cells.
	lines    []int64
	failures map[Request]error
}

// Rows is the number of chosen rows.
func (s *Selection) Rows() int {
	if s.Chosen == nil {
		return s.Batch.Rows()
	}
	return len(s.Chosen)
}

// Row is the position in the batch of a chosen row.
func (s *Selection) Row(row int) int {
	if s.Chosen == nil {
		return row
	}
	return int(s.Chosen[row])
}

// Line implements Batch.
func (s *Selection) Line(row int) int64 {
	if s.lines != nil {
		return s.lines[row]
	}
	return s.Batch.Line(s.Row(row))
}

// Read copies the columns that are held, and has the batch decode the others.
func (s *Selection) Read(want []Request, rows []int32, dst []Column) error {
	var fresh []Request
	var places []int
	var cells []Column
	for i, request := range want {
		if err := s.failures[request]; err != nil {
			return err
		}
		if at := slices.Index(s.Held, request); at >= 0 {
			dst[i].Gather(&s.Cells[at], rows)
		} else {
			fresh, places, cells = append(fresh, request), append(places, i), append(cells, dst[i])
		}
	}
	if fresh == nil {
		return nil
	}
	if s.lines != nil {
		return errors.New("a column was read in a way that its scan did not ask for")
	}
	err := s.Batch.Read(fresh, s.inBatch(rows), cells)
	for k, i := range places {
		dst[i] = cells[k]
	}
	return err
}

func (s *Selection) inBatch(rows []int32) []int32 {
	switch {
	case rows == nil:
		return s.Chosen
	case s.Chosen == nil:
		return rows
	case len(rows) > 0 && int(rows[len(rows)-1]-rows[0]) == len(rows)-1:
		return s.Chosen[rows[0]:][:len(rows)]
	}
	own := make([]int32, len(rows))
	for i, row := range rows {
		own[i] = s.Chosen[row]
	}
	return own
}

// Detach decodes want into cells and releases the batch, after which only want can be read.
// A column's error waits until it is read.
func (s *Selection) Detach(want []Request, cells []Column) {
	if s.Read(want, nil, cells) != nil {
		s.failures = map[Request]error{}
		for i, request := range want {
			s.failures[request] = s.Read(want[i:i+1], nil, cells[i:i+1])
		}
	}
	lines := make([]int64, s.Rows())
	for row := range lines {
		lines[row] = s.Line(row)
	}
	s.Batch.Release()
	s.Batch, s.Held, s.Cells, s.lines = nil, want, cells, lines
}

// Release implements Batch.
func (s *Selection) Release() {
	if s.lines == nil {
		s.Batch.Release()
	}
}

// Gather makes c a copy of the given rows of src, or of all if rows is nil. With rows, src may be c.
func (c *Column) Gather(src *Column, rows []int32) {
	c.Values, c.Sign = gather(c.Values, src.Values, rows), src.Sign
	if len(src.Words) == 0 {
		c.Words = c.Words[:0]
		return
	}
	c.Words = gather(c.Words, src.Words, rows)
	if !slices.ContainsFunc(c.Words, func(word string) bool { return word != "" }) {
		c.Words = c.Words[:0]
	}
}

func gather[T any](dst, src []T, rows []int32) []T {
	if rows == nil {
		return append(dst[:0], src...)
	}
	dst = slices.Grow(dst[:0], len(rows))[:len(rows)]
	for i, row := range rows {
		dst[i] = src[row]
	}
	return dst
}
