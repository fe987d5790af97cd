package dataset

import (
	"fmt"
	"slices"
	"strings"

	"drss/internal/fault"
	"drss/internal/num"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A Role is a job that one column has, other than being a covariate.
type Role int

// The roles. A column with one of the first three can have no other.
const (
	RoleOutcome Role = iota
	RoleTreatment
	RoleLabeled
	RoleID
	RolePropensity
	RolePrediction
	RoleStrata
	RoleCluster
	RoleWeights
	RoleFold
	RoleGroup
	RolePick // of a plan, found by its name beside the propensity column
	roleCount
)

// A Layout says which columns a job reads. Rows are held as a list of columns:
// first the roles, then the covariates, then the columns to regress on, then the implied covariates.
type Layout struct {
	Want       []table.Request
	At         [roleCount]int // position in Want, or -1
	Roles      int            // how many of Want are roles
	Covariates []Covariate
	On         []Covariate
	// Implied lists the columns that have a role, or are regressed on, and are neither covariates
	// nor excluded. They are known for every row, so they may bear on the labeling.
	Implied  []Covariate
	Warnings []warning.Warning
}

// A Covariate is a column that becomes features.
type Covariate struct {
	At, Column int  // in the layout, and in the table
	Named      bool // by the user, so that it is never dropped
	Hints      table.Hints
	Role       Role // that makes it implied, or None
}

func newLayout(stack *table.Stack, s spec.Settings) (*Layout, error) {
	l := &Layout{}
	taken, err := l.findRoles(stack, s)
	if err != nil {
		return nil, err
	}
	categorical, err := stack.Select(s.Categorical)
	if err != nil {
		return nil, err
	}
	add := func(column int, named bool) (Covariate, error) {
		hints := stack.Hints(column, slices.Contains(categorical, column) || l.Plays(column, RoleCluster), s.DateOrder)
		l.Want = append(l.Want, table.Request{Column: column, AsText: hints.Categorical, Literal: true})
		if file := stack.Lacking(column); named && file != "" {
			return Covariate{}, fmt.Errorf("%s has no column %s, which the other files have; add it, or leave it out",
				file, fault.Quote(stack.Names[column]))
		}
		return Covariate{len(l.Want) - 1, column, named, hints, None}, stack.Usable(column)
	}
	columns, named, err := l.chooseCovariates(stack, s, taken)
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
				option.On, roleOptions[r])
		}
		c, err := add(column, true)
		if err != nil {
			return nil, err
		}
		l.On = append(l.On, c)
	}
	excluded, _ := stack.Select(s.Exclude) // it has been checked
	l.addImplied(append(columns, excluded...))
	return l, nil
}

func (l *Layout) addImplied(settled []int) {
	add := func(c Covariate, request table.Request) {
		if !slices.Contains(settled, c.Column) {
			c.At, settled = len(l.Want), append(settled, c.Column)
			l.Want = append(l.Want, request)
			l.Implied = append(l.Implied, c)
		}
	}
	for _, c := range l.On {
		add(c, l.Want[c.At])
	}
	for _, r := range []Role{RolePrediction, RolePropensity, RoleGroup, RoleStrata, RoleWeights, RoleCluster} {
		if l.Has(r) {
			request := l.Want[l.At[r]]
			add(Covariate{Column: request.Column, Named: true, Hints: table.Hints{Categorical: request.AsText}, Role: r},
				request)
		}
	}
}

// Plays reports whether a column of the table has the role.
func (l *Layout) Plays(column int, r Role) bool { return l.Has(r) && l.Want[l.At[r]].Column == column }

var roleOptions = [roleCount]option.Name{
	option.Outcome, option.Treatment, option.Labeled, option.ID, option.PropensityColumn, option.PredictionColumn,
	option.Strata, option.Cluster, option.Weights, option.FoldColumn, option.By, option.PropensityColumn,
}

// PickColumn names the column that a plan writes beside that of its chances.
func PickColumn(chances string) string {
	if prefix, ok := strings.CutSuffix(chances, "chance"); ok {
		return prefix + "pick"
	}
	return chances
}

// findRoles returns the first role of each column that has one.
func (l *Layout) findRoles(stack *table.Stack, s spec.Settings) (map[int]Role, error) {
	names := [roleCount]string{s.Outcome, s.Treatment, s.Labeled, s.ID, s.PropensityColumn, s.PredictionColumn,
		s.Strata, s.Cluster, s.Weights, s.FoldColumn, s.By}
	if pick, found := stack.Lookup(PickColumn(s.PropensityColumn)); found && stack.Usable(pick) == nil &&
		stack.Lacking(pick) == "" && !slices.Contains(names[:], stack.Names[pick]) && s.PropensityColumn != "" {
		names[RolePick] = stack.Names[pick]
	}
	taken := map[int]Role{}
	for r := range roleCount {
		l.At[r] = -1
		if _, found := stack.Lookup(names[r]); names[r] == "" || r == RoleOutcome && s.Labels != "" && !found {
			continue
		}
		column, err := stack.Find(names[r])
		if err != nil {
			return nil, fault.Usage("%s: %w", roleOptions[r], err)
		}
		if err := stack.Usable(column); err != nil {
			return nil, err
		}
		if file := stack.Lacking(column); file != "" && r != RoleOutcome && r != RoleLabeled {
			return nil, fmt.Errorf("%s has no column %s, which %s needs in every file", file, fault.Quote(names[r]),
				roleOptions[r])
		}
		if other, ok := taken[column]; !ok {
			taken[column] = r
		} else if other <= RoleLabeled {
			return nil, fault.Usage("%s cannot be the column of both %s and %s", fault.Quote(names[r]),
				roleOptions[other], roleOptions[r])
		}
		numeric := r == RoleOutcome && s.Positive == "" || r == RoleLabeled || r == RolePropensity ||
			r == RolePrediction || r == RoleWeights || r == RolePick
		l.At[r] = len(l.Want)
		l.Want = append(l.Want, table.Request{Column: column, AsText: !numeric, Literal: !numeric && r > RoleLabeled})
	}
	l.Roles = len(l.Want)
	return taken, nil
}

// chooseCovariates applies --covariates and --exclude. The column of --by stays
// a default covariate, since a subgroup's estimate should adjust for it.
func (l *Layout) chooseCovariates(stack *table.Stack, s spec.Settings, taken map[int]Role) (columns, named []int,
	err error) {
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
		case slices.Contains(excluded, column):
		case isNamed && hasRole && r <= RoleLabeled:
			return nil, nil, fault.Usage("%s cannot be a covariate, since it is the %s column", fault.Quote(name),
				roleOptions[r])
		case isNamed:
			columns = append(columns, column)
		case len(s.Covariates) > 0 && !slices.Contains(matched, column), hasRole && r != RoleGroup:
		case stack.Field(column).Unreadable != "":
			l.Warnings = append(l.Warnings, Dropped(name, stack.Field(column).Unreadable, ""))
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
