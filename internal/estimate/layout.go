package estimate

import (
	"fmt"
	"slices"

	"drss/internal/fault"
	"drss/internal/table"
)

// A role is a job that one column has, other than being a covariate.
type role int

const (
	roleOutcome role = iota
	roleTreatment
	roleLabeled
	roleID
	roleChance
	rolePrediction
	roleStrata
	roleCluster
	roleWeights
	roleFold
	roleGroup
	roleCount
)

// A layout says which columns a job reads. Rows are held as a list of columns:
// first the roles, then the covariates, then the columns to regress on.
type layout struct {
	want       []table.Request
	at         [roleCount]int // position in want, or -1
	roles      int            // how many of want are roles
	covariates []covariate
	on         []covariate
	warnings   []Warning
}

type covariate struct {
	at, column int
	named      bool // by the user, so that it is never dropped
	hints      table.Hints
}

func newLayout(stack *table.Stack, s Settings) (*layout, error) {
	l := &layout{}
	taken, err := l.findRoles(stack, s)
	if err != nil {
		return nil, err
	}
	categorical, err := stack.Select(s.Categorical)
	if err != nil {
		return nil, err
	}
	add := func(column int, named bool) (covariate, error) {
		hints := table.Hints{Categorical: slices.Contains(categorical, column), StoredDate: stack.Field(column).Date, DateOrder: s.DateOrder}
		l.want = append(l.want, table.Request{Column: column, AsText: hints.Categorical})
		if file := stack.Lacking(column); named && file != "" {
			return covariate{}, fmt.Errorf("%s has no column %s, which the other files have; add it, or leave it out", file, fault.Quote(stack.Names[column]))
		}
		return covariate{len(l.want) - 1, column, named, hints}, stack.Usable(column)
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
		l.covariates = append(l.covariates, c)
	}
	on, onGlobs, err := stack.Match(s.On)
	if err != nil {
		return nil, err
	}
	for _, column := range distinct(append(on, onGlobs...)) {
		if r, ok := taken[column]; ok && (r == roleOutcome || r == roleTreatment || r == roleLabeled) {
			return nil, fault.Usage("%s cannot be in --on, since it is the %s column", fault.Quote(stack.Names[column]), roleFlags[r])
		}
		c, err := add(column, true)
		if err != nil {
			return nil, err
		}
		l.on = append(l.on, c)
	}
	return l, nil
}

var roleFlags = [roleCount]string{
	"--outcome", "--treatment", "--labeled", "--id", "--propensity-column", "--prediction-column",
	"--strata", "--cluster", "--weights", "--fold-column", "--by",
}

// findRoles returns the first role of each column that has one.
func (l *layout) findRoles(stack *table.Stack, s Settings) (map[int]role, error) {
	names := [roleCount]string{s.Outcome, s.Treatment, s.Labeled, s.ID, s.PropensityColumn, s.PredictionColumn, s.Strata, s.Cluster, s.Weights, s.FoldColumn, s.By}
	taken := map[int]role{}
	for r := range roleCount {
		l.at[r] = -1
		if _, found := stack.Lookup(names[r]); names[r] == "" || r == roleOutcome && s.Labels != "" && !found {
			continue
		}
		column, err := stack.Find(names[r])
		if err != nil {
			return nil, fault.Usage("%s: %w", roleFlags[r], err)
		}
		if err := stack.Usable(column); err != nil {
			return nil, err
		}
		if file := stack.Lacking(column); file != "" && r != roleOutcome && r != roleLabeled {
			return nil, fmt.Errorf("%s has no column %s, which %s needs in every file", file, fault.Quote(names[r]), roleFlags[r])
		}
		if other, ok := taken[column]; !ok {
			taken[column] = r
		} else if other <= roleLabeled {
			return nil, fault.Usage("%s cannot be the column of both %s and %s", fault.Quote(names[r]), roleFlags[other], roleFlags[r])
		}
		numeric := r == roleOutcome && s.Positive == "" || r == roleLabeled || r == roleChance || r == rolePrediction || r == roleWeights
		l.at[r] = len(l.want)
		l.want = append(l.want, table.Request{Column: column, AsText: !numeric})
	}
	l.roles = len(l.want)
	return taken, nil
}

// chooseCovariates applies --covariates and --exclude. The column of --by stays
// a default covariate, since a subgroup's estimate should adjust for it.
func (l *layout) chooseCovariates(stack *table.Stack, s Settings, taken map[int]role) (columns, named []int, err error) {
	named, matched, err := stack.Match(s.Covariates)
	if err != nil {
		return nil, nil, fault.Usage("--covariates: %w", err)
	}
	excluded, err := stack.Select(s.Exclude)
	if err != nil {
		return nil, nil, fault.Usage("--exclude: %w", err)
	}
	for column, name := range stack.Names {
		r, hasRole := taken[column]
		isNamed := slices.Contains(named, column)
		switch {
		case slices.Contains(excluded, column):
		case isNamed && hasRole && r <= roleLabeled:
			return nil, nil, fault.Usage("%s cannot be a covariate, since it is the %s column", fault.Quote(name), roleFlags[r])
		case isNamed:
			columns = append(columns, column)
		case len(s.Covariates) > 0 && !slices.Contains(matched, column), hasRole && r != roleGroup:
		case stack.Field(column).Unreadable != "":
			l.warnings = append(l.warnings, dropped(name, stack.Field(column).Unreadable, ""))
		default:
			columns = append(columns, column)
		}
	}
	return columns, named, nil
}

func (l *layout) has(r role) bool { return l.at[r] >= 0 }

// column returns a role's cells among a list of columns, or nil.
func (l *layout) column(r role, columns []table.Column) *table.Column {
	if !l.has(r) {
		return nil
	}
	return &columns[l.at[r]]
}
