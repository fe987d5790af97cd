package dataset

import (
	"context"
	"slices"
	"strings"

	"drss/internal/step"
	"drss/internal/table"
)

// applySteps makes the stack, of the files as they are filtered and with their derived columns.
func (t *Table) applySteps(ctx context.Context, parts []table.Part, workers int) (err error) {
	recipe := step.RecipeOf(&t.Settings, workers)
	recipe.Labels, recipe.Outcomes = t.labelStack, append(strings.Split(t.Settings.Outcome, ","), t.Settings.Outcome)
	recipe.SeparateSamples = t.SeparateSamples()
	if companion := t.Needs.Companion; companion != nil {
		recipe.Outcomes = append(recipe.Outcomes, companion.Name)
	}
	if t.Steps, err = step.Apply(ctx, parts, recipe); err != nil {
		return err
	}
	t.Stack, err = t.Steps.Stack()
	return err
}

// SourcesAt names the files' columns that the layout's column in a place comes from.
func (t *Table) SourcesAt(l *Layout, at int) (names []string) {
	for _, member := range t.Stack.Members(l.Want[at].Column) {
		names = append(names, t.Steps.Sources(t.Stack.Names[member])...)
	}
	return names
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
