package glm

import (
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/irls"
	"drss/internal/base/num"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/spec"
	"drss/internal/warning"
)

// checkPartlyMeasured warns of the terms that only a subsample has. It refuses one whose gaps would
// have an infinite coefficient.
func checkPartlyMeasured(f *estimator.Fitter) error {
	for _, c := range f.PartlyMeasured(&f.On) {
		var outcomes []float64
		for _, i := range slices.Concat(f.Labeled...) {
			if c.Gap[i] == 1 {
				outcomes = append(outcomes, f.Y[i])
			}
		}
		if c.Group == "" && len(outcomes) >= spec.MinLabels && allAtOneEnd(familyOf(&f.Settings), outcomes) {
			return fmt.Errorf("the term %s %s, and the outcome is %g in all of those with a "+
				"label, as when all cases are measured and only some others; filling the gaps would give wrong "+
				"coefficients; %s", fault.Quote(c.Name), c.Missing(), outcomes[0], sampling.SubsampleRemedy())
		}
		f.Warn(warning.PartlyMeasured, "the term %s %s; the other coefficients are not adjusted for it in those rows, "+
			"and its own is biased if the outcome had a part in who was measured; %s",
			fault.Quote(c.Name), c.Filling(), sampling.SubsampleRemedy())
	}
	return nil
}

// allAtOneEnd reports whether the outcomes all have a value that the family's mean cannot reach.
func allAtOneEnd(family irls.Family, outcomes []float64) bool {
	low, high := num.Extremes(outcomes)
	return family != irls.Gaussian && high == 0 || family == irls.Binomial && low == 1
}
