package dataset

import (
	"slices"
	"strconv"
	"strings"

	"drss/internal/table"
)

// The columns that a plan adds to describe the table. They are no covariates of a run that uses the plan's propensities.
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
func longRoundName(base string, round int) string { return strings.Repeat(LaterRound, round-1) + base }

// RoundOf returns the round whose column has this name, short or long, or else 0. base is PickName or ChanceName.
func RoundOf(name, base string) int {
	const mostRounds = 1000
	if prefix, ok := strings.CutSuffix(name, base); ok && strings.ReplaceAll(prefix, LaterRound, "") == "" {
		return 1 + strings.Count(prefix, LaterRound)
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
