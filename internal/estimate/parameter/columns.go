// Package parameter sums pseudo-outcomes, and turns their totals into parameters with variances.
package parameter

import (
	"fmt"

	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
)

// Columns are what is summed for one system of equations under one purpose.
type Columns struct {
	*survey.Set
	Setup *estimator.Setup
	estimator.Purpose
	// Base is the weight of the population that the estimand is about.
	Base survey.Column

	components *[]*estimator.Component
}

// NewColumns starts a set with the column Base.
func NewColumns(s *estimator.Setup, name string, purpose estimator.Purpose) *Columns {
	set := &survey.Set{Name: s.Qualify(name)}
	components := new([]*estimator.Component)
	return &Columns{Set: set, Setup: s, Purpose: purpose, Base: set.Crossed("base"), components: components}
}

// OfOutcome returns the same set, to declare the columns of a further outcome in it.
func (c *Columns) OfOutcome(outcome int) *Columns {
	other := *c
	other.Setup = c.Setup.All()[outcome]
	return &other
}

// Corrected reports whether the variance gets its corrections.
func (c *Columns) Corrected() bool { return c.Setup.IsCorrected(c.Purpose) }

// Totals are the sums of some Columns over a domain. They are an inference.Sampling.
type Totals struct {
	survey.Totals
	*Support
	columns *Columns
}

// Totals returns the columns' sums over the domain of a Support. The paper's estimator on
// a plain table does without the factor n/(n − 1) of survey sampling.
func (c *Columns) Totals(s *Support) Totals {
	corrected := c.Setup.Designed() || c.Corrected()
	return Totals{survey.Totals{Domain: s.totals.Domain, Set: c.Set, Corrected: corrected}, s, c}
}

// ofOutcome returns the same sums, as the columns of an outcome see them.
func (t Totals) ofOutcome(outcome int) Totals {
	if outcome == t.columns.Setup.Outcome {
		return t
	}
	return t.columns.OfOutcome(outcome).Totals(t.Others[outcome-1])
}

// Base is the weight of the population.
func (t Totals) Base() float64 { return t.Total(t.columns.Base) }

// NewComponent declares a component. The derivative of a mean is nil. It returns nil, which
// corrects nothing, unless the variance is corrected.
func (c *Columns) NewComponent(name string, target, arm int, derivative estimator.Derivative) *estimator.Component {
	if !c.Corrected() {
		return nil
	}
	k := &estimator.Component{
		Name: fmt.Sprintf("%s: %s, target %d, arm %d", c.Name, name, target, arm), Outcome: c.Setup.Outcome,
		Target: target, Arm: arm, Derivative: derivative,
	}
	*c.components = append(*c.components, k)
	return k
}

// Components lists those that have been declared.
func (c *Columns) Components() []*estimator.Component { return *c.components }
