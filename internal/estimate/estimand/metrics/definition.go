package metrics

import (
	"encoding/json"
	"strconv"

	"drss/internal/base/fault"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// The question's settings. Threshold is text, since 0 is a threshold too.
const (
	Predicted spec.Key[string]      = "predicted"
	Threshold spec.Key[json.Number] = "threshold"
)

// Definition declares drss metrics.
var Definition = &estimand.Definition{
	Name: "metrics",
	Help: estimand.Help{
		Usage:   "-y COL --predicted COL",
		Summary: "Estimate a classifier's accuracy, precision, recall and F1",
		Examples: []string{
			"drss metrics posts.csv -y is_spam --predicted flagged",
			"drss metrics posts.csv -y is_spam --predicted score --threshold 0.8",
		},
		Details: "-y is the truth, which few rows need have. Every row needs a prediction.",
	},
	Options:   options,
	Takes:     []option.Name{option.By, option.ByEach},
	ImpliedBy: Predicted.Name(),
	Check:     check,
	Needs: func(s *spec.Settings) dataset.Needs {
		return dataset.Needs{Columns: []dataset.OwnColumn{predictedColumn(s)}}
	},
	Fit: fit,
}

func options(s *spec.Settings) []spec.Option {
	anyNumber := func(field *json.Number) spec.Value {
		return spec.Number("a number", func(float64) bool { return true },
			func(x float64) { *field = json.Number(strconv.FormatFloat(x, 'g', -1, 64)) })
	}
	return []spec.Option{
		Predicted.Option(s, spec.Column, "What the classifier says of each row: a class like the outcome's, or a score"),
		Threshold.Option(s, anyNumber, "The least score that predicts the event"),
	}
}

func check(s *spec.Settings) error {
	if Predicted.Of(s) == "" {
		return fault.Usage("name the classifier's column with %s", Predicted)
	}
	return nil
}
