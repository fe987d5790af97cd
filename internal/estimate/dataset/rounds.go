package dataset

import (
	"slices"
	"strconv"
	"strings"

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

// RoundOf returns the round whose column has this name, short or long, or else 0. base is PickName or ChanceName.
func RoundOf(name, base string) int {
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

// NextRoundName is the name of the first round's column that the table lacks.
func NextRoundName(stack *table.Stack, base string) string {
	for round := 1; ; round++ {
		if _, taken := findRound(stack, base, round); !taken {
			return roundName(base, round)
		}
	}
}

// currentName gives a round's short name for its long one, if the table has only the former.
func currentName(stack *table.Stack, name string) string {
	for _, base := range []string{PickName, ChanceName} {
		round := RoundOf(name, base)
		if round == 0 || name != longRoundName(base, round) {
			continue
		}
		if column, found := findRound(stack, base, round); found && RoundOf(stack.Names[column], base) == round {
			return stack.Names[column]
		}
	}
	return name
}

// acceptLongRoundNames lets a script that names next_next_chance read a table that has chance_3.
func (t *Table) acceptLongRoundNames() {
	s := &t.Settings
	s.PropensityColumn = currentName(t.Stack, s.PropensityColumn)
	s.Exclude = slices.Clone(s.Exclude)
	for i, item := range s.Exclude {
		names := strings.Split(item, ",")
		for k, name := range names {
			names[k] = currentName(t.Stack, name)
		}
		s.Exclude[i] = strings.Join(names, ",")
	}
}

// PickColumn names the column that a plan writes before that of its propensities. Their rounds differ
// where the table already had one of the names.
func (t *Table) PickColumn(propensities string) string {
	round := RoundOf(propensities, ChanceName)
	prefix, isLong := strings.CutSuffix(propensities, ChanceName)
	if round == 0 && !isLong {
		return propensities
	}
	if at, _ := t.Stack.Lookup(propensities); at > 0 && RoundOf(t.Stack.Names[at-1], PickName) > 0 {
		return t.Stack.Names[at-1]
	}
	if isLong {
		return prefix + PickName
	}
	return roundName(PickName, round)
}

// planColumns lists what plans have added to the table, apart from the outcome and the last round's
// two columns. Earlier rounds say no more than the last, whose propensities are named.
func (t *Table) planColumns(propensities string) (columns []int) {
	lastPick := t.PickColumn(propensities)
	for round := 1; round < RoundOf(propensities, ChanceName); round++ {
		column, found := findRound(t.Stack, ChanceName, round)
		if !found {
			continue
		}
		// A column of that name is the table's own if the last round has the picks of that name.
		pickName := t.PickColumn(t.Stack.Names[column])
		if pickName == lastPick {
			continue
		}
		columns = append(columns, column)
		if pick, found := t.Stack.Lookup(pickName); found {
			columns = append(columns, pick)
		}
	}
	for column, name := range t.Stack.Names {
		coded, isLabel := strings.CutSuffix(name, LabelSuffix)
		followsCodes := isLabel && column > 0 && t.Stack.Names[column-1] == coded
		precedesPicks := column+1 < len(t.Stack.Names) && RoundOf(t.Stack.Names[column+1], PickName) > 0
		if followsCodes || name == FileName && precedesPicks {
			columns = append(columns, column)
		}
	}
	return columns
}
