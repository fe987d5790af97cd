// Package reference is the design of volunteers beside a probability sample of the population (Chen, Li
// and Wu, 2020). That sample, the reference, is the frame. The volunteers are the labeled rows.
package reference

import (
	"drss/internal/estimate/design"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// Definition declares the design.
var Definition = design.Definition{Options: options, Check: check, Extend: extend}

func options(s *spec.Settings) []spec.Option {
	return []spec.Option{{
		Name: option.Reference, Scope: spec.ForEstimates | spec.ForAnyQuestion, Value: spec.Text(spec.ArgFile, &s.Reference),
		Help: "A probability sample of the population, which the weights, strata and clusters then describe. " +
			"FILE holds the labeled volunteers",
	}}
}

func check(s *spec.Settings) error {
	if s.Reference == "" {
		return nil
	}
	var r spec.Rules
	reference := spec.With(option.Reference, true)
	r.Refuse(s.Weights == "" && s.FPC == "", "%s needs %s, the column of the reference's sampling "+
		"weights; if all are equal, add a column of that value", option.Reference, option.Weights)
	r.Exclude(reference, spec.With(option.Treatment, s.Treatment != ""), spec.With(option.Labels, s.Labels != ""),
		spec.With(option.Labeled, s.Labeled != ""), spec.With(option.PropensityColumn, s.PropensityColumn != ""),
		spec.With(option.Strata, s.Strata != ""), spec.With(option.Sensitivity, s.Sensitivity),
		spec.WithValue(option.Method, spec.IPWNR, s.Method))
	r.Exclude(spec.WithValue(option.Interval, spec.Adjusted, s.Interval), reference)
	return r.Err
}

func extend(base design.Design, s *spec.Settings) design.Design {
	if s.Reference == "" {
		return base
	}
	return volunteers{base}
}

// volunteers embeds the design by which the reference was drawn.
type volunteers struct{ design.Design }

func (d volunteers) Traits() design.Traits {
	frame := d.Design.Traits()
	return design.Traits{
		Stratified: true, CountedDF: frame.CountedDF, FinitePopulation: frame.FinitePopulation, Hajek: true, LabelWeight: 1,
	}
}

func (volunteers) Sources() (input, added design.Source) {
	return design.Source{Labeled: true}, design.Source{InFrame: true}
}

func (volunteers) CheckSeveralOutcomes() error {
	var r spec.Rules
	r.Exclude(spec.With(option.Reference, true), spec.SeveralOutcomes)
	return r.Err
}

// Propensity is a volunteer's odds against the weighted reference (Wang, Valliant and Li, 2021).
func (volunteers) Propensity(dst, logOdds []float64) { models.Odds(dst, logOdds) }

// UnlabeledShare is 1 unless the population's size is given. π̂ is on the scale of the reference's
// weights, and only that size shows that they have not been rescaled.
func (d volunteers) UnlabeledShare(label design.Label) float64 {
	switch {
	case label.InFrame:
		return d.Design.UnlabeledShare(label)
	case d.Traits().FinitePopulation:
		return max(0, 1-label.Propensity)
	}
	return 1
}

// Allows every method but the one in which labeled rows stand for themselves.
func (volunteers) Allows(method string) bool { return method != spec.IPWNR }

// DF goes by the population's weights, since the labels lie in no cluster.
func (d volunteers) DF(mean survey.WeightedMean) float64 {
	mean.Weight = mean.Population
	return d.Design.DF(mean)
}

// JoinDF is Satterthwaite's, since the two samples are independent.
func (volunteers) JoinDF(frame, labels design.Part) float64 {
	return inference.Satterthwaite([]float64{frame.Variance, labels.Variance}, []float64{frame.DF, labels.DF})
}

func (d volunteers) Describe(dst *result.Data, strata int, population float64) {
	d.Design.Describe(dst, strata, population)
	dst.Population = population
}
