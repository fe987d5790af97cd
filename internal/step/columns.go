package step

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/spec/option"
	"drss/internal/step/derive"
	"drss/internal/step/expr"
	"drss/internal/step/join"
	"drss/internal/table"
)

// newScope finds a name in the table, or else in the label file, whose columns have negative numbers.
func newScope(ctx context.Context, stack *table.Stack, r Recipe) *expr.Scope {
	known, names := map[int]*expr.Column{}, stack.Names
	if r.Labels != nil {
		names = num.Distinct(slices.Concat(names, r.Labels.Names))
	}
	find := func(name string) (column *expr.Column, err error) {
		index, inTable := stack.Lookup(name)
		inLabels, labeled := r.inLabels(name)
		switch {
		case !inTable && !labeled:
			return nil, nil
		case !inTable:
			index = -1 - inLabels
		}
		if known[index] != nil {
			return known[index], nil
		}
		if inTable {
			column, err = describe(ctx, stack, index, r.DateOrder)
		}
		// A table may keep an empty column for the labels.
		if err == nil && labeled && (!inTable || column.Kind == table.Empty) {
			column, err = describe(ctx, r.Labels, inLabels, r.DateOrder)
		}
		if err != nil {
			return nil, err
		}
		if inTable {
			column.Name = stack.Names[index]
		}
		column.Index, known[index] = index, column
		return column, nil
	}
	return &expr.Scope{Names: names, Find: find}
}

func describe(ctx context.Context, stack *table.Stack, column int, dateOrder string) (*expr.Column, error) {
	if err := stack.Usable(column); err != nil {
		return nil, err
	}
	preview, err := stack.Preview(ctx, column, dateOrder)
	return &expr.Column{Name: stack.Names[column], Preview: preview}, err
}

func (r Recipe) inLabels(name string) (column int, found bool) {
	if r.Labels == nil {
		return -1, false
	}
	return r.Labels.Lookup(name)
}

// joinLabels loads the label file's columns that derived columns read.
func (s *Steps) joinLabels(ctx context.Context) (err error) {
	var want []table.Request
	var columns []*expr.Column
	for k := range s.derived.List {
		derived := &s.derived.List[k]
		if err := s.findJoined(derived); err != nil {
			return err
		}
		for i, input := range derived.Inputs {
			inLabels, joined := derived.Joined[input.Column]
			input.Column = inLabels
			if joined && !slices.Contains(want, input) {
				want, columns = append(want, input), append(columns, derived.Columns[i])
			}
		}
	}
	if want == nil {
		return nil
	}
	key, err := s.recipe.Labels.FindKey(s.recipe.ID)
	if err != nil {
		return fault.Usage("%s: %w", option.Labels, err)
	}
	if s.derived.Key, err = s.derived.Stack.FindKey(s.recipe.ID); err != nil {
		return fault.Usage("%s must be in the table itself, for %s to read the label file: %w", option.ID, option.Derive, err)
	}
	if s.derived.Labels, err = join.Load(ctx, s.recipe.Labels, key, want); err != nil {
		return err
	}
	for i, request := range want {
		if request.AsText {
			s.watch.Note(columns[i], s.derived.Labels.Cells(request))
		}
	}
	return nil
}

func (s *Steps) findJoined(derived *derive.Column) error {
	isOutcome := slices.ContainsFunc(s.recipe.Outcomes, func(name string) bool {
		return strings.EqualFold(strings.TrimSpace(name), derived.Name)
	})
	derived.Joined = map[int]int{}
	for _, column := range derived.Columns {
		inLabels, found := s.recipe.inLabels(column.Name)
		if !found || column.Index >= 0 && !isOutcome {
			continue
		}
		if own := s.recipe.Labels.Field(inLabels).ValueLabels; len(own) > 0 && !maps.Equal(own, column.Field.ValueLabels) {
			return fmt.Errorf("column %s has other value labels in %s than in the table; code it alike in both",
				fault.Quote(column.Name), s.recipe.Labels.Parts[0].Name())
		}
		derived.Joined[column.Index] = inLabels
	}
	return nil
}

// Joined lists the label file's columns that a derived column reads.
func (s *Steps) Joined(name string) []int {
	if column := s.column(name); column != nil {
		return slices.Sorted(maps.Values(column.Joined))
	}
	return nil
}
