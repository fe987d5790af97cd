package estimator

import (
	"drss/internal/estimate/survey"
)

// Columns are what is summed for one system of equations under one use.
type Columns struct {
	*survey.Set
	Setup *Setup
	Use
	// Base is the weight of the population that the estimand is about.
	Base survey.Column

	components []*Component
}

// NewColumns starts a set with the column Base.
func (s *Setup) NewColumns(name string, use Use) *Columns {
	set := &survey.Set{Name: name}
	return &Columns{Set: set, Setup: s, Use: use, Base: set.Crossed("base")}
}

// Guarded reports whether the variance gets its corrections.
func (c *Columns) Guarded() bool { return c.Setup.isGuarded(c.Use) }

// Totals are the sums of some Columns over a domain. They are an inference.Sampling.
type Totals struct {
	survey.Totals
	*Support
	columns *Columns
}

// Totals returns the columns' sums over the domain of a Support. The paper's estimator on
// a plain table does without the factor n/(n − 1) of survey sampling.
func (c *Columns) Totals(s *Support) Totals {
	corrected := c.Setup.designed() || c.Guarded()
	return Totals{survey.Totals{Domain: s.totals.Domain, Set: c.Set, Corrected: corrected}, s, c}
}

// Base is the weight of the population.
func (t Totals) Base() float64 { return t.Total(t.columns.Base) }

// DF is the degrees of freedom of a mean over all of the domain's rows.
func (t Totals) DF() float64 { return t.WeightedDF(t.columns.Base) }

// WeightedDF is the degrees of freedom that the clusters leave a mean with these weights.
func (t Totals) WeightedDF(weight survey.Column) float64 {
	return t.ClusterDF(weight, t.columns.Setup.Settings.Level)
}
