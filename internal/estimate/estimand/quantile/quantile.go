// Package quantile estimates quantiles of the outcome: ψ = s(1{Y ≤ θ}) − τ. The sample's
// distribution function gives each a pilot. The whole table then corrects the function's height
// at that pilot, and the corrected function is inverted.
package quantile

import (
	"encoding/gob"
	"math"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/tuning"
	"drss/internal/inference"
	"drss/internal/models"
	"drss/internal/num"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

func init() { gob.RegisterName("quantile", Equation{}) }

const name = "quantile"

// Equation has one system for each target, whose threshold is a pilot.
type Equation struct {
	CDF CDF
	// Naive holds the quantiles of the labeled rows alone.
	Naive []float64
}

// Question implements estimand.Equation.
func (Equation) Question(s *estimator.Setup) result.Question {
	first := "the " + table.FormatNumber(s.Targets[0].At) + " quantile"
	return result.Question{
		Title: "Population quantiles of {outcome}", Target: "population quantiles of {outcome}",
		Subject: first + " of {outcome}", Axis: "{outcome}", Event: "an outcome up to " + first, Addition: "quantiles",
		Procedure: "Each quantile, and the ends of its interval, came from inverting the doubly robust estimate of " +
			"the distribution function.",
	}
}

// Systems implements estimand.Equation.
func (Equation) Systems(s *estimator.Setup, use estimator.Use) int {
	return len(s.Targets) * num.Indicator[int](s.IsHeadline(use))
}

// System implements estimand.Equation.
func (Equation) System(target int, columns *estimator.Columns) estimand.System {
	return mean.Of(target, columns)
}

// Report inverts the corrected function at each level, and at the ends of that level's
// interval (Woodruff, 1952).
func (e Equation) Report(dst *result.Result, s *estimand.Solver) {
	settings := s.Setup.Settings
	for t, target := range s.Setup.Targets {
		correction, variance, df := e.heightAtPilot(s, t)
		at := target.At
		entry := result.Estimate{Name: name, Method: settings.Method, At: &at}
		entry.Estimate = num.OrNil(e.CDF.inverse(at - correction))
		if num.IsFinite(variance) {
			critical := inference.Critical(settings.Level, df)
			half := critical * math.Sqrt(variance)
			low := e.CDF.inverse(lowestHeight(at, half) - correction)
			high := e.CDF.inverse(1 - lowestHeight(1-at, half) - correction)
			entry.StdError, entry.CILow, entry.CIHigh = num.OrNil((high-low)/(2*critical)), &low, &high
			entry.Level, entry.DF = settings.Level, num.OrNil(df)
			if low < e.CDF.Least || high > e.CDF.Greatest || half >= min(at, 1-at) {
				dst.Warnings = append(dst.Warnings, warning.Extrapolation.New("the interval of the %s quantile "+
					"reaches the end of the labeled outcomes (%.4g to %.4g), so its outer end is a guess; ask for a "+
					"quantile nearer 0.5, or %s", table.FormatNumber(at), e.CDF.Least, e.CDF.Greatest, s.Setup.MoreRows(0)))
			}
		}
		dst.Estimates = append(dst.Estimates, entry)
		dst.Comparisons = append(dst.Comparisons,
			result.Estimate{Name: name, Method: spec.LabeledMean, At: &at, Estimate: num.OrNil(e.Naive[t])})
	}
}

// lowestHeight is the lower end of the interval at ± half. A tail's height is
// skewed, so the end goes at least as far as it would on the log-odds, and it
// stops short of 0, where the function has no inverse.
func lowestHeight(at, half float64) float64 {
	skewed := models.Logistic(models.Logit(at) - half/(at*(1-at)))
	return max(tuning.MinTailShare*skewed, min(skewed, at-half))
}

// heightAtPilot is how far all rows move the function at a target's pilot, and the
// variance of its height at the true quantile.
func (e Equation) heightAtPilot(s *estimand.Solver, target int) (correction, variance, df float64) {
	t, all, data := &s.Setup.Targets[target], s.Domains[0], s.Setup.Data
	height, spread := s.Solve(s.Setup.Settings.Method, target, all)[0], t.At*(1-t.At)
	if t.Threshold == e.CDF.Greatest || !num.Between(height.Value, 0, 1) {
		// With no label on one side of the pilot, the indicator tells nothing.
		return 0, spread / min(all.EffectiveLabels(0), all.EffectiveSampleSize(0), height.DF+1), height.DF
	}
	correction = height.Value - e.CDF.height(t.Threshold)
	// Ties can leave the height at the pilot nearer to 0 or 1, where it varies less.
	variance = height.Variance * max(1, spread/(height.Value*(1-height.Value)))
	if int64(data.FitRows) < data.Labeled {
		variance += math.Abs(correction) / float64(data.FitRows) // the function's own error over that stretch
	}
	return correction, variance, height.DF
}
