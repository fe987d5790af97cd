package spec

import (
	"slices"

	"drss/internal/spec/option"
)

// A Scope is a set of kinds of command.
type Scope uint

// The kinds of command. Every question is one of the first two.
const (
	ForEstimates Scope = 1 << iota
	ForPlan
	ForSimulate
	ForInspect
	ForInit
	ForSample
	ForFit
	ForScore
	ForCombine
)

// Sets of kinds.
const (
	ForAnswers = ForEstimates | ForPlan
	ForShards  = ForSample | ForFit | ForScore | ForCombine
	// ForAnyQuestion holds the commands that take the settings of every question.
	ForAnyQuestion = ForSample | ForInit
	ForTables      = ForAnswers | ForAnyQuestion
	ForModels      = ForTables | ForSimulate
	ForFiles       = ForModels | ForInspect
	ForResults     = ForAnswers | ForSimulate | ForInspect | ForCombine
	ForWork        = ForAnswers | ForSimulate | ForSample | ForFit | ForScore
	ForAll         = ^Scope(0)
)

// A Command has the options of its kind and those that it Takes, less those that it Refuses.
type Command struct {
	Name           string
	Kind           Scope
	Takes, Refuses []option.Name
}

// Has reports whether the command has an option.
func (c Command) Has(o Option) bool {
	return slices.Contains(c.Takes, o.Name) || o.Scope&c.Kind != 0 && !slices.Contains(c.Refuses, o.Name)
}

// NamesOf lists the commands that have an option.
func NamesOf(commands []Command, o Option) (names []string) {
	for _, c := range commands {
		if c.Has(o) {
			names = append(names, c.Name)
		}
	}
	return names
}
