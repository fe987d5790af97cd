package dataset

import (
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A Layout says which columns a job reads. Rows are held as a list of columns:
// first the roles, then the covariates, then the columns to regress on, then the implied covariates.
type Layout struct {
	Want       []table.Request
	At         []int     // by role: its position in Want, or None
	Roles      int       // how many of Want are roles
	Outcomes   []Outcome // the first is that of RoleOutcome
	Covariates []Covariate
	On         []Covariate
	// Implied lists the columns that have a role, or are regressed on, and are neither covariates
	// nor excluded. They are known for every row, so they may bear on the labeling.
	Implied []Covariate
	// SourceAt gives the position in Want of each column that an outcome is derived from.
	SourceAt map[string]int
	Warnings []warning.Warning

	named     []Named // by role
	groupings []grouping
}

// An Outcome is a column that only some rows may have.
type Outcome struct {
	Name string
	At   int // None if it is only in the label file, or not there yet
	// Companion says that it is the question's own, so that the flags about the outcome do not apply to it.
	Companion bool
	// InEveryFile says that it is a companion which even the files without labels have.
	InEveryFile bool
}

// A Covariate is a column that becomes features.
type Covariate struct {
	At, Column int  // in the layout, and in the table
	Named      bool // by the user, so that it is never dropped
	Hints      table.Hints
	Role       Role // that makes it implied, or None
}

func (t *Table) newLayout() (*Layout, error) {
	l, stack, s := &Layout{}, t.Stack, t.Settings
	taken, err := l.findRoles(t)
	if err != nil {
		return nil, err
	}
	categorical, err := stack.Select(s.Categorical)
	if err != nil {
		return nil, err
	}
	add := func(column int, named bool) (Covariate, error) {
		isCode := slices.Contains(categorical, column) || l.Plays(column, RoleCluster) ||
			l.Has(RoleDesign) && slices.Contains(stack.Members(l.Want[l.At[RoleDesign]].Column), column)
		hints := stack.Hints(column, isCode, s.DateOrder)
		l.Want = append(l.Want, table.Request{Column: column, AsText: hints.Categorical, Literal: true})
		if file := stack.Lacking(column); named && file != "" {
			return Covariate{}, fmt.Errorf("%s has no column %s, which the other files have; add it, or leave it out",
				file, fault.Quote(stack.Names[column]))
		}
		return Covariate{len(l.Want) - 1, column, named, hints, None}, stack.Usable(column)
	}
	columns, named, err := l.chooseCovariates(t, taken)
	if err != nil {
		return nil, err
	}
	for _, column := range columns {
		c, err := add(column, slices.Contains(named, column))
		if err != nil {
			return nil, err
		}
		l.Covariates = append(l.Covariates, c)
	}
	on, onGlobs, err := stack.Match(s.On)
	if err != nil {
		return nil, err
	}
	for _, column := range num.Distinct(append(on, onGlobs...)) {
		if r, ok := taken[column]; ok && (r == RoleOutcome || r == RoleTreatment || r == RoleLabeled) {
			return nil, fault.Usage("%s cannot be in %s, since it is the %s column", fault.Quote(stack.Names[column]),
				option.On, l.OptionOf(r))
		}
		c, err := add(column, true)
		if err != nil {
			return nil, err
		}
		l.On = append(l.On, c)
	}
	excluded, _ := stack.Select(s.Exclude) // it has been checked
	l.addImplied(t, append(columns, excluded...))
	l.addSources(t)
	return l, nil
}

func (l *Layout) addImplied(t *Table, settled []int) {
	add := func(c Covariate, request table.Request) {
		if !slices.Contains(settled, c.Column) && t.Stack.Lacking(c.Column) == "" {
			c.At, settled = len(l.Want), append(settled, c.Column)
			l.Want = append(l.Want, request)
			l.Implied = append(l.Implied, c)
		}
	}
	for _, c := range l.On {
		add(c, l.Want[c.At])
	}
	roles := slices.Concat([]Role{RolePrediction}, t.OwnRoles(), []Role{RolePropensity}, slices.Concat(l.groupings...),
		[]Role{RoleStrata, RoleWeights, RoleCluster, RoleDesign})
	for _, r := range roles {
		ofOneSample := t.SeparateSamples() && (r == RoleWeights || r == RoleCluster)
		if l.Has(r) && !ofOneSample {
			request := l.Want[l.At[r]]
			add(Covariate{Column: request.Column, Named: true, Hints: table.Hints{Categorical: request.AsText}, Role: r},
				request)
		}
	}
	// What is measured after a treatment must not be adjusted for.
	for _, o := range l.Outcomes {
		if len(l.Outcomes) > 1 && !l.Has(RoleTreatment) && o.At != None {
			add(Covariate{Column: l.Want[o.At].Column, Named: true, Role: RoleOutcome}, l.Want[o.At])
		}
	}
}

// OnColumns returns the requests for the columns to regress on, and their part of a list of columns.
func (l *Layout) OnColumns(columns []table.Column) ([]table.Request, []table.Column) {
	if len(l.On) == 0 {
		return nil, nil
	}
	from, to := l.On[0].At, l.On[len(l.On)-1].At+1
	return l.Want[from:to], columns[from:to]
}

// isCompanion reports whether a column of the table is the question's companion outcome.
func (l *Layout) isCompanion(column int) bool {
	return slices.ContainsFunc(l.Outcomes, func(o Outcome) bool {
		return o.Companion && o.At != None && l.Want[o.At].Column == column
	})
}

// OptionOf is the option that names a role's column.
func (l *Layout) OptionOf(r Role) option.Name { return l.named[r].Option }

// Plays reports whether a column of the table has the role.
func (l *Layout) Plays(column int, r Role) bool { return l.Has(r) && l.Want[l.At[r]].Column == column }

// chooseCovariates applies --covariates and --exclude. The columns of --by and --design-strata stay
// default covariates, since estimates should adjust for them.
func (l *Layout) chooseCovariates(t *Table, taken map[int]Role) (columns, named []int, err error) {
	stack, s := t.Stack, t.Settings
	named, matched, err := stack.Match(s.Covariates)
	if err != nil {
		return nil, nil, fault.Usage("%s: %w", option.Covariates, err)
	}
	excluded, err := stack.Select(s.Exclude)
	if err != nil {
		return nil, nil, fault.Usage("%s: %w", option.Exclude, err)
	}
	for column, name := range stack.Names {
		r, hasRole := taken[column]
		isNamed := slices.Contains(named, column)
		switch {
		case slices.Contains(excluded, column), stack.IsKey(column):
		case isNamed && l.isCompanion(column): // it is implied, where every row has it
		case isNamed && hasRole && r <= RoleLabeled:
			return nil, nil, fault.Usage("%s cannot be a covariate, since it is the %s column", fault.Quote(name),
				l.OptionOf(r))
		case isNamed:
			columns = append(columns, column)
		case len(s.Covariates) > 0 && !slices.Contains(matched, column), hasRole && r != RoleGroup && r != RoleDesign:
		case stack.Field(column).Unreadable != "":
			l.Warnings = append(l.Warnings, Dropped(name, stack.Field(column).Unreadable, ""))
		case t.SeparateSamples() && stack.Lacking(column) != "":
			if !hasRole && !l.feedsRole(t, name) {
				l.Warnings = append(l.Warnings, Dropped(name, stack.Lacking(column)+" does not have it", ""))
			}
		default:
			columns = append(columns, column)
		}
	}
	return columns, named, nil
}

// Has reports whether a column has the role.
func (l *Layout) Has(r Role) bool { return l.At[r] >= 0 }

// Cells returns a role's cells among a list of columns, or nil.
func (l *Layout) Cells(r Role, columns []table.Column) *table.Column {
	if !l.Has(r) {
		return nil
	}
	return &columns[l.At[r]]
}

// Dropped is the warning for a column that was left out of the covariates.
func Dropped(column, reason, remedy string) warning.Warning {
	if remedy == "" {
		remedy = fmt.Sprintf("naming it in %s silences this", option.Exclude)
	}
	return warning.ColumnDropped.New("column %s was left out of the covariates, because %s; %s", fault.Quote(column),
		reason, remedy)
}
