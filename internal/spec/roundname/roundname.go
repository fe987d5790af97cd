// Package roundname spells the names of the two columns that each round of a plan adds to a table.
package roundname

import (
	"strconv"
	"strings"
)

// The columns, as the first round names them.
const (
	Pick   = "pick"
	Chance = "chance"
)

// laterRound begins the names of the second round.
const laterRound = "next_"

// Short names a plan's column in a round, counted from 1: chance, next_chance, chance_3 and so on.
func Short(base string, round int) string {
	if round <= 2 {
		return Long(base, round)
	}
	return base + "_" + strconv.Itoa(round)
}

// Long is the name that earlier releases wrote, such as next_next_chance.
func Long(base string, round int) string { return strings.Repeat(laterRound, round-1) + base }

// Round returns the round whose column has this name, short or long, or else 0. base is Pick or Chance.
func Round(name, base string) int {
	const mostRounds = 1000
	if prefix, ok := strings.CutSuffix(name, base); ok && strings.ReplaceAll(prefix, laterRound, "") == "" {
		return 1 + strings.Count(prefix, laterRound)
	}
	round, err := strconv.Atoi(strings.TrimPrefix(name, base+"_"))
	if err != nil || round <= 2 || round > mostRounds || name != Short(base, round) {
		return 0
	}
	return round
}
