package rank

import (
	"drss/internal/base/fault"
	"drss/internal/estimate/estimand"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// The question's settings. Rank stands for the command where there is none, as in the stages.
const (
	Rank        spec.Key[bool] = "rank"
	LowestFirst spec.Key[bool] = "lowest-first"
)

// MaxGroups is the most that can be ranked.
const MaxGroups = 200

// Definition declares drss rank.
var Definition = &estimand.Definition{
	Name: "rank",
	Help: estimand.Help{
		Usage:   "-y COL --by COL",
		Summary: "Rank groups, such as models, and compare them in pairs",
		Examples: []string{
			"drss rank answers.jsonl -y human --by model --cluster item",
			"drss rank answers.jsonl -y human --by model --cluster item --control old \\",
			"  --require 'difference>-0.02'",
		},
		Details: "The ranges of ranks hold jointly. --cluster pairs the rows of one item.",
	},
	Options: func(s *spec.Settings) []spec.Option {
		return []spec.Option{
			Rank.Option(s, spec.Toggle, "Ask what drss rank asks; in a plan, make that the command to run next"),
			LowestFirst.Option(s, spec.Toggle,
				"Give rank 1 to the lowest mean. A difference below 0 then favours its group, as in 'difference[a]<0'"),
		}
	},
	Takes:     []option.Name{option.By, option.Control},
	ImpliedBy: Rank.Name(),
	Check:     check,
	Fit:       fit,
}

func check(s *spec.Settings) error {
	Rank.Set(s, true)
	if s.By == "" {
		return fault.Usage("name the column of the groups to rank with %s", option.By)
	}
	return nil
}
