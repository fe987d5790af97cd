// Package inference turns estimates and their variances into intervals and tests.
package inference

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// normalDF is the degrees of freedom from which t is taken as normal.
const normalDF = 1e7

// Critical returns the quantile of Student's t at (1 + level)/2. df may be infinite.
func Critical(level, df float64) float64 {
	if df >= normalDF {
		return distuv.UnitNormal.Quantile((1 + level) / 2)
	}
	return distuv.StudentsT{Sigma: 1, Nu: df}.Quantile((1 + level) / 2)
}

// pValue returns P(|t| > |statistic|), or NaN for a statistic of NaN.
func pValue(statistic, df float64) float64 {
	if math.IsNaN(statistic) {
		return statistic
	}
	if df >= normalDF {
		return 2 * distuv.UnitNormal.Survival(math.Abs(statistic))
	}
	return 2 * distuv.StudentsT{Sigma: 1, Nu: df}.CDF(-math.Abs(statistic))
}

// satterthwaite returns the degrees of freedom (a + b)² / (a²/dfA + b²/dfB) of a sum
// of two variances (Satterthwaite, 1946), or the lesser if both are 0.
func satterthwaite(a, dfA, b, dfB float64) float64 {
	df := (a + b) * (a + b) / (a*a/dfA + b*b/dfB)
	if math.IsNaN(df) {
		return min(dfA, dfB)
	}
	return df
}
