// Package list lists the questions. Everything that names them all is made from that list.
package list

import (
	"cmp"
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/designs"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/effect"
	"drss/internal/estimate/estimand/glm"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/estimate/estimand/metrics"
	"drss/internal/estimate/estimand/plan"
	"drss/internal/estimate/estimand/quantile"
	"drss/internal/estimate/estimand/rank"
	"drss/internal/estimate/estimand/ratio"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// All is in the order of the help. The first is the question of settings that imply no other.
var All = []*estimand.Definition{
	mean.Definition,
	effect.Definition,
	quantile.Definition,
	glm.Definition,
	ratio.Definition,
	rank.Definition,
	metrics.Definition,
	plan.Definition,
}

// Find returns the question of a command.
func Find(command string) (*estimand.Definition, error) {
	at := slices.IndexFunc(All, func(d *estimand.Definition) bool { return d.Name == command })
	if at < 0 {
		return nil, fmt.Errorf("%s is not a question that this drss can answer", fault.Quote(command))
	}
	return All[at], nil
}

// Implied returns the question that the settings ask, where no command names one. Of several, it is
// the last in the list.
func Implied(s *spec.Settings) *estimand.Definition {
	for _, d := range slices.Backward(All) {
		if s.Spelled(d.ImpliedBy) != nil {
			return d
		}
	}
	return All[0]
}

// Commands says which options each question has.
func Commands() (commands []spec.Command) {
	for _, d := range All {
		commands = append(commands, d.Command())
	}
	return commands
}

// Groups declares every setting, bound to s: the shared ones, the questions' and the designs'.
func Groups(s *spec.Settings) []spec.Group {
	var own []spec.Option
	for _, d := range All {
		own = append(own, d.OwnOptions(s)...)
	}
	return s.Groups(own, designs.Options(s))
}

// Check fills in the defaults, and refuses settings that the question cannot answer.
func Check(d *estimand.Definition, s *spec.Settings) error {
	if s.Outcome == "" {
		return fault.Usage("name the outcome column with %s", option.Outcome.Short())
	}
	s.FillDefaults()
	if d.Check != nil {
		if err := d.Check(s); err != nil {
			return err
		}
	}
	return cmp.Or(s.Check(d.Command(), Commands(), Groups(new(spec.Settings))), designs.Check(s))
}

// Needs says what the question reads under these settings.
func Needs(d *estimand.Definition, s *spec.Settings) (needs dataset.Needs) {
	if d.Needs != nil {
		needs = d.Needs(s)
	}
	var takeSeveral []string
	for _, other := range All {
		if other.SeveralOutcomes {
			takeSeveral = append(takeSeveral, other.Name)
		}
	}
	var r spec.Rules
	r.Only(true, "a list of outcomes", d.Name, takeSeveral)
	needs.OneOutcome = r.Err
	return needs
}
