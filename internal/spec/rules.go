package spec

import (
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
)

// Rules keeps the first rule that is broken. The zero value has none.
type Rules struct{ Err error }

// Refuse notes a usage error if the rule is broken.
func (r *Rules) Refuse(broken bool, format string, args ...any) {
	if broken && r.Err == nil {
		r.Err = fault.Usage(format, args...)
	}
}

// Only refuses something that was given to a command which is not among those that allow it.
func (r *Rules) Only(given bool, what, command string, allowed []string) {
	r.Refuse(given && !slices.Contains(allowed, command), "%s does not apply to drss %s; it is for drss %s",
		what, command, strings.Join(allowed, " and drss "))
}

// A Given is a setting, and whether a run has it.
type Given struct {
	what string
	is   bool
}

// SeveralOutcomes stands for a list of outcomes in a rule.
var SeveralOutcomes = Given{"several outcomes", true}

// With stands for an option in a rule.
func With(name option.Name, isGiven bool) Given { return Given{name.String(), isGiven} }

// WithValue stands for one value of an option in a rule.
func WithValue(name option.Name, value, actual string) Given {
	return Given{name.String() + " " + value, actual == value}
}

// Exclude refuses the first of the others that is given together with one setting.
func (r *Rules) Exclude(one Given, others ...Given) {
	for _, other := range others {
		r.Refuse(one.is && other.is, "%s cannot be used with %s", one.what, other.what)
	}
}
