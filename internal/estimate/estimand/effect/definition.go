package effect

import (
	"cmp"

	"drss/internal/base/fault"
	"drss/internal/estimate/estimand"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// Lift adds the ratio of the arms' means, less 1.
const Lift spec.Key[bool] = "lift"

// Definition declares drss ate.
var Definition = &estimand.Definition{
	Name: "ate",
	Help: estimand.Help{
		Usage:   "-y COL -t COL",
		Summary: "Estimate the effect of a treatment, however rare",
		Examples: []string{
			"drss ate patients.csv -y days -t drug -x age,sex,'lab_*'",
			"drss ate patients.csv -y days -t drug --estimand att --sensitivity",
			"drss ate patients.csv -y days -t arm --control placebo",
		},
		Details: "The covariates must hold every cause of both treatment and outcome, and nothing\n" +
			"that the treatment itself changes.",
	},
	Options: func(s *spec.Settings) []spec.Option {
		return []spec.Option{Lift.Option(s, spec.Toggle, "Add the ratio of the arms' means, less 1")}
	},
	Takes: []option.Name{
		option.Treatment, option.Treated, option.Control, option.Estimand,
		option.By, option.ByEach, option.Sensitivity, option.Compare,
	},
	Refuses:         []option.Name{option.Reference},
	ImpliedBy:       option.Treatment,
	SeveralOutcomes: true,
	Check:           check,
	Fit:             fit,
}

func check(s *spec.Settings) error {
	s.Estimand = cmp.Or(s.Estimand, spec.ATE)
	if s.Treatment == "" {
		return fault.Usage("name the treatment column with %s", option.Treatment.Short())
	}
	return nil
}
