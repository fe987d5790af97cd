// Package join holds the columns of a label file that derived columns read, and finds their cells by key.
package join

import (
	"context"
	"math"
	"slices"

	"drss/internal/table"
)

// A Join holds some columns of a file, with one row for each key.
type Join struct {
	// File is the file's name in messages.
	File string

	want  []table.Request // the key comes first
	cells []table.Column
	rows  map[string]int32
}

// Load reads the requested columns of the rows that have a value in any of them.
func Load(ctx context.Context, file *table.Stack, key int, want []table.Request) (*Join, error) {
	want = slices.Concat([]table.Request{{Column: key, AsText: true, Literal: true}}, want)
	j := &Join{File: file.Parts[0].Name(), want: want, cells: make([]table.Column, len(want)), rows: map[string]int32{}}
	cells := make([]table.Column, len(want))
	add := func(b *table.Block) error {
		err := b.Read(want, nil, cells)
		for i := 0; err == nil && i < b.Rows(); i++ {
			if problem := j.add(cells, i); problem != "" {
				err = b.Fault(key, &table.BadCell{Row: i, Value: cells[0].Text(i), Problem: problem})
			}
		}
		return err
	}
	newWorker := func() func(*table.Block) (struct{}, error) {
		return func(b *table.Block) (struct{}, error) { return struct{}{}, add(b) }
	}
	for part := range file.Parts {
		if _, err := table.Scan(ctx, file, part, want, 1, newWorker, func(struct{}) error { return nil }); err != nil {
			return nil, err
		}
	}
	return j, nil
}

// add takes row i, or says what is wrong with its key.
func (j *Join) add(cells []table.Column, i int) (problem string) {
	if !slices.ContainsFunc(cells[1:], func(c table.Column) bool { return !c.Missing(i) }) {
		return ""
	}
	key := table.IDKey(cells[0].Word(i))
	if key == "" {
		return "is missing, so this label belongs to no row; give its key"
	}
	row, seen := j.rows[key]
	for c := 1; c < len(cells); c++ {
		if !seen {
			j.cells[c].Append(&cells[c], i)
		} else if !merge(&j.cells[c], int(row), &cells[c], i) {
			return "is a duplicate key, with another outcome on an earlier line; keep one label for each key"
		}
	}
	if !seen {
		j.rows[key] = int32(len(j.rows))
	}
	return ""
}

// merge fills a gap of dst with a cell of src. It reports false if both have a value, and those differ.
func merge(dst *table.Column, at int, src *table.Column, i int) bool {
	switch {
	case src.Missing(i):
	case !dst.Missing(at):
		return table.LevelKey(dst.Text(at)) == table.LevelKey(src.Text(i))
	case math.IsNaN(src.Values[i]):
		dst.SetWord(at, src.Word(i))
	default:
		dst.Values[at] = src.Values[i]
	}
	return true
}

// Cells returns all that was loaded for a request.
func (j *Join) Cells(request table.Request) *table.Column {
	return &j.cells[1+slices.Index(j.want[1:], request)]
}

// Fill puts the file's cells into the gaps of dst, whose rows have these keys. It returns the first
// row on which the two differ, or -1.
func (j *Join) Fill(dst *table.Column, request table.Request, keys *table.Column) int {
	src := j.Cells(request)
	for i, key := range keys.Words {
		if row, found := j.rows[table.IDKey(key)]; found && !merge(dst, i, src, int(row)) {
			return i
		}
	}
	return -1
}
