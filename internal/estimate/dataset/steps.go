package dataset

import (
	"context"
	"slices"
	"strings"

	"drss/internal/fault"
	"drss/internal/spec/option"
	"drss/internal/step"
	"drss/internal/table"
)

// applySteps makes the stack, of the files as they are filtered and with their derived columns.
func (t *Table) applySteps(ctx context.Context, parts []table.Part, workers int) (err error) {
	recipe := step.RecipeOf(&t.Settings, workers)
	recipe.Labels, recipe.Outcomes = t.labelStack, append(strings.Split(t.Settings.Outcome, ","), t.Settings.Outcome)
	if companion := t.Needs.Companion; companion != nil {
		recipe.Outcomes = append(recipe.Outcomes, companion.Name)
	}
	if t.Steps, err = step.Apply(ctx, parts, recipe); err != nil {
		return err
	}
	if t.Stack, err = table.NewStack(t.Steps.Parts); err != nil {
		return err
	}
	for _, name := range t.Steps.FilterSources() {
		column, _ := t.Stack.Lookup(name)
		if file := t.Stack.Lacking(column); file != "" && t.SeparateSamples() {
			return fault.Usage("%s has no column %s, which %s needs in both samples, since they must be of the same "+
				"population", file, fault.Quote(name), option.Where)
		}
	}
	return nil
}

// IsDomain reports whether a filter's rows are a domain of a sampling design, all of whose units count in
// the variance. With weights alone, that matters only to a total.
func (t *Table) IsDomain() bool {
	s := &t.Settings
	return len(s.Where) > 0 && (t.Design.Traits().Stratified || s.Weights != "" && (s.Cluster != "" || t.Needs.Totals))
}

// Unfiltered is what matters of a table's rows whether or not a filter keeps them.
type Unfiltered struct {
	// Census counts the design's units, if the filter's rows are a domain.
	Census Census
	// Matched says of each key of the label file whether some row has it.
	Matched []bool
}

// Add takes over what further rows show.
func (u *Unfiltered) Add(more Unfiltered) {
	if u.Census == nil {
		u.Census = Census{}
	}
	u.Census.Add(more.Census)
	for at, matched := range more.Matched {
		if matched {
			u.match(at)
		}
	}
}

func (u *Unfiltered) match(at int) {
	u.Matched = append(u.Matched, make([]bool, max(0, at+1-len(u.Matched)))...)
	u.Matched[at] = true
}

// ReadUnfiltered makes a pass over all of a part's rows, if a filter leaves out any that matter.
func (t *Table) ReadUnfiltered(ctx context.Context, part, workers int, dst *Unfiltered) error {
	counts, joins := t.IsDomain() && t.SourceOf(part).InFrame, len(t.Settings.Where) > 0 && t.labels != nil
	var places []int
	var want []table.Request
	for role, needed := range []bool{RoleID: joins, RoleCluster: counts, RoleFPC: counts, RoleDesign: counts} {
		if at := t.Layout.At[role]; needed && at != None {
			places, want = append(places, at), append(want, t.Layout.Want[at])
		}
	}
	if !counts && !joins {
		return nil
	}
	type found struct {
		census  Census
		matches []int32
	}
	newWorker := func() func(*table.Block) (found, error) {
		r, cells := t.NewReader(), make([]table.Column, len(want))
		return func(b *table.Block) (f found, err error) {
			if err := b.Read(want, nil, cells); err != nil {
				return f, err
			}
			for k, at := range places {
				r.Columns[at] = cells[k]
			}
			r.Block, r.Census = b, Census{}
			if joins {
				f.matches = t.labels.match(r.Cells(RoleID))
			}
			if counts {
				f.census, err = r.Census, r.countUnits()
			}
			return f, err
		}
	}
	_, err := table.Scan(ctx, t.Stack.Over(t.Steps.Unfiltered), part, want, workers, newWorker, func(f found) error {
		dst.Add(Unfiltered{Census: f.census})
		for _, at := range f.matches {
			dst.match(int(at))
		}
		return nil
	})
	return err
}

// SourcesAt names the files' columns that the layout's column in a place comes from.
func (t *Table) SourcesAt(l *Layout, at int) (names []string) {
	for _, member := range t.Stack.Members(l.Want[at].Column) {
		names = append(names, t.Steps.Sources(t.Stack.Names[member])...)
	}
	return names
}

// OutcomeSources is SourcesAt for an outcome, which may be only in the label file.
func (t *Table) OutcomeSources(o Outcome) []string {
	if o.At != None {
		return t.SourcesAt(t.Layout, o.At)
	}
	if t.labelStack != nil {
		column, _ := t.labelStack.Lookup(o.Name) // loading the labels has found it
		return []string{t.labelStack.Names[column]}
	}
	return nil
}

// feedsRole reports whether a column with a role is derived from the named one.
func (l *Layout) feedsRole(t *Table, name string) bool {
	for at := range l.Roles {
		if slices.Contains(t.SourcesAt(l, at), name) {
			return true
		}
	}
	return false
}

// addSources has the sample read the sources of derived outcomes, whose gaps show which are partly labeled.
func (l *Layout) addSources(t *Table) {
	l.SourceAt = map[string]int{}
	for _, outcome := range l.Outcomes {
		for _, name := range t.Steps.Sources(outcome.Name) {
			column, inTable := t.Stack.Lookup(name)
			if !inTable || !t.Steps.IsDerived(outcome.Name) {
				continue
			}
			at := slices.IndexFunc(l.Want, func(request table.Request) bool { return request.Column == column })
			if at < 0 {
				at, l.Want = len(l.Want), append(l.Want, table.Request{Column: column, AsText: true})
			}
			l.SourceAt[name] = at
		}
	}
}
