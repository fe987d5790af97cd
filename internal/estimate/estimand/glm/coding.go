package glm

import (
	"strconv"

	"drss/internal/base/fault"
	"drss/internal/estimate/estimator"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// warnReversedTerms names each term whose code for No is greater than that for Yes, which turns its sign.
func warnReversedTerms(f *estimator.Fitter) {
	for _, on := range f.Table.Layout.On {
		field, codes := f.Table.Stack.Field(on.Column), map[string]float64{}
		if on.Hints.Categorical || len(field.ValueLabels) == 0 {
			continue
		}
		for code, truth := range field.Truths() {
			codes[truth], _ = strconv.ParseFloat(code, 64) // the keys of ValueLabels are numbers
		}
		if codes["no"] > codes["yes"] {
			f.Warn(warning.SuspiciousValue, "the term %s has Yes as %s and No as %s, so its coefficient is that of No "+
				"against Yes; for Yes against No, regress on a column from %s 'NAME=col(%q)'", fault.Quote(field.Name),
				table.FormatNumber(codes["yes"]), table.FormatNumber(codes["no"]), option.Derive, field.Name)
		}
	}
}
