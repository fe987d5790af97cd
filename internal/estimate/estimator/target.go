package estimator

import (
	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
)

// A Target is a variable whose mean is estimated in each arm. The zero value is a numeric outcome itself.
type Target struct {
	// Name tells it from the question's other targets in the scores and the diagnostics. It may be "".
	Name string
	// Function, unless nil, computes it from the outcome. The question's Equation is then an estimand.Transformer.
	Function func(y float64) float64
	// Category, unless "", is the level of the outcome whose share it gives. Such shares sum to 1.
	Category string

	// At, unless 0, is the level of a quantile. The target is then 1 where the outcome is at most the arm's
	// entry of Thresholds.
	At         float64
	Thresholds []float64
	// GroupThresholds, unless nil, stands in the place of Thresholds. It goes by a row's subgroup in the
	// Grouping, and then by arm.
	GroupThresholds [][]float64
	Grouping        int

	// Binary says that the target is 0 or 1.
	Binary bool
	// Amount says that the target is skewed and never negative, so that its interval is on the log scale.
	Amount bool
	// Center is subtracted from the target before summing, to keep the sums' precision.
	Center float64
}

// isOutcome reports whether the target is the outcome itself.
func (t *Target) isOutcome() bool { return t.Function == nil && t.At == 0 }

// In is the target in row i, which is labeled in the arm.
func (t *Target) In(rows *dataset.Rows, i int32, arm int) float64 {
	if t.GroupThresholds != nil {
		return num.Indicator[float64](rows.Y[i] <= t.GroupThresholds[rows.Groupings[t.Grouping][i]][arm])
	}
	return t.Value(rows.Y[i], arm)
}

// Value is the target in an arm's row with the outcome y. The target must be the same in all
// subgroups, as the first always is.
func (t *Target) Value(y float64, arm int) float64 {
	switch {
	case t.Function != nil:
		return t.Function(y)
	case t.At != 0:
		return num.Indicator[float64](y <= t.Thresholds[arm])
	}
	return y
}
