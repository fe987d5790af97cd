package ratio

import (
	"drss/internal/base/fault"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// Over is the column of the denominator.
const Over spec.Key[string] = "over"

// Definition declares drss ratio.
var Definition = &estimand.Definition{
	Name: name,
	Help: estimand.Help{
		Usage:   "-y COL --over COL",
		Summary: "Estimate the ratio of two means, such as a share of money",
		Examples: []string{
			"drss ratio claims.csv -y overpaid --over amount",
			"drss ratio claims.csv -y overpaid --over amount --by region",
		},
		Details: "Either column may be partly labeled.",
	},
	Options: func(s *spec.Settings) []spec.Option {
		return []spec.Option{Over.Option(s, spec.Column, "The column whose mean divides the outcome's")}
	},
	Takes:     []option.Name{option.By, option.ByEach},
	ImpliedBy: Over.Name(),
	Check:     check,
	Needs: func(s *spec.Settings) dataset.Needs {
		return dataset.Needs{Companion: &dataset.Named{Option: Over.Name(), Name: Over.Of(s)}}
	},
	Fit: fit,
}

func check(s *spec.Settings) error {
	if Over.Of(s) == "" {
		return fault.Usage("name the column to divide by with %s", Over)
	}
	return nil
}
