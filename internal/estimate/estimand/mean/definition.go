package mean

import (
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// Total adds the population's sum.
const Total spec.Key[bool] = "total"

// Definition declares drss mean.
var Definition = &estimand.Definition{
	Name: "mean",
	Help: estimand.Help{
		Usage:   "-y COL",
		Summary: "Estimate the mean or proportion of a partly labeled outcome",
		Examples: []string{
			"drss mean claims.csv -y overpaid",
			"drss mean claims.csv -y overpaid --by region --cluster provider",
			"drss mean pool.parquet --labels audits.xlsx --id claim -y overpaid",
			"drss mean panel.csv --reference survey.csv --weights weight -y vote --shares",
			"drss mean -c drss.yaml -o result.json",
		},
	},
	Options: func(s *spec.Settings) []spec.Option {
		return []spec.Option{Total.Option(s, spec.Toggle, "Add the population's sum")}
	},
	Needs:           func(s *spec.Settings) dataset.Needs { return dataset.Needs{Totals: Total.Of(s)} },
	Takes:           []option.Name{option.Shares, option.By, option.ByEach, option.Sensitivity, option.Compare},
	SeveralOutcomes: true,
	Fit:             fit,
}
