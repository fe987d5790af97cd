// Package rounds names the columns that each round of a plan adds to a table, and finds them again.
package rounds

import (
	"slices"
	"strconv"
	"strings"

	"drss/internal/spec"
	"drss/internal/table"
)

// The columns that each round of a plan adds, as the first names them.
const (
	PickName   = "pick"
	ChanceName = "chance"
)

// laterRound begins the names of the second round.
const laterRound = "next_"

// The columns that a plan adds to describe the table. They are no covariates beside its propensities.
const (
	// FileName is the column that names each row's file.
	FileName = "from_file"
	// LabelSuffix ends the name of a column that spells out another's value labels.
	LabelSuffix = " (label)"
)

// roundName names a plan's column in a round, counted from 1: chance, next_chance, chance_3 and so on.
func roundName(base string, round int) string {
	if round <= 2 {
		return longRoundName(base, round)
	}
	return base + "_" + strconv.Itoa(round)
}

// longRoundName is the name that earlier releases wrote, such as next_next_chance.
func longRoundName(base string, round int) string { return strings.Repeat(laterRound, round-1) + base }

// Of returns the round whose column has this name, short or long, or else 0. base is PickName or ChanceName.
func Of(name, base string) int {
	const mostRounds = 1000
	if prefix, ok := strings.CutSuffix(name, base); ok && strings.ReplaceAll(prefix, laterRound, "") == "" {
		return 1 + strings.Count(prefix, laterRound)
	}
	round, err := strconv.Atoi(strings.TrimPrefix(name, base+"_"))
	if err != nil || round <= 2 || round > mostRounds || name != roundName(base, round) {
		return 0
	}
	return round
}

// findRound finds a round's column by its short or its long name.
func findRound(stack *table.Stack, base string, round int) (column int, found bool) {
	if column, found := stack.Lookup(longRoundName(base, round)); found {
		return column, true
	}
	return stack.Lookup(roundName(base, round))
}

// NextName is the name of the first round's column that the table lacks.
func NextName(stack *table.Stack, base string) string {
	for round := 1; ; round++ {
		if _, taken := findRound(stack, base, round); !taken {
			return roundName(base, round)
		}
	}
}

// currentName gives a round's short name for its long one, if the table has only the former.
func currentName(stack *table.Stack, name string) string {
	for _, base := range []string{PickName, ChanceName} {
		round := Of(name, base)
		if round == 0 || name != longRoundName(base, round) {
			continue
		}
		if column, found := findRound(stack, base, round); found && Of(stack.Names[column], base) == round {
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
	round := Of(propensities, ChanceName)
	prefix, isLong := strings.CutSuffix(propensities, ChanceName)
	if round == 0 && !isLong {
		return propensities
	}
	if at, _ := stack.Lookup(propensities); at > 0 && Of(stack.Names[at-1], PickName) > 0 {
		return stack.Names[at-1]
	}
	if isLong {
		return prefix + PickName
	}
	return roundName(PickName, round)
}

// AddedColumns lists what plans have added to the table, apart from the outcome and the last round's
// two columns. Earlier rounds say no more than the last, whose propensities are named.
func AddedColumns(stack *table.Stack, propensities string) (columns []int) {
	lastPick := PickColumn(stack, propensities)
	for round := 1; round < Of(propensities, ChanceName); round++ {
		column, found := findRound(stack, ChanceName, round)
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
		precedesPicks := column+1 < len(stack.Names) && Of(stack.Names[column+1], PickName) > 0
		if followsCodes || name == FileName && precedesPicks {
			columns = append(columns, column)
		}
	}
	return columns
}
