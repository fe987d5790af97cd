package spec

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
)

// FillDefaults fills in those that depend on neither the question nor the data.
func (s *Settings) FillDefaults() {
	s.Method, s.Level = cmp.Or(s.Method, Calibrated), cmp.Or(s.Level, 0.95)
	s.OutcomeModel, s.PropensityModel = cmp.Or(s.OutcomeModel, Auto), cmp.Or(s.PropensityModel, Auto)
	if s.Method == Calibrated {
		s.Interval = cmp.Or(s.Interval, Guarded)
	}
	s.Interval = cmp.Or(s.Interval, Wald)
	if s.FoldColumn == "" {
		s.Folds = cmp.Or(s.Folds, 5)
	}
	if s.Interval == Adjusted {
		s.FitRows = cmp.Or(s.FitRows, AllRows)
	}
}

// Check refuses settings that the question does not take, that are out of range, or that cannot go
// together. questions lists all of them. groups declares every option, bound to spare settings.
// The learners must be in their standard spelling.
func (s *Settings) Check(question Command, questions []Command, groups []Group) error {
	return cmp.Or(s.checkNeeds(question), s.checkOptions(question, questions, groups), s.checkCombinations())
}

// checkNeeds refuses a setting that lacks what it needs.
func (s *Settings) checkNeeds(question Command) error {
	var r Rules
	fitRows, err := strconv.Atoi(s.FitRows)
	r.Refuse(s.FitRows != "" && s.FitRows != AllRows && (err != nil || fitRows < MinLabels),
		"%s must be all, or a whole number of at least %d", option.FitRows, MinLabels)
	// A question that has no treatment may have its own meaning for the control.
	ownControl := slices.Contains(question.Takes, option.Control) && !slices.Contains(question.Takes, option.Treatment)
	r.Refuse(s.Treatment == "" && (s.Treated != "" || s.Control != "" && !ownControl),
		"%s and %s need a treatment column, which %s names in drss ate", option.Treated, option.Control,
		option.Treatment.Short())
	return r.Err
}

// checkOptions holds each setting to the range and the questions that it is declared with.
func (s *Settings) checkOptions(question Command, questions []Command, groups []Group) error {
	given, err := s.items()
	if err != nil {
		return fault.Usage("a setting is not a finite number: %w", err)
	}
	var r Rules
	for _, group := range groups {
		for _, o := range group.Options {
			for _, item := range given[o.Name] {
				err := o.Value.Set(item)
				r.Refuse(err != nil, "%s %v", o.Name, err)
				r.Only(true, o.Name.String(), question.Name, NamesOf(questions, o))
			}
		}
	}
	// The questions that compare the methods are those that can use each.
	comparing := NamesOf(questions, Option{Name: option.Compare})
	r.Only(s.Interval == Adjusted, option.Interval.String()+" "+Adjusted, question.Name, comparing)
	r.Only(!DoublyRobust(s.Method), option.Method.String()+" "+s.Method, question.Name, comparing)
	return r.Err
}

func (s *Settings) checkCombinations() error {
	var r Rules
	propensity, _, _ := strings.Cut(s.PropensityModel, ":")
	stratified := UsesStrata(propensity)
	adjustable := s.PropensityColumn != "" || stratified || slices.Contains([]string{Logistic, Constant}, propensity)
	adjusted := s.Interval == Adjusted
	r.Refuse(s.Labels != "" && s.ID == "", "%s needs %s, the key column that both files have", option.Labels, option.ID)
	r.Refuse(s.FoldColumn != "" && s.Folds != 0,
		"%s cannot be used with %s, which fixes the folds", option.Folds, option.FoldColumn)
	r.Refuse(s.FoldColumn != "" && s.Repeats > 1,
		"%s cannot be used with %s, which allows one split only", option.Repeats, option.FoldColumn)
	r.Refuse(s.PropensityColumn != "" && propensity != Auto,
		"%s cannot be used with %s, whose chances are used as they are", option.PropensityModel,
		option.PropensityColumn)
	r.Refuse(s.PredictionColumn != "" && s.OutcomeModel != Auto,
		"%s cannot be used with %s; to have predictions refitted, pass them as a covariate", option.OutcomeModel,
		option.PredictionColumn)
	r.Refuse(stratified && s.Strata == "", "%s %s needs %s", option.PropensityModel,
		propensity, option.Strata)
	r.Refuse(!stratified && s.Strata != "", "%s needs %s stratified or stratum-rates; for the strata of a survey's "+
		"design, use %s", option.Strata, option.PropensityModel, option.DesignStrata)
	r.Refuse(s.Interval == Guarded && !DoublyRobust(s.Method),
		"%s guarded needs %s calibrated or drss", option.Interval, option.Method)
	r.Refuse(adjusted && s.Method != DRSS, "%s adjusted needs %s drss", option.Interval, option.Method)
	r.Refuse(adjusted && !adjustable,
		"%s adjusted has no term for %s %s; use constant, logistic, stratified or stratum-rates, or %s",
		option.Interval, option.PropensityModel, propensity, option.PropensityColumn)
	r.Refuse(adjusted && s.FitRows != "" && s.FitRows != AllRows,
		"%s adjusted needs %s all, which it implies; remove %s", option.Interval, option.FitRows, option.FitRows)
	r.Refuse(adjusted && s.Estimand != "" && s.Estimand != ATE,
		"%s adjusted has no term for %s %s", option.Interval, option.Estimand, s.Estimand)
	r.Refuse(adjusted && s.By != "", "%s adjusted has no term for the subgroups of %s", option.Interval, option.By)
	r.Refuse(adjusted && s.ByEach != "", "%s adjusted has no term for the subgroups of %s", option.Interval, option.ByEach)
	r.Exclude(With(option.By, s.By != ""), With(option.ByEach, s.ByEach != ""))
	r.Refuse(adjusted && s.Clip != 0, "%s adjusted has no term for propensities that %s has changed", option.Interval,
		option.Clip)
	r.Refuse(s.Sensitivity && !DoublyRobust(s.Method),
		"%s needs %s calibrated or drss", option.Sensitivity, option.Method)
	sensitivity := With(option.Sensitivity, s.Sensitivity)
	r.Exclude(With(option.Shares, s.Shares), sensitivity, With(option.PredictionColumn, s.PredictionColumn != ""),
		WithValue(option.Interval, Adjusted, s.Interval), With(option.Positive, s.Positive != ""))
	r.Exclude(WithValue(option.Estimand, Overlap, s.Estimand), sensitivity)
	return r.Err
}

// CheckSeveralOutcomes refuses the settings that are about one outcome. Only the table's header
// tells whether a name with a comma is one column.
func (s *Settings) CheckSeveralOutcomes() error {
	var r Rules
	for _, one := range []Given{
		With(option.Shares, s.Shares), With(option.Sensitivity, s.Sensitivity),
		With(option.PredictionColumn, s.PredictionColumn != ""),
	} {
		r.Exclude(one, SeveralOutcomes)
	}
	return r.Err
}
