// Package table defines typed column blocks, and turns them into the numeric
// design that learners train on. It knows nothing of file formats.
package table

import (
	"context"

	"drss/internal/warning"
)

// BlockRows is the number of rows in every batch of a part but its last. Sums
// are taken block by block, so changing it changes the last bits of results.
const BlockRows = 2048

// A Part is one input file, which can be read any number of times. It holds
// no open file and little memory between scans.
type Part interface {
	// Name is the part's name in messages.
	Name() string
	// Fields describes the columns. Their names are trimmed and in Unicode
	// normal form C, and may be empty or repeated.
	Fields() []Field
	// Size is the sum of its batches' Bytes, or close to it.
	Size() int64
	// Scan calls emit with each batch in order, on one goroutine, and stops at
	// emit's first error. Batches can be asked only for the given columns.
	// Empty rows, titles and footers are in no batch.
	Scan(ctx context.Context, columns []int, emit func(Batch) error) ([]warning.Warning, error)
}

// A Batch is a run of rows that may not be decoded yet. Different batches may
// be read at the same time, also after Scan has returned.
type Batch interface {
	Rows() int
	// Bytes is how much of the stored file the batch accounts for.
	Bytes() int64
	// Line is where a user finds the row: its line in a text file, its row in
	// a sheet, or else its position counted from 1.
	Line(row int) int64
	// Read decodes want[i] into dst[i], reusing its memory. It decodes the
	// given rows, which ascend, or every row if rows is nil. A column may be
	// wanted twice, and the requests come in any order.
	Read(want []Request, rows []int32, dst []Column) error
	// Release gives the batch's memory back for reuse.
	Release()
}

// A Request asks for one column of a batch.
type Request struct {
	Column int
	// AsText asks for every cell as a word, for keys and categories. Text keeps
	// its spelling; stored numbers, truth values and dates are spelled out
	// exactly, as in 12, 0.5, true and 2024-01-31.
	AsText bool
	// Literal keeps marks such as NA as words where the field is declared as
	// text. It is for keys, groups and covariates, where NA may be a name.
	Literal bool
	// Element asks for what lies at this path, such as 0.cost, within a column that has Elements.
	Element string
}

// A Field describes one column of a part.
type Field struct {
	Name string
	// Path holds the keys of a nested field, which Name joins with dots.
	Path []string
	// Date is set where the format stores dates, which are read as days since
	// 1970-01-01. Dates in text are read as words.
	Date bool
	// Text is set where the format declares the column as text. Digits with a
	// leading zero are then words.
	Text        bool
	ValueLabels ValueLabels
	TextLabels  TextLabels
	// MissingLabels holds the labels that were named as missing, by their codes as text. The part has
	// gaps in their place, and so must a file that shares its codes.
	MissingLabels TextLabels
	// Disputed is set by a stack whose parts' value labels form no single scale.
	Disputed bool
	// Unit is what a row under the header gives, such as kg. Sign is the percent
	// or currency sign of the first rows.
	Unit, Sign string
	// Unreadable says why the column cannot be read, such as "it is a list".
	Unreadable string
	// JSON says that the column, though unreadable, can be asked for as the text of its JSON.
	JSON bool
	// Elements has the ElementPattern of each value within the column's lists, and whether that is text.
	Elements map[string]bool
	// Storage is Undeclared where the format has no types, or where a stack's parts differ in it.
	Storage Storage
}
