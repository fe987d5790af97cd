package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"drss/internal/fault"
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
	RolePredicted
	RoleFPC
	RoleDesign // the strata of a survey
	roleCount
)

var roleOptions = [roleCount]option.Name{
	option.Outcome, option.Treatment, option.Labeled, option.ID, option.PropensityColumn, option.PredictionColumn,
	option.Strata, option.Cluster, option.Weights, option.FoldColumn, option.By, option.PropensityColumn,
	option.Predicted, option.FPC, option.DesignStrata,
}

// describesSample reports whether a role says how a survey was drawn. Volunteers have none of those.
func (r Role) describesSample() bool {
	return r == RoleWeights || r == RoleCluster || r == RoleDesign || r == RoleFPC
}

// A roleFinder gives a layout its roles.
type roleFinder struct {
	*Table
	*Layout
	taken map[int]Role // the first role of each column that has one
}

// findRoles returns the first role of each column that has one.
func (l *Layout) findRoles(t *Table, command string) (map[int]Role, error) {
	f, s := roleFinder{t, l, map[int]Role{}}, &t.Settings
	names := [roleCount]string{RoleTreatment: s.Treatment, s.Labeled, s.ID, s.PropensityColumn, s.PredictionColumn,
		s.Strata, s.Cluster, s.Weights, s.FoldColumn, s.By, "", s.Predicted, s.FPC, s.DesignStrata}
	if pick, found := t.Stack.Lookup(t.PickColumn(s.PropensityColumn)); found && t.Stack.Usable(pick) == nil &&
		t.Stack.Lacking(pick) == "" && s.PropensityColumn != "" &&
		!slices.Contains(append(names[:], s.Outcome), t.Stack.Names[pick]) {
		names[RolePick] = t.Stack.Names[pick]
	}
	if err := f.findOutcomes(command); err != nil {
		return nil, err
	}
	for r := RoleTreatment; r < roleCount; r++ {
		var err error
		if l.At[r] = None; names[r] != "" {
			l.At[r], err = f.add(r, roleOptions[r], names[r])
		}
		if err != nil {
			return nil, err
		}
	}
	if l.Has(RolePick) {
		for _, column := range t.planColumns(s.PropensityColumn) {
			if _, hasRole := f.taken[column]; !hasRole {
				f.taken[column] = RolePick
			}
		}
	}
	l.Roles = len(l.Want)
	return f.taken, nil
}

func (f roleFinder) findOutcomes(command string) error {
	s := &f.Settings
	names := f.outcomeNames()
	if len(names) > spec.MaxOutcomes {
		return fault.Usage("%s names %d outcomes, and the limit is %d", option.Outcome, len(names), spec.MaxOutcomes)
	}
	if len(names) > 1 {
		if err := s.CheckSeveralOutcomes(command); err != nil {
			return err
		}
	}
	for k, name := range append(names, s.Over) {
		o, flag := Outcome{Name: name, At: None}, option.Outcome
		if k == len(names) {
			flag = option.Over
		}
		column, found := f.Stack.Lookup(name)
		var err error
		switch elsewhere := s.Labels != "" || command == spec.CommandPlan && s.Budget > 0 && !f.Stack.HasNear(name); {
		case name == "":
			continue
		case found || !elsewhere:
			o.At, err = f.add(RoleOutcome, flag, name)
		}
		if err != nil {
			return err
		}
		o.InReference = flag == option.Over && s.Reference != "" && f.Stack.Lacking(column) == ""
		f.Outcomes = append(f.Outcomes, o)
	}
	f.At[RoleOutcome] = f.Outcomes[0].At
	return nil
}

// outcomeNames splits the setting at its commas, unless a column has just that name.
func (t *Table) outcomeNames() (names []string) {
	list := t.Settings.Outcome
	for _, stack := range []*table.Stack{t.Stack, t.labelStack} {
		if stack == nil || !strings.Contains(list, ",") {
			continue
		}
		if columns, err := stack.FindAll(list); err == nil {
			for _, column := range columns {
				names = append(names, stack.Names[column])
			}
			return names
		}
	}
	for name := range strings.SplitSeq(list, ",") {
		names = append(names, cmp.Or(strings.TrimSpace(name), list))
	}
	return names
}

// add finds a role's column, and returns its place in the layout.
func (f roleFinder) add(r Role, flag option.Name, name string) (at int, err error) {
	find, s := f.Stack.Find, &f.Settings
	if r == RoleID || r == RoleCluster || r == RoleDesign {
		find = f.Stack.FindKey
	}
	column, err := find(name)
	if err != nil {
		return None, fault.Usage("%s: %w", flag, err)
	}
	if err := cmp.Or(f.Stack.Usable(column), f.checkFiles(r, flag, column)); err != nil {
		return None, err
	}
	for _, member := range f.Stack.Members(column) {
		if fields := f.Stack.FieldsOf(f.Stack.Names[member]); fields != nil {
			return None, fmt.Errorf("%s: %s is a plain value in some rows, and in others holds fields such as %s; "+
				"give all rows one shape", flag, fault.Quote(f.Stack.Names[member]), fault.Quote(f.Stack.Names[fields[0]]))
		}
		switch other, has := f.taken[member]; {
		case has && other <= RoleLabeled:
			return None, fault.Usage("%s cannot be the column of both %s and %s", fault.Quote(f.Stack.Names[member]),
				roleOptions[other], flag)
		case !has && (member == column || r != RoleID): // a part of a row's key, such as its model, may be a covariate
			f.taken[member] = r
		}
	}
	class := s.Positive != "" && s.Threshold == "" || s.Shares
	numeric := r == RoleOutcome && s.Positive == "" && !s.Shares || r == RolePredicted && !class || flag == option.Over ||
		slices.Contains([]Role{RoleLabeled, RolePropensity, RolePrediction, RoleWeights, RolePick, RoleFPC}, r)
	literal := !numeric && r > RoleLabeled && r != RolePredicted
	f.Want = append(f.Want, table.Request{Column: column, AsText: !numeric, Literal: literal})
	return len(f.Want) - 1, nil
}

// checkFiles refuses a file that lacks a role's column, and needs it.
func (f roleFinder) checkFiles(r Role, flag option.Name, column int) error {
	name := fault.Quote(f.Stack.Names[column])
	for part, file := range f.Stack.Parts {
		switch has, volunteers := f.Stack.Has(part, column), f.HoldsVolunteers(part); {
		case has && volunteers && (r == RoleWeights || r == RoleCluster):
			f.Warnings = append(f.Warnings, warning.ColumnDropped.New("column %s of %s went unused, since %s describes "+
				"the reference, and each volunteer counts once and on its own", name, file.Name(), flag))
		case has, volunteers && r.describesSample(), r <= RoleLabeled && r != RoleTreatment && !volunteers:
		case r == RoleWeights && f.Settings.Reference == "":
			return fmt.Errorf("%s has no column %s, which %s needs in every file; if it holds volunteers, name the "+
				"weighted sample with %s", file.Name(), name, flag, option.Reference)
		default:
			return fmt.Errorf("%s has no column %s, which %s needs in every file", file.Name(), name, flag)
		}
	}
	return nil
}
