package table

import (
	"context"
	"slices"

	"drss/internal/warning"
)

// A Wrapper is a part that is made from another, and that gains from knowing how its columns will be read.
type Wrapper interface {
	Part
	// ScanFor is Scan, whose batches can be asked only for the given requests.
	ScanFor(ctx context.Context, want []Request, emit func(Batch) error) ([]warning.Warning, error)
}

// ScanFor scans any part for the given requests.
func ScanFor(ctx context.Context, part Part, want []Request, emit func(Batch) error) ([]warning.Warning, error) {
	if wrapper, ok := part.(Wrapper); ok {
		return wrapper.ScanFor(ctx, want, emit)
	}
	var columns []int
	for _, request := range want {
		columns = append(columns, request.Column)
	}
	slices.Sort(columns)
	return part.Scan(ctx, slices.Compact(columns), emit)
}

// EveryReading lists all the ways in which the columns can be asked for.
func EveryReading(columns []int) (want []Request) {
	for _, column := range columns {
		for _, asText := range []bool{false, true} {
			want = append(want, Request{Column: column, AsText: asText}, Request{Column: column, AsText: asText, Literal: true})
		}
	}
	return want
}

// A Filter says which of a table's rows were kept.
type Filter struct {
	Where []string `json:"where"`
	Read  int64    `json:"rows_read"`
	Kept  int64    `json:"rows_kept"`
	// Gaps counts the rows that were left out because the condition was neither true nor false.
	Gaps int64 `json:"rows_with_gaps"`
	// DesignUnits, unless 0, is the number of rows or clusters in the design of which the kept rows are a domain.
	DesignUnits int64 `json:"design_units,omitempty"`
}

// A Filtered batch lacks some rows of its file.
type Filtered interface {
	Batch
	// Position is the place of a row among all of the file's, counted from 0.
	Position(row int) int64
	// Unfiltered returns the file's batch of which this is all that remains, and that batch's position.
	// It returns nil if the rows were gathered from several.
	Unfiltered() (b Batch, first int64)
}

// Position is the place of a row among all of its file's, counted from 0.
func (b *Block) Position(row int) int64 {
	if filtered, ok := b.Batch.(Filtered); ok {
		return filtered.Position(row)
	}
	return b.First + int64(row)
}

// Unfiltered is the block with the rows that a filter left out, or nil if it no longer has them.
func (b *Block) Unfiltered() *Block {
	filtered, ok := b.Batch.(Filtered)
	if !ok {
		return b
	}
	batch, first := filtered.Unfiltered()
	if batch == nil {
		return nil
	}
	return &Block{Batch: batch, Part: b.Part, First: first, stack: b.stack}
}

// Over returns the stack's columns over other parts, which have the same fields as its own.
func (s *Stack) Over(parts []Part) *Stack {
	other := *s
	other.Parts = parts
	return &other
}

// Block lets a batch of one of the stack's parts be read by the stack's columns.
func (s *Stack) Block(part int, b Batch) *Block { return &Block{Batch: b, Part: part, stack: s} }

// InPart turns requests for the stack's columns into those for a part's own, each once.
func (s *Stack) InPart(part int, want []Request) (own []Request) {
	seen := map[Request]bool{}
	for _, request := range want {
		for _, member := range s.Members(request.Column) {
			request.Column, request.Element = s.columnIn(part, member), s.columns[member].elementIn[part]
			if request.Column >= 0 && !seen[request] {
				own, seen[request] = append(own, request), true
			}
		}
	}
	return own
}

// AddNotes adds the warnings about how a part's columns were matched with those of other parts.
func (s *Stack) AddNotes(notes []warning.Warning, part int, want []Request) []warning.Warning {
	for _, request := range want {
		if note, ok := s.columns[request.Column].notes[part]; ok && !slices.Contains(notes, note) {
			notes = append(slices.Clip(notes), note)
		}
	}
	return notes
}
