package quantile

import (
	"strings"

	"drss/internal/base/num"
	"drss/internal/estimate/budget"
	"drss/internal/estimate/estimand"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// At holds the levels of the quantiles.
const At spec.Key[[]float64] = "at"

// Definition declares drss quantile.
var Definition = &estimand.Definition{
	Name: "quantile",
	Help: estimand.Help{
		Usage:   "-y COL --at X,...",
		Summary: "Estimate quantiles of a partly labeled outcome",
		Examples: []string{
			"drss quantile claims.csv -y overpaid --at 0.5,0.9",
			"drss quantile claims.csv -y overpaid --by region",
			"drss quantile patients.csv -y days -t drug --at 0.5",
		},
	},
	Options:   options,
	Takes:     []option.Name{option.By, option.ByEach, option.Treatment, option.Treated, option.Control},
	Refuses:   []option.Name{option.Positive, option.PredictionColumn},
	ImpliedBy: At.Name(),
	Check:     check,
	Needs:     estimand.EveryGroup,
	Targets: func(s *spec.Settings) budget.Targets {
		count := len(At.Of(s)) * (1 + groupings(s))
		return budget.Targets{Count: count, Noun: "quantile", Option: At.Name()}
	},
	Fit: fit,
}

func options(s *spec.Settings) []spec.Option {
	levels := func(field *[]float64) spec.Value {
		return spec.Proportion("0.5", func(x float64) { *field = append(*field, x) }).SplitAtCommas()
	}
	return []spec.Option{At.Option(s, levels, "The quantiles to estimate, such as 0.5,0.9 (default 0.5)")}
}

func check(s *spec.Settings) error {
	levels := num.Distinct(At.Of(s))
	if levels == nil {
		levels = []float64{0.5}
	}
	At.Set(s, levels)
	var r spec.Rules
	r.Refuse(s.Positive != "", "%s does not apply to drss quantile, which needs a numeric outcome", option.Positive)
	r.Refuse(s.PredictionColumn != "", "%s does not apply to drss quantile; pass the predictions as a covariate",
		option.PredictionColumn)
	return r.Err
}

// groupings is at least the number of ways in which the rows are grouped.
func groupings(s *spec.Settings) int {
	if s.ByEach != "" {
		return 1 + strings.Count(s.ByEach, ",")
	}
	return num.Indicator[int](s.By != "")
}
