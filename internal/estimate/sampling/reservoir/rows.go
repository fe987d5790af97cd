// Package reservoir keeps a bounded sample of each class of a stream of rows: those with the smallest seeded
// hashes, and reserves of rare and extreme ones.
package reservoir

import (
	"slices"

	"drss/internal/table"
)

// A Class is a set of rows that is sampled, and dealt into folds, on its own.
type Class struct {
	Arm string // a level's key, or "" without a treatment
	// Labeled has a bit for each outcome that the rows have.
	Labeled uint32
}

// Rows holds the rows of a sample, in the order of the table.
type Rows struct {
	Classes []Class
	Sizes   []int // of the classes

	Class     []int32
	Part      []int32
	Row, Line []int64
	Y         [][]float64 // by outcome
	Columns   []table.Column
	// Crowded lists the reserves that were given up, for having too many cells.
	Crowded []ReserveOfClass

	index   map[Class]int32 // of the classes, once they are many
	trimmed int             // the size of the largest class after the last trim
}

// ClassIndex is a class's place in Classes, to which it adds a new one.
func (k *Rows) ClassIndex(class Class) int32 {
	const few = 8
	for c, known := range k.Classes[:min(few, len(k.Classes))] {
		if known.Labeled == class.Labeled && known.Arm == class.Arm {
			return int32(c)
		}
	}
	if c, known := k.index[class]; known {
		return c
	}
	if len(k.Classes) == few {
		k.index = map[Class]int32{}
	}
	if k.index != nil {
		k.index[class] = int32(len(k.Classes))
	}
	k.Classes, k.Sizes = append(k.Classes, class), append(k.Sizes, 0)
	return int32(len(k.Classes) - 1)
}

// Add adds a row without its cells. It takes the outcomes from position i of y.
func (k *Rows) Add(part int, row, line int64, class int32, y [][]float64, i int) {
	k.Class, k.Part = append(k.Class, class), append(k.Part, int32(part))
	k.Row, k.Line = append(k.Row, row), append(k.Line, line)
	if k.Y == nil {
		k.Y = make([][]float64, len(y))
	}
	for outcome, values := range y {
		k.Y[outcome] = append(k.Y[outcome], values[i])
	}
	k.Sizes[class]++
}

func (k *Rows) largestClass() int { return slices.Max(append([]int{0}, k.Sizes...)) }

// Grow makes room for more rows of the given number of columns.
func (k *Rows) Grow(rows, columns int) {
	if k.Columns == nil {
		k.Columns = make([]table.Column, columns)
	}
	for c := range k.Columns {
		k.Columns[c].Values = slices.Grow(k.Columns[c].Values, rows)
	}
	k.Class, k.Part = slices.Grow(k.Class, rows), slices.Grow(k.Part, rows)
	k.Row, k.Line = slices.Grow(k.Row, rows), slices.Grow(k.Line, rows)
}

// Emptied has no rows, and takes over k's memory.
func (k *Rows) Emptied() Rows {
	for c := range k.Columns {
		k.Columns[c].Reset(0)
	}
	for outcome := range k.Y {
		k.Y[outcome] = k.Y[outcome][:0]
	}
	return Rows{Class: k.Class[:0], Part: k.Part[:0], Row: k.Row[:0], Line: k.Line[:0], Y: k.Y,
		Columns: k.Columns}
}

// Append adds rows that come later in the table.
func (k *Rows) Append(later *Rows) {
	if len(later.Row) == 0 {
		return
	}
	before := len(k.Row)
	k.Crowded = append(k.Crowded, later.Crowded...)
	k.Grow(len(later.Row), len(later.Columns))
	for i, class := range later.Class {
		k.Add(int(later.Part[i]), later.Row[i], later.Line[i], k.ClassIndex(later.Classes[class]), later.Y, i)
	}
	for c, src := range later.Columns {
		dst := &k.Columns[c]
		dst.Values = append(dst.Values, src.Values...)
		if len(dst.Words) > 0 || len(src.Words) > 0 {
			dst.Words = append(dst.Words, make([]string, len(dst.Values)-len(dst.Words))...)
			copy(dst.Words[before:], src.Words)
		}
	}
}

// Overgrown reports whether a class has grown by a quarter past the limit, or past its size when it
// was last trimmed.
func (k *Rows) Overgrown(limit int) bool {
	settled := max(limit, k.trimmed)
	return k.largestClass()-settled > settled/4
}

// retain keeps the given rows, which ascend.
func (k *Rows) retain(rows []int32) {
	k.Class, k.Part = compact(k.Class, rows), compact(k.Part, rows)
	for outcome := range k.Y {
		k.Y[outcome] = compact(k.Y[outcome], rows)
	}
	k.Row, k.Line = compact(k.Row, rows), compact(k.Line, rows)
	for c := range k.Columns {
		column := &k.Columns[c]
		column.Values, column.Words = compact(column.Values, rows), compact(column.Words, rows)
	}
	clear(k.Sizes)
	for _, c := range k.Class {
		k.Sizes[c]++
	}
	k.trimmed = k.largestClass()
}

// compact moves the given elements, which ascend, to the front.
func compact[T any](values []T, rows []int32) []T {
	if len(values) == 0 {
		return values
	}
	for to, from := range rows {
		values[to] = values[from]
	}
	clear(values[len(rows):])
	return values[:len(rows)]
}
