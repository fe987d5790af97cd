package step

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/spec/option"
	"drss/internal/step/filter"
	"drss/internal/step/levels"
	"drss/internal/table"
	"drss/internal/warning"
)

// A Tally is what the steps saw of some parts.
type Tally struct {
	Filter filter.Counts
	Levels levels.Sightings
}

// Add takes over the tally of later parts.
func (t *Tally) Add(later Tally) {
	t.Filter.Add(later.Filter)
	t.Levels.Add(later.Levels)
}

// Tally is that of a part that has been scanned to its end.
func (s *Steps) Tally(part int) (t Tally) {
	if s.keep != nil {
		t.Filter = s.filters[part].Counts()
	}
	if s.watch != nil {
		t.Levels = s.watch.Sightings()
	}
	return t
}

// Inspect describes the table as the steps leave it.
func (s *Steps) Inspect(ctx context.Context, options table.InspectOptions) (*table.Profile, error) {
	stack, err := table.NewStack(s.Parts)
	if err != nil {
		return nil, err
	}
	profile, err := table.Inspect(ctx, stack, options)
	if err != nil {
		return nil, err
	}
	var all Tally
	for part := range s.Parts {
		all.Add(s.Tally(part))
	}
	warnings, err := s.Check(all)
	profile.Filter, profile.Warnings = s.Describe(all), append(profile.Warnings, warnings...)
	return profile, err
}

// Describe takes the tally of all parts, and returns nil without a filter.
func (s *Steps) Describe(t Tally) *table.Filter {
	if s.keep == nil {
		return nil
	}
	return &table.Filter{Where: s.recipe.Where, Read: t.Filter.Rows, Kept: t.Filter.Kept, Gaps: t.Filter.Gaps}
}

// Check takes the tally of all parts. It refuses a filter that left no rows, and reports levels that no
// row has and rows that were left out for a gap.
func (s *Steps) Check(t Tally) ([]warning.Warning, error) {
	if s.watch == nil {
		return nil, nil
	}
	counts := t.Filter
	noneLeft := counts.Kept == 0 && counts.Rows > 0
	warnings, err := s.watch.Check(t.Levels, noneLeft)
	gaps := fmt.Sprintf("%s had a gap in %s", text.Count(counts.Gaps, "row"), fault.List(slices.Sorted(maps.Keys(counts.GapsIn))))
	if len(counts.GapsIn) == 0 {
		gaps = text.Count(counts.Gaps, "row") + " had a gap"
	}
	switch {
	case err != nil:
		return nil, err
	case noneLeft && counts.Gaps > 0:
		return nil, fmt.Errorf("%s is true on none of the %s, and %s", option.Where, text.Count(counts.Rows, "row"), gaps)
	case noneLeft:
		return nil, fmt.Errorf("%s is true on none of the %s; drss inspect shows each column's range and levels",
			option.Where, text.Count(counts.Rows, "row"))
	case counts.Gaps > 0:
		warnings = append(warnings, warning.RowsSkipped.New("%s, so %s could not tell whether they belong, and they went "+
			"unused; to settle that, add \"or missing(x)\" or \"and not missing(x)\" to the condition", gaps, option.Where))
	}
	return warnings, nil
}
