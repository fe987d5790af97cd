package glm

import (
	"strings"

	"drss/internal/estimate/estimand"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// Family is that of the regression, or "" for a linear one.
const Family spec.Key[string] = "family"

// The families.
const (
	Linear   = "linear"
	Logistic = "logistic"
	Poisson  = "poisson"
)

// MaxTerms is the most coefficients that a regression may have.
const MaxTerms = 60

// Definition declares drss regress.
var Definition = &estimand.Definition{
	Name: "regress",
	Help: estimand.Help{
		Usage:   "-y COL --on COLS",
		Summary: "Estimate the population's least-squares coefficients",
		Examples: []string{
			"drss regress claims.csv -y overpaid --on amount,region",
			"drss regress patients.csv -y days -t drug --on age",
		},
		Details: "With -t, the coefficients say how the effect varies with the columns of --on.",
	},
	Options:   options,
	Takes:     []option.Name{option.On, option.Treatment, option.Treated, option.Control},
	ImpliedBy: option.On,
	Check:     check,
	Fit:       fit,
}

func options(s *spec.Settings) []spec.Option {
	names := []string{Linear, Logistic, Poisson}
	choice := func(field *string) spec.Value { return spec.Choice(field, names) }
	return []spec.Option{Family.Option(s, choice, strings.Join(names, ", ")+" (default linear)")}
}

func check(s *spec.Settings) error {
	var r spec.Rules
	r.Refuse(len(s.On) == 0, "name the columns to regress on with %s", option.On)
	for _, family := range []string{Logistic, Poisson} {
		r.Exclude(spec.WithValue(Family.Name(), family, Family.Of(s)), spec.With(option.Treatment, s.Treatment != ""))
	}
	return r.Err
}
