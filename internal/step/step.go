// Package step applies the steps that change a table's rows: filters and derived columns. Each step is a
// package below this one that wraps a table.Part, so no reader or estimand knows of it.
package step

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"drss/internal/base/fault"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/step/derive"
	"drss/internal/step/expr"
	"drss/internal/step/filter"
	"drss/internal/step/levels"
	"drss/internal/table"
)

// A Recipe says which steps to take.
type Recipe struct {
	// Where holds conditions, and Derive definitions as NAME=EXPR.
	Where, Derive []string
	DateOrder     string
	Workers       int
	// SeparateSamples says that the files are samples of one population, so each needs the filter's columns.
	SeparateSamples bool

	// Labels may be nil. Derived columns can read it, by the key ID.
	Labels *table.Stack
	ID     string
	// Outcomes names the columns for which that file also fills the gaps of the table's own columns.
	Outcomes []string
}

// RecipeOf returns the steps that the settings ask for, without a label file.
func RecipeOf(s *spec.Settings, workers int) Recipe {
	return Recipe{Where: s.Where, Derive: s.Derive, DateOrder: s.DateOrder, ID: s.ID, Workers: workers}
}

// Steps are a recipe's, applied to some parts.
type Steps struct {
	// Parts have every step, and Unfiltered all but the filter. Unpacked have the rows of Parts, in
	// batches that know the rows left out. All three have the same columns.
	Parts, Unfiltered, Unpacked []table.Part

	recipe  Recipe
	derived derive.Columns
	keep    *expr.Program // nil without a filter
	filters []*filter.Part
	watch   *levels.Watch
}

// Apply compiles a recipe, for which it reads the first rows of the columns that are named.
func Apply(ctx context.Context, parts []table.Part, r Recipe) (*Steps, error) {
	s := &Steps{Parts: parts, Unfiltered: parts, Unpacked: parts, recipe: r}
	if len(r.Where)+len(r.Derive) == 0 {
		return s, nil
	}
	stack, err := table.NewStack(parts)
	if err != nil {
		return nil, err
	}
	s.derived.Stack = stack
	scope := newScope(ctx, stack, r)
	for _, definition := range r.Derive {
		if err := s.define(scope, definition); err != nil {
			return nil, err
		}
	}
	if err := s.compileFilter(scope); err != nil {
		return nil, err
	}
	s.watch = levels.NewWatch(stack, s.levels())
	if err := s.joinLabels(ctx); err != nil {
		return nil, err
	}
	s.wrap()
	return s, nil
}

func (s *Steps) define(scope *expr.Scope, definition string) error {
	name, text, found := strings.Cut(definition, "=")
	name = norm.NFC.String(strings.TrimSpace(name))
	if !found || name == "" || strings.HasPrefix(text, "=") || strings.ContainsAny(name[len(name)-1:], "<>!") {
		return fault.Usage("%s takes NAME=EXPR, as in gain=after-before, and %s has no name", option.Derive,
			fault.Quote(definition))
	}
	_, inTable := s.derived.Stack.Lookup(name)
	if inTable || s.column(name) != nil {
		return fault.Usage("%s: there is a column %s already; choose another name", option.Derive, fault.Quote(name))
	}
	parsed, err := expr.Parse(option.Derive.String()+" "+name, text, scope.Names)
	if err != nil {
		return err
	}
	program, err := scope.Derive(name, parsed)
	s.derived.List = append(s.derived.List, derive.Column{Name: name, Program: program})
	return err
}

func (s *Steps) compileFilter(scope *expr.Scope) (err error) {
	if len(s.recipe.Where) == 0 {
		return nil
	}
	conditions := make([]*expr.Expr, len(s.recipe.Where))
	for i, text := range s.recipe.Where {
		if conditions[i], err = expr.Parse(option.Where.String(), text, scope.Names); err != nil {
			return err
		}
	}
	if s.keep, err = scope.Filter(conditions); err != nil {
		return err
	}
	for _, column := range s.keep.Columns {
		if column.Index < 0 {
			return fault.Usage("%s reads %s, which is in the label file, so it could keep only rows with a label; "+
				"filter on columns that every row has", option.Where, fault.Quote(column.Name))
		}
		if file := s.derived.Stack.Lacking(column.Index); file != "" && s.recipe.SeparateSamples {
			return fault.Usage("%s has no column %s, which %s needs in both samples, since they must be of the same "+
				"population", file, fault.Quote(column.Name), option.Where)
		}
	}
	return nil
}

func (s *Steps) levels() (all []expr.Level) {
	for _, p := range s.programs() {
		all = append(all, p.Levels...)
	}
	return all
}

// wrap puts the filter first, so that nothing is derived for the rows that it leaves out.
func (s *Steps) wrap() {
	s.Parts, s.Unfiltered, s.Unpacked = nil, nil, nil
	for i, file := range s.derived.Stack.Parts {
		part := s.watch.Wrap(i)
		unpacked := part
		if s.keep != nil {
			s.filters = append(s.filters, filter.Wrap(part, s.derived.Stack, i, s.keep, s.recipe.Workers))
			part, unpacked = s.filters[i], s.filters[i].Unpacked()
		}
		s.Parts = append(s.Parts, s.derived.Wrap(part, i))
		s.Unfiltered = append(s.Unfiltered, s.derived.Wrap(file, i))
		s.Unpacked = append(s.Unpacked, s.derived.Wrap(unpacked, i))
	}
}

func (s *Steps) column(name string) *derive.Column {
	at := slices.IndexFunc(s.derived.List, func(c derive.Column) bool { return strings.EqualFold(c.Name, name) })
	if at < 0 {
		return nil
	}
	return &s.derived.List[at]
}

// IsDerived reports whether a column is in no file.
func (s *Steps) IsDerived(name string) bool { return s.column(name) != nil }

// Sources names the files' columns that a column's values come from. A file's column is its own source.
func (s *Steps) Sources(name string) []string {
	if column := s.column(name); column != nil {
		return sourcesOf(column.Program)
	}
	return []string{name}
}

// TestsForGaps reports whether a derived column asks missing() about one of its sources.
func (s *Steps) TestsForGaps(name, source string) bool {
	column := s.column(name)
	return column != nil && slices.ContainsFunc(column.Tested, func(c *expr.Column) bool { return c.Name == source })
}

// A Reading says how expressions read a column. As text, it goes by its value labels.
type Reading struct{ Used, AsText, AsCodes, AsTruth bool }

// ReadingOf says how the expressions read a file's column.
func (s *Steps) ReadingOf(name string) (r Reading) {
	isNamed := func(c *expr.Column) bool { return c.Name == name }
	for _, p := range s.programs() {
		for i, input := range p.Inputs {
			if isNamed(p.Columns[i]) {
				r.Used, r.AsText = true, r.AsText || input.AsText
			}
		}
		r.AsCodes = r.AsCodes || slices.ContainsFunc(p.AsCodes, isNamed)
		r.AsTruth = r.AsTruth || slices.ContainsFunc(p.AsTruths, isNamed)
	}
	return r
}

func (s *Steps) programs() (all []*expr.Program) {
	for _, column := range s.derived.List {
		all = append(all, column.Program)
	}
	if s.keep != nil {
		all = append(all, s.keep)
	}
	return all
}

// Stack sees the parts as one table. It has a column for each element of a list that an expression reads.
func (s *Steps) Stack() (*table.Stack, error) {
	stack, err := table.NewStack(s.Parts)
	if err != nil {
		return nil, err
	}
	for _, p := range s.programs() {
		for _, name := range sourcesOf(p) {
			stack.Lookup(name)
		}
	}
	return stack, nil
}

// FilterSources names the files' columns that the filter reads.
func (s *Steps) FilterSources() []string {
	if s.keep == nil {
		return nil
	}
	return sourcesOf(s.keep)
}

func sourcesOf(program *expr.Program) (names []string) {
	for _, column := range program.Columns {
		if !slices.Contains(names, column.Name) {
			names = append(names, column.Name)
		}
	}
	return names
}
