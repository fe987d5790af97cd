package estimator

import "math"

// A Component is the part Σ w·a(x)·s / Σ w of a parameter, where s is the pseudo-outcome of one
// target in one arm, and a(x) the parameter's derivative in it. Through its components, the
// variance corrections reach every estimand.
type Component struct {
	Name                 string
	Outcome, Target, Arm int
	Derivative           Derivative
	// Subset says that the derivative is 1 on the rows that a mean is over, and else 0.
	Subset bool
}

// A Derivative gives each row's a(x).
type Derivative func(p *Predictions) []float64

// A Correction is what the guarded interval changes for one component in one domain. It comes from
// the fitting sample, which holds every label whenever they are so few that it matters.
type Correction struct {
	// Variance is added to the sandwich variance. It is NaN if the labels lie in one cluster.
	Variance float64
	// ModelVariance is the part of it that is for the error of m̂.
	ModelVariance float64
	DF            float64
	// CountsClusters says that Variance and DF allow for few clusters.
	CountsClusters bool
	ThirdMoment    float64
	// Sandwich is the labels' part of the sandwich variance.
	Sandwich float64
	// Census says that the sample lacks rows of a census. Nothing is then corrected, and the table's
	// totals give the degrees of freedom.
	Census bool
}

// ComponentCorrections holds the corrections of a component, for all rows and then for each subgroup.
type ComponentCorrections struct {
	Component string
	ByDomain  []Correction
}

// CensusDF is the degrees of freedom of so many effective labels, which stand only for themselves.
func (s *Setup) CensusDF(effectiveLabels float64) float64 {
	if s.Design.Traits().CountedDF {
		return math.Inf(1) // the design has its own
	}
	return max(1, effectiveLabels-1)
}
