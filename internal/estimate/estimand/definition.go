package estimand

import (
	"context"
	"slices"

	"drss/internal/estimate/budget"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/scan"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A Definition is all that the rest of drss knows about a question. Its command, flags, config keys,
// help and completions follow from it. Only Name, Help and Fit are required.
type Definition struct {
	// Name is that of the command.
	Name string
	Help Help

	// Options declares the question's own flags, bound to s. A spec.Key makes each.
	Options func(s *spec.Settings) []spec.Option
	// Takes lists the shared options that a question has only if it asks, such as option.By. With
	// option.Compare, it must have a System under every method. Refuses lists those that it lacks,
	// though other questions have them.
	Takes, Refuses []option.Name
	// ImpliedBy is the option that chooses this question where no command names one, as in the stages.
	ImpliedBy option.Name
	// SeveralOutcomes lets the question be asked of a list of outcomes, each on its own.
	SeveralOutcomes bool
	// Check fills in the question's defaults, and refuses settings that it has no answer for.
	Check func(s *spec.Settings) error

	// Needs says what it reads beside the outcome and the columns of the shared options.
	Needs func(s *spec.Settings) dataset.Needs
	// Targets says how many functions of the outcome it models in the outcome's place, for the memory limit.
	Targets func(s *spec.Settings) budget.Targets
	// Fit asks for the nuisance models that it needs, and finds any pilot θ₀ on the fitting sample. It is
	// called once for each outcome, and must give them all the same equation.
	Fit func(ctx context.Context, f *estimator.Fitter) (Equation, error)

	// Plans makes it a command that writes rows to label. It then has neither stages nor a survey's design.
	Plans bool
	// WithoutModels is tried before Fit. If it returns a Sequel, nothing is fitted or estimated.
	WithoutModels func(d *sampling.FitSample, s *spec.Settings) (Sequel, error)
}

// Help is the text of a command's help.
type Help struct {
	// Usage follows the command's name and its files, as in "-y COL".
	Usage string
	// Summary is one line, without a full stop.
	Summary string
	// Examples has one command on each line.
	Examples []string
	// Details may be empty. Its lines are not wrapped.
	Details string
}

// A Sequel makes further passes over the table once the result is known. An Equation may be one.
type Sequel interface {
	// Continue adds to the result. rows, unless nil, receives its rows in the place of the scores.
	Continue(ctx context.Context, s *scan.Scanner, dst *result.Result, rows table.RowWriter) error
}

// Command says which options the question's command has.
func (d *Definition) Command() spec.Command {
	c := spec.Command{Name: d.Name, Kind: spec.ForEstimates, Refuses: d.Refuses}
	if d.Plans {
		c.Kind = spec.ForPlan
	}
	c.Takes = append(c.Takes, d.Takes...)
	for _, own := range d.OwnOptions(new(spec.Settings)) {
		c.Takes = append(c.Takes, own.Name)
	}
	return c
}

// OwnOptions is Options, or nil if the question has none.
func (d *Definition) OwnOptions(s *spec.Settings) []spec.Option {
	if d.Options == nil {
		return nil
	}
	return d.Options(s)
}

// TargetsOf is Targets, or the zero value if the question models the outcome itself.
func (d *Definition) TargetsOf(s *spec.Settings) budget.Targets {
	if d.Targets == nil {
		return budget.Targets{}
	}
	return d.Targets(s)
}

// ComparesMethods reports whether every method can answer the question.
func (d *Definition) ComparesMethods() bool { return slices.Contains(d.Takes, option.Compare) }
