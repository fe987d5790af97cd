package estimate

import (
	"context"
	"fmt"
	"slices"

	"drss/internal/fault"
	"drss/internal/table"
)

// Labeled is a fully labeled table in memory. Its first column is the outcome,
// as numbers.
type Labeled struct {
	table.InMemory
	// Covariates names the columns that a run on the table would use. Resampling
	// repeats rows, after which an ID would no longer look like one.
	Covariates []string
	Warnings   []Warning
}

// ReadLabeled reads the outcome, the covariates, the strata and any further
// columns of a table in which every row has a label.
func ReadLabeled(ctx context.Context, in Input, further []string) (*Labeled, error) {
	in.Settings.FitRows = AllRows
	j, err := Prepare(ctx, in)
	if err != nil {
		return nil, err
	}
	wanted := []int{j.layout.at[roleOutcome]}
	if j.layout.has(roleStrata) {
		wanted = append(wanted, j.layout.at[roleStrata])
	}
	for _, name := range further {
		column, _ := j.stack.Lookup(name)
		if err := j.stack.Usable(column); err != nil {
			return nil, err
		}
		wanted, j.layout.want = append(wanted, len(j.layout.want)), append(j.layout.want, table.Request{Column: column})
	}
	sample, err := j.Sample(ctx, j.allParts())
	if err != nil {
		return nil, err
	}
	cells := slices.Clone(sample.Kept.Columns)
	for c := range cells { // encoding fills gaps in place
		cells[c].Values, cells[c].Words = slices.Clone(cells[c].Values), slices.Clone(cells[c].Words)
	}
	d, err := j.newDesign(sample)
	if err != nil {
		return nil, err
	}
	if d.data.Labeled < d.data.Rows {
		return nil, fmt.Errorf("%s of %s have no value of %s; a rehearsal needs the true mean, so use a table in which every row is labeled",
			count(d.data.Rows-d.data.Labeled, "row"), j.Parts[0].Name(), fault.Quote(j.Settings.Outcome))
	}
	cells[wanted[0]] = table.Column{Values: d.y}
	l := &Labeled{Covariates: d.data.Covariates, Warnings: d.warnings}
	for _, at := range slices.Concat(wanted[:1], d.covariates.At, wanted[1:]) {
		column := j.layout.want[at].Column
		field := table.Field{Name: j.stack.Names[column], Date: j.stack.Field(column).Date}
		if !slices.ContainsFunc(l.Header, func(known table.Field) bool { return known.Name == field.Name }) {
			l.Header, l.Columns = append(l.Header, field), append(l.Columns, cells[at])
		}
	}
	return l, nil
}
