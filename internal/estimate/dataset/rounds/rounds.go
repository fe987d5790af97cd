// Package rounds finds the columns that the rounds of a plan have added to a table, and names the next.
package rounds

import (
	"slices"
	"strings"

	"drss/internal/spec"
	"drss/internal/spec/roundname"
	"drss/internal/table"
)

// The columns that a plan adds to describe the table. They are no covariates beside its propensities.
const (
	// FileName is the column that names each row's file.
	FileName = "from_file"
	// LabelSuffix ends the name of a column that spells out another's value labels.
	LabelSuffix = " (label)"
)

// findRound finds a round's column by its short or its long name.
func findRound(stack *table.Stack, base string, round int) (column int, found bool) {
	if column, found := stack.Lookup(roundname.Long(base, round)); found {
		return column, true
	}
	return stack.Lookup(roundname.Short(base, round))
}

// NextName is the name of the first round's column that the table lacks.
func NextName(stack *table.Stack, base string) string {
	for round := 1; ; round++ {
		if _, taken := findRound(stack, base, round); !taken {
			return roundname.Short(base, round)
		}
	}
}

// currentName gives a round's short name for its long one, if the table has only the former.
func currentName(stack *table.Stack, name string) string {
	for _, base := range []string{roundname.Pick, roundname.Chance} {
		round := roundname.Round(name, base)
		if round == 0 || name != roundname.Long(base, round) {
			continue
		}
		column, found := findRound(stack, base, round)
		if found && roundname.Round(stack.Names[column], base) == round {
			return stack.Names[column]
		}
	}
	return name
}

// AcceptLongNames lets a script that names next_next_chance read a table that has chance_3.
func AcceptLongNames(stack *table.Stack, s *spec.Settings) {
	s.PropensityColumn = currentName(stack, s.PropensityColumn)
	s.Exclude = slices.Clone(s.Exclude)
	for i, item := range s.Exclude {
		names := strings.Split(item, ",")
		for k, name := range names {
			names[k] = currentName(stack, name)
		}
		s.Exclude[i] = strings.Join(names, ",")
	}
}

// PickColumn names the column that a plan writes before that of its propensities. Their rounds differ
// where the table already had one of the names.
func PickColumn(stack *table.Stack, propensities string) string {
	round := roundname.Round(propensities, roundname.Chance)
	prefix, isLong := strings.CutSuffix(propensities, roundname.Chance)
	if round == 0 && !isLong {
		return propensities
	}
	if at, _ := stack.Lookup(propensities); at > 0 && roundname.Round(stack.Names[at-1], roundname.Pick) > 0 {
		return stack.Names[at-1]
	}
	if isLong {
		return prefix + roundname.Pick
	}
	return roundname.Short(roundname.Pick, round)
}

// AddedColumns lists what plans have added to the table, apart from the outcome and the last round's
// two columns. Earlier rounds say no more than the last, whose propensities are named.
func AddedColumns(stack *table.Stack, propensities string) (columns []int) {
	lastPick := PickColumn(stack, propensities)
	for round := 1; round < roundname.Round(propensities, roundname.Chance); round++ {
		column, found := findRound(stack, roundname.Chance, round)
		if !found {
			continue
		}
		// A column of that name is the table's own if the last round has the picks of that name.
		pickName := PickColumn(stack, stack.Names[column])
		if pickName == lastPick {
			continue
		}
		columns = append(columns, column)
		if pick, found := stack.Lookup(pickName); found {
			columns = append(columns, pick)
		}
	}
	for column, name := range stack.Names {
		coded, isLabel := strings.CutSuffix(name, LabelSuffix)
		followsCodes := isLabel && column > 0 && stack.Names[column-1] == coded
		precedesPicks := column+1 < len(stack.Names) && roundname.Round(stack.Names[column+1], roundname.Pick) > 0
		if followsCodes || name == FileName && precedesPicks {
			columns = append(columns, column)
		}
	}
	return columns
}
