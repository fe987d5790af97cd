package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/estimate/dataset/rounds"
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
	RoleFPC
	RoleDesign // the strata of a survey
	// The roles of a question's own columns follow, and then those of further columns of subgroups.
	sharedRoles
)

// sharedColumns gives each shared role its option, and the column that the settings name for it.
func sharedColumns(s *spec.Settings) []Named {
	return []Named{
		RoleOutcome:    {option.Outcome, s.Outcome},
		RoleTreatment:  {option.Treatment, s.Treatment},
		RoleLabeled:    {option.Labeled, s.Labeled},
		RoleID:         {option.ID, s.ID},
		RolePropensity: {option.PropensityColumn, s.PropensityColumn},
		RolePrediction: {option.PredictionColumn, s.PredictionColumn},
		RoleStrata:     {option.Strata, s.Strata},
		RoleCluster:    {option.Cluster, s.Cluster},
		RoleWeights:    {option.Weights, s.Weights},
		RoleFold:       {option.FoldColumn, s.FoldColumn},
		RoleGroup:      {Option: option.By}, // see findGroupings
		RolePick:       {Option: option.PropensityColumn},
		RoleFPC:        {option.FPC, s.FPC},
		RoleDesign:     {option.DesignStrata, s.DesignStrata},
	}
}

// describesFrame reports whether a role says how a survey was drawn. Rows outside the frame have none of those.
func (r Role) describesFrame() bool {
	return r == RoleWeights || r == RoleCluster || r == RoleDesign || r == RoleFPC
}

// A roleFinder gives a layout its roles.
type roleFinder struct {
	*Table
	*Layout
	taken map[int]Role // the first role of each column that has one
}

// findRoles returns the first role of each column that has one.
func (l *Layout) findRoles(t *Table) (map[int]Role, error) {
	f, s := roleFinder{t, l, map[int]Role{}}, &t.Settings
	l.named = sharedColumns(s)
	for _, own := range t.Needs.Columns {
		l.named = append(l.named, own.Named)
	}
	l.named[RolePick].Name = f.findPick()
	l.At = slices.Repeat([]int{None}, len(l.named))
	if err := f.findOutcomes(); err != nil {
		return nil, err
	}
	for r := RoleTreatment; int(r) < len(l.named); r++ {
		if l.named[r].Name == "" {
			continue
		}
		at, err := f.add(r, l.named[r], f.request(r))
		if err != nil {
			return nil, err
		}
		l.At[r] = at
	}
	if err := f.findGroupings(); err != nil {
		return nil, err
	}
	if l.Has(RolePick) {
		for _, column := range rounds.AddedColumns(t.Stack, s.PropensityColumn) {
			if _, hasRole := f.taken[column]; !hasRole {
				f.taken[column] = RolePick
			}
		}
	}
	l.Roles = len(l.Want)
	return f.taken, nil
}

// findPick names the column of a plan's picks that goes with the propensity column, or returns "".
func (f roleFinder) findPick() string {
	pick, found := f.Stack.Lookup(rounds.PickColumn(f.Stack, f.Settings.PropensityColumn))
	if f.Settings.PropensityColumn == "" || !found || f.Stack.Usable(pick) != nil || f.Stack.Lacking(pick) != "" {
		return ""
	}
	name := f.Stack.Names[pick]
	if name == f.Settings.GroupColumns() ||
		slices.ContainsFunc(f.named, func(other Named) bool { return other.Name == name }) {
		return ""
	}
	return name
}

func (f roleFinder) findOutcomes() error {
	names := f.outcomeNames()
	if len(names) > spec.MaxOutcomes {
		return fault.Usage("%s names %d outcomes, and the limit is %d", option.Outcome, len(names), spec.MaxOutcomes)
	}
	if len(names) > 1 {
		err := cmp.Or(f.Needs.OneOutcome, f.Settings.CheckSeveralOutcomes(), f.Design.CheckSeveralOutcomes())
		if err != nil {
			return err
		}
	}
	for _, name := range names {
		if err := f.addOutcome(Named{option.Outcome, name}, false); err != nil {
			return err
		}
	}
	f.At[RoleOutcome] = f.Outcomes[0].At
	if companion := f.Needs.Companion; companion != nil {
		return f.addOutcome(*companion, true)
	}
	return nil
}

func (f roleFinder) addOutcome(named Named, companion bool) (err error) {
	column, found := f.Stack.Lookup(named.Name)
	mayBeAbsent := f.Settings.Labels != "" || f.Needs.OutcomeOptional && !f.Stack.HasNear(named.Name)
	o, request := Outcome{Name: named.Name, At: None, Companion: companion}, f.request(RoleOutcome)
	if companion {
		request = table.Request{}
	}
	if found || !mayBeAbsent {
		if o.At, err = f.add(RoleOutcome, named, request); err != nil {
			return err
		}
	}
	o.InEveryFile = companion && found && f.Stack.Lacking(column) == ""
	f.Outcomes = append(f.Outcomes, o)
	return nil
}

// request says how a role's cells are read.
func (f roleFinder) request(r Role) table.Request {
	switch r {
	case RoleOutcome:
		return table.Request{AsText: f.Settings.Positive != "" || f.Settings.Shares}
	case RoleTreatment:
		return table.Request{AsText: true}
	case RoleLabeled, RolePropensity, RolePrediction, RoleWeights, RolePick, RoleFPC:
		return table.Request{}
	case RoleID, RoleStrata, RoleCluster, RoleFold, RoleGroup, RoleDesign:
		return table.Request{AsText: true, Literal: true}
	}
	return table.Request{AsText: f.Needs.Columns[r-sharedRoles].AsText}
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
func (f roleFinder) add(r Role, named Named, request table.Request) (at int, err error) {
	find, flag := f.Stack.Find, named.Option
	if r == RoleID || r == RoleCluster || r == RoleDesign {
		find = f.Stack.FindKey
	}
	column, err := find(named.Name)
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
				f.OptionOf(other), flag)
		case !has && (member == column || r != RoleID): // a part of a row's key, such as its model, may be a covariate
			f.taken[member] = r
		}
	}
	request.Column = column
	f.Want = append(f.Want, request)
	return len(f.Want) - 1, nil
}

// checkFiles refuses a file that lacks a role's column, and needs it.
func (f roleFinder) checkFiles(r Role, flag option.Name, column int) error {
	name := fault.Quote(f.Stack.Names[column])
	for part, file := range f.Stack.Parts {
		has, inFrame := f.Stack.Has(part, column), f.SourceOf(part).InFrame
		switch {
		case has && !inFrame && (r == RoleWeights || r == RoleCluster):
			f.Warnings = append(f.Warnings, warning.ColumnDropped.New("column %s of %s went unused, since %s describes "+
				"the reference, and each volunteer counts once and on its own", name, file.Name(), flag))
		case has:
		case !inFrame && r.describesFrame():
		case inFrame && (r == RoleOutcome || r == RoleLabeled): // its rows are then unlabeled
		case r == RoleWeights && !f.SeparateSamples():
			return fmt.Errorf("%s has no column %s, which %s needs in every file; if it holds volunteers, name the "+
				"weighted sample with %s", file.Name(), name, flag, option.Reference)
		default:
			return fmt.Errorf("%s has no column %s, which %s needs in every file", file.Name(), name, flag)
		}
	}
	return nil
}
