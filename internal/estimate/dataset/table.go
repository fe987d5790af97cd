// Package dataset gives a table's columns their roles, joins its labels, and reads
// its rows by those roles.
package dataset

import (
	"context"
	"slices"

	"drss/internal/estimate/budget"
	"drss/internal/spec"
	"drss/internal/table"
)

// None stands where a position is absent.
const None = -1

// A Table is the input of a run, whose columns have been found.
type Table struct {
	Settings spec.Settings
	// Stack ends with the files of a reference sample, if there is one.
	Stack  *table.Stack
	Layout *Layout

	volunteerParts int
	labelStack     *table.Stack // nil without Settings.Labels
	labels         *labelFile
}

// Files are the opened inputs of a run.
type Files struct {
	Parts []table.Part
	// Labels and Reference are those that the settings of these names give.
	Labels, Reference []table.Part
}

// Open checks the settings against the table's header, and loads the labels.
func Open(ctx context.Context, command string, s spec.Settings, files Files, limits *budget.Budget) (*Table, error) {
	stack, err := table.NewStack(slices.Concat(files.Parts, files.Reference))
	t := &Table{Settings: s, Stack: stack}
	if s.Reference != "" {
		t.volunteerParts = len(files.Parts)
	}
	if err == nil && s.Labels != "" {
		t.labelStack, err = table.NewStack(files.Labels)
	}
	if err == nil {
		t.acceptLongRoundNames()
		t.Layout, err = t.newLayout(command)
	}
	if err == nil && s.Labels != "" {
		t.labels, err = t.loadLabels(ctx, limits)
	}
	return t, err
}

// HoldsVolunteers reports whether a part's rows are those that a reference sample is for.
func (t *Table) HoldsVolunteers(part int) bool { return part < t.volunteerParts }

// IsReference reports whether a part belongs to a reference sample.
func (t *Table) IsReference(part int) bool { return t.volunteerParts > 0 && part >= t.volunteerParts }

// Bytes is the size of all parts.
func (t *Table) Bytes() (total int64) {
	for _, part := range t.Stack.Parts {
		total += part.Size()
	}
	return total
}

// AllParts lists the position of every part.
func (t *Table) AllParts() []int {
	parts := make([]int, len(t.Stack.Parts))
	for i := range parts {
		parts[i] = i
	}
	return parts
}
