// Package stratified is the design of a survey that was drawn within strata, or from a finite population.
package stratified

import (
	"drss/internal/estimate/design"
	"drss/internal/estimate/survey"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// Definition declares the design.
var Definition = design.Definition{Options: options, Check: check, Extend: extend}

func options(s *spec.Settings) []spec.Option {
	const scope = spec.ForEstimates | spec.ForAnyQuestion
	return []spec.Option{{
		Name: option.DesignStrata, Scope: scope, Value: spec.Columns(&s.DesignStrata),
		Help: "The strata of the sampling design, in which clusters are nested; one column or several",
	}, {
		Name: option.FPC, Scope: scope, Value: spec.Column(&s.FPC),
		Help: "The number of units in the row's stratum of the population",
	}}
}

func check(s *spec.Settings) error {
	var r spec.Rules
	r.Exclude(spec.WithValue(option.Interval, spec.Adjusted, s.Interval),
		spec.With(option.DesignStrata, s.DesignStrata != ""), spec.With(option.FPC, s.FPC != ""))
	return r.Err
}

func extend(base design.Design, s *spec.Settings) design.Design {
	if s.DesignStrata == "" && s.FPC == "" {
		return base
	}
	return stratified{Design: base, hasStrata: s.DesignStrata != "", finite: s.FPC != ""}
}

// Without a column of strata, the table is one stratum.
type stratified struct {
	design.Design
	hasStrata, finite bool
}

func (d stratified) Traits() design.Traits {
	traits := d.Design.Traits()
	traits.Stratified, traits.CountedDF = true, d.hasStrata
	traits.FinitePopulation, traits.ShrinksLabeling = d.finite, d.finite
	return traits
}

func (d stratified) DF(mean survey.WeightedMean) float64 {
	if d.hasStrata {
		return mean.DesignDF()
	}
	return d.Design.DF(mean)
}

func (d stratified) Describe(dst *result.Data, strata int, population float64) {
	d.Design.Describe(dst, strata, population)
	if d.hasStrata {
		dst.DesignStrata = strata
	}
}
