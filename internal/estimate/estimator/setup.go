// Package estimator turns m̂ and π̂ into pseudo-outcomes, whose means are the means of the
// outcome in each arm, and corrects the variance of those. It knows no estimand.
package estimator

import (
	"slices"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/num"
	"drss/internal/result"
	"drss/internal/spec"
)

// A Setup is what it takes to turn totals into estimates. It holds no model.
type Setup struct {
	Settings spec.Settings
	Data     result.Data
	Coding   dataset.Coding
	// Weighted says that the sampling weights differ.
	Weighted bool
	// KnownFirst says that a column gives the first factor of the propensities, and
	// KnownAll that no other factor is fitted.
	KnownFirst, KnownAll bool
	Repeats              int
	// Targets holds the outcome itself or, for quantiles, one indicator each.
	Targets []Target
	// Corrections holds those of each guarded component.
	Corrections []ComponentCorrections
	// LabeledWeights gives an arm the sampling weight that any row would have if it were labeled
	// in that arm, or 0 if rows keep their own. It is nil without weights.
	LabeledWeights []float64
}

// A Target is a variable whose mean is estimated in each arm.
type Target struct {
	// At, unless 0, makes it the indicator that the outcome is at most Threshold.
	At, Threshold float64
	// Amount says that it is skewed and never negative.
	Binary, Amount bool
	// Center is taken from it before summing, to keep the sums' precision.
	Center float64
}

// Value is the target in a row with the outcome y.
func (t *Target) Value(y float64) float64 {
	if t.At == 0 {
		return y
	}
	return num.Indicator[float64](y <= t.Threshold)
}

// Arms is the number of arms, which is 1 without a treatment.
func (s *Setup) Arms() int { return len(s.Coding.Arms.Keys) }

// MoreRows says how to get more outcomes in an arm, as the end of a warning.
func (s *Setup) MoreRows(arm int) string {
	if counts := s.Data.Arms[arm]; counts.Labeled == counts.Rows {
		return "collect more rows"
	}
	return "label more rows"
}

// population is the arm that the estimand is about, or None for all rows.
func (s *Setup) population() int {
	return slices.Index([]string{spec.ATT, spec.ATC}, s.Settings.Estimand)
}

// designed reports whether the table has clusters or unequal weights.
func (s *Setup) designed() bool { return s.Weighted || s.Settings.Cluster != "" }

// ScoreMethod is the doubly robust method that goes with the chosen one.
func (s *Setup) ScoreMethod() string {
	if s.Settings.Method == spec.Calibrated {
		return spec.Calibrated
	}
	return spec.DRSS
}

// A Model is everything that turns rows into pseudo-outcomes.
type Model struct {
	Folding      crossfit.Folding
	Nuisances    []crossfit.Nuisance
	Propensities crossfit.Propensities
	// ConstantPropensities serves the method SS.
	ConstantPropensities crossfit.Propensities
	Outcomes             [][]OutcomeModel // by target and arm
	// Terms are functions of the columns On that the calibration makes the residuals
	// orthogonal to. The first is the constant.
	Terms []dataset.Term
	// PopulationShare is the weighted share of the rows that the estimand is about.
	PopulationShare float64
	Mixture         Mixture
	// Adjustment holds the term of the adjusted interval, by repeat, arm and sampled row.
	Adjustment [][][]float64
}

// An OutcomeModel is one arm's model of a target.
type OutcomeModel struct {
	Nuisance    int // None for the prediction column
	Calibration Calibration
}
