// Package dataset gives a table's columns their roles, joins its labels, and reads
// its rows by those roles.
package dataset

import (
	"context"

	"drss/internal/estimate/budget"
	"drss/internal/spec"
	"drss/internal/table"
)

// None stands where a position is absent.
const None = -1

// A Table is the input of a run, whose columns have been found.
type Table struct {
	Settings spec.Settings
	Stack    *table.Stack
	Layout   *Layout
	labels   *labelFile // nil without Settings.Labels
}

// Open checks the settings against the table's header, and loads the labels.
func Open(ctx context.Context, s spec.Settings, parts, labels []table.Part, limits *budget.Budget) (*Table, error) {
	stack, err := table.NewStack(parts)
	if err != nil {
		return nil, err
	}
	t := &Table{Settings: s, Stack: stack}
	t.Layout, err = newLayout(stack, s)
	if err == nil && s.Labels != "" {
		t.labels, err = t.loadLabels(ctx, labels, limits)
	}
	return t, err
}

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
