package sensitivity

import (
	"fmt"
	"math"

	"drss/internal/base/num"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/result"
	"drss/internal/spec"
)

// OfMean moves the mean by δ times the unlabeled share, where δ is how far unlabeled rows exceed
// labeled rows with the same covariates. That is a pattern-mixture model (Little, 1993).
func OfMean(setup *estimator.Setup, all *parameter.Support, headline result.Estimate) *result.Sensitivity {
	if setup.Data.Labeled == setup.Data.Rows {
		return &result.Sensitivity{Summary: "Every row is labeled, so no hidden cause of labeling can move the estimate."}
	}
	unlabeled, sd := 1-all.LabeledShare(0), math.Sqrt(all.MeanSquaredError(0))
	tipping := (*headline.CIHigh - *headline.CILow) / 2 / unlabeled
	s := &result.Sensitivity{TippingShift: &tipping}
	s.Summary = fmt.Sprintf("The estimate would move by half the width of its interval if unlabeled rows differed on "+
		"average by %.3g from labeled rows with the same covariates", tipping)
	if sd == 0 {
		s.Summary += "."
		return s
	}
	s.Summary += fmt.Sprintf(", which is %.2g standard deviations of what the covariates leave unexplained.", tipping/sd)
	for _, sds := range []float64{-0.5, -0.25, -0.1, 0, 0.1, 0.25, 0.5} {
		moved := func(v *float64) float64 {
			if setup.Data.Binary && setup.Settings.Method == spec.Calibrated {
				return num.Clamp(*v+sds*sd*unlabeled, 0, 1)
			}
			return *v + sds*sd*unlabeled
		}
		s.Shifts = append(s.Shifts, result.Shift{
			ResidualSDs: sds, Shift: sds * sd,
			Estimate: moved(headline.Estimate), CILow: moved(headline.CILow), CIHigh: moved(headline.CIHigh),
		})
	}
	return s
}
