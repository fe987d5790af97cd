// Package dataset gives a table's columns their roles, joins its labels, and reads
// its rows by those roles.
package dataset

import (
	"context"
	"slices"

	"drss/internal/estimate/budget"
	"drss/internal/estimate/dataset/label"
	"drss/internal/estimate/dataset/rounds"
	"drss/internal/estimate/design"
	"drss/internal/estimate/tuning"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/step"
	"drss/internal/table"
)

// None stands where a position is absent.
const None = -1

// A Request is everything but the files that decides how a table is read.
type Request struct {
	Settings spec.Settings
	Needs    Needs
	Design   design.Design
	Tuning   *tuning.Constants
}

// A Table is the input of a run, whose columns have been found.
type Table struct {
	Request
	// Stack holds the files of the input, and then any that the design adds.
	Stack  *table.Stack
	Layout *Layout
	// Steps have filtered the stack's files, and derived some of its columns.
	Steps *step.Steps

	inputParts int
	labelStack *table.Stack // nil without Settings.Labels
	labels     *label.File
}

// Files are the opened inputs of a run.
type Files struct {
	Parts []table.Part
	// Further holds those that Settings.Files name, by their option.
	Further map[option.Name][]table.Part
}

// Stacked lists the parts whose rows make the table: the input's, and then the design's.
func (f Files) Stacked() []table.Part {
	parts := slices.Clone(f.Parts)
	for _, file := range new(spec.Settings).Files() {
		if file.Option != option.Labels {
			parts = append(parts, f.Further[file.Option]...)
		}
	}
	return parts
}

// Open checks the settings against the table's header, and loads the labels.
func Open(ctx context.Context, request Request, files Files, limits *budget.Budget) (*Table, error) {
	t := &Table{Request: request, inputParts: len(files.Parts)}
	joins := t.Settings.Labels != ""
	var err error
	if joins {
		t.labelStack, err = table.NewStack(files.Further[option.Labels])
	}
	if err == nil {
		err = t.applySteps(ctx, files.Stacked(), limits.Workers)
	}
	if err == nil {
		rounds.AcceptLongNames(t.Stack, &t.Settings)
		t.Layout, err = t.newLayout()
	}
	if err == nil && joins {
		t.labels, err = label.Load(ctx, t.labelJoin(), limits)
	}
	return t, err
}

// SourceOf says what the rows of a part are.
func (t *Table) SourceOf(part int) design.Source {
	input, added := t.Design.Sources()
	if part < t.inputParts {
		return input
	}
	return added
}

// SeparateSamples reports whether the files are different samples of the population, and not parts of one.
func (t *Table) SeparateSamples() bool {
	input, added := t.Design.Sources()
	return input != added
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
