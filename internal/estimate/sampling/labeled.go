package sampling

import (
	"context"
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/dataset"
	"drss/internal/table"
	"drss/internal/warning"
)

// Labeled is a fully labeled table in memory. Its first column is the outcome,
// as numbers.
type Labeled struct {
	table.InMemory
	// Covariates names the columns that a run on the table would use. Resampling
	// repeats rows, after which an ID would no longer look like one.
	Covariates []string
	Warnings   []warning.Warning
	Filter     *table.Filter
}

// ReadLabeled reads the outcome, the covariates, the strata and any further
// columns of a table in which every row has a label. The sampler must keep all rows.
func (p *Sampler) ReadLabeled(ctx context.Context, further []string) (*Labeled, error) {
	if len(p.Layout.Outcomes) > 1 {
		return nil, fault.Usage("a rehearsal takes one outcome, not %s", fault.Quote(p.Settings.Outcome))
	}
	wanted := []int{p.Layout.At[dataset.RoleOutcome]}
	if p.Layout.Has(dataset.RoleStrata) {
		wanted = append(wanted, p.Layout.At[dataset.RoleStrata])
	}
	for _, name := range further {
		column, _ := p.Stack.Lookup(name)
		if err := p.Stack.Usable(column); err != nil {
			return nil, err
		}
		wanted, p.Layout.Want = append(wanted, len(p.Layout.Want)), append(p.Layout.Want, table.Request{Column: column})
	}
	sample, err := p.Sample(ctx, p.AllParts())
	if err != nil {
		return nil, err
	}
	cells := slices.Clone(sample.Kept.Columns)
	for c := range cells { // encoding fills gaps in place
		cells[c].Values, cells[c].Words = slices.Clone(cells[c].Values), slices.Clone(cells[c].Words)
	}
	d, err := p.NewFitSample(sample)
	if err != nil {
		return nil, err
	}
	if d.Data.Labeled < d.Data.Rows {
		return nil, fmt.Errorf("%s of %s have no value of %s; a rehearsal needs the true mean, "+
			"so use a table in which every row is labeled",
			text.Count(d.Data.Rows-d.Data.Labeled, "row"), p.Stack.Parts[0].Name(), fault.Quote(p.Settings.Outcome))
	}
	cells[wanted[0]] = table.Column{Values: d.Y}
	l := &Labeled{Covariates: d.Data.Covariates, Warnings: d.Warnings, Filter: d.Data.Filter}
	for _, at := range slices.Concat(wanted[:1], d.Covariates.At, wanted[1:]) {
		column := p.Layout.Want[at].Column
		field := table.Field{Name: p.Stack.Names[column], Date: p.Stack.Field(column).Date}
		if at != wanted[0] {
			field.Text, field.ValueLabels = p.Stack.Field(column).Text, p.Stack.Field(column).ValueLabels
		}
		if !slices.ContainsFunc(l.Header, func(known table.Field) bool { return known.Name == field.Name }) {
			l.Header, l.Columns = append(l.Header, field), append(l.Columns, cells[at])
		}
	}
	return l, nil
}
