package spec

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"drss/internal/fault"
	"drss/internal/num"
	"drss/internal/spec/option"
)

// Check fills in the defaults that do not depend on the data, and refuses settings
// that make no sense together. The learners must be in their standard spelling.
func Check(command string, s Settings) (Settings, error) {
	if ScopeOf(command)&ForAnswers == 0 {
		return s, fmt.Errorf("%s is not a question that this drss can answer", fault.Quote(command))
	}
	s.fillDefaults(command)
	err := cmp.Or(s.checkNeeds(command), s.checkOptions(command), s.checkCombinations(command),
		s.checkQuestions(), s.checkSurvey())
	if s.Interval == Adjusted {
		s.FitRows = AllRows
	}
	return s, err
}

func (s *Settings) fillDefaults(command string) {
	s.Method, s.Level = cmp.Or(s.Method, Calibrated), cmp.Or(s.Level, 0.95)
	s.OutcomeModel, s.PropensityModel = cmp.Or(s.OutcomeModel, Auto), cmp.Or(s.PropensityModel, Auto)
	if s.Method == Calibrated {
		s.Interval = cmp.Or(s.Interval, Guarded)
	}
	s.Interval = cmp.Or(s.Interval, Wald)
	if command == CommandATE {
		s.Estimand = cmp.Or(s.Estimand, ATE)
	}
	if s.FoldColumn == "" {
		s.Folds = cmp.Or(s.Folds, 5)
	}
	if command == CommandQuantile && len(s.At) == 0 {
		s.At = []float64{0.5}
	}
	s.Rank = s.Rank || command == CommandRank
	s.At = num.Distinct(s.At)
}

// Rules keeps the first rule that is broken. The zero value has none.
type Rules struct{ Err error }

// Refuse notes a usage error if the rule is broken.
func (r *Rules) Refuse(broken bool, format string, args ...any) {
	if broken && r.Err == nil {
		r.Err = fault.Usage(format, args...)
	}
}

// only refuses something that was given to a command which it is not for.
func (r *Rules) only(given bool, what, command string, scope Scope) {
	r.Refuse(given && ScopeOf(command)&scope == 0, "%s does not apply to drss %s; it is for drss %s",
		what, command, strings.Join((scope&ForAnswers).Names(), " and drss "))
}

// checkNeeds holds the rules of single commands.
func (s *Settings) checkNeeds(command string) error {
	var r Rules
	fitRows, err := strconv.Atoi(s.FitRows)
	plan, quantile := command == CommandPlan, command == CommandQuantile
	r.Refuse(s.Outcome == "", "name the outcome column with %s", option.Outcome.Short())
	r.Refuse(s.FitRows != "" && s.FitRows != AllRows && (err != nil || fitRows < MinLabels),
		"%s must be all, or a whole number of at least %d", option.FitRows, MinLabels)
	r.Refuse(command == CommandATE && s.Treatment == "", "name the treatment column with %s", option.Treatment.Short())
	r.Refuse(command == CommandRegress && len(s.On) == 0, "name the columns to regress on with %s", option.On)
	r.Refuse(plan && (s.Width == 0) == (s.Budget == 0),
		"drss plan needs either %s or %s", option.Width, option.Budget)
	r.Refuse(command == CommandRatio && s.Over == "", "name the column to divide by with %s", option.Over)
	r.Refuse(command == CommandMetrics && s.Predicted == "", "name the classifier's column with %s", option.Predicted)
	r.Refuse(s.Rank && s.By == "", "name the column of the groups to rank with %s", option.By)
	r.Refuse(plan && s.Clip != 0, "drss plan cannot be used with %s: it must write each row's own chance", option.Clip)
	r.Refuse(quantile && s.Positive != "", "%s does not apply to drss quantile, which needs a numeric outcome",
		option.Positive)
	r.Refuse(quantile && s.PredictionColumn != "",
		"%s does not apply to drss quantile; pass the predictions as a covariate", option.PredictionColumn)
	r.Refuse(s.Treatment == "" && (s.Treated != "" || s.Control != "" && !s.Rank),
		"%s and %s need a treatment column, which %s names in drss ate", option.Treated, option.Control,
		option.Treatment.Short())
	return r.Err
}

// checkOptions holds each setting to the range and the commands that it is declared with.
func (s *Settings) checkOptions(command string) error {
	given, err := s.Items()
	if err != nil {
		return fault.Usage("a setting is not a finite number: %w", err)
	}
	var r Rules
	for _, group := range new(Settings).Groups() {
		for _, o := range group.Options {
			for _, item := range given[o.Name] {
				err := o.Value.Set(item)
				r.Refuse(err != nil, "%s %v", o.Name, err)
				r.only(true, o.Name.String(), command, o.Scope)
			}
		}
	}
	r.only(s.Interval == Adjusted, option.Interval.String()+" "+Adjusted, command, forCompared)
	r.only(!DoublyRobust(s.Method), option.Method.String()+" "+s.Method, command, forCompared)
	return r.Err
}

// Items spells the settings that are given, as a config would.
func (s *Settings) Items() (map[option.Name][]string, error) {
	encoded, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	var values map[option.Name]any
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.UseNumber()
	err = decoder.Decode(&values)
	items := map[option.Name][]string{}
	for name, value := range values {
		list, isList := value.([]any)
		if !isList {
			list = []any{value}
		}
		for _, item := range list {
			items[name] = append(items[name], fmt.Sprint(item))
		}
	}
	return items, err
}

func (s *Settings) checkCombinations(command string) error {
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
	r.Refuse(adjusted && command == CommandATE && s.Estimand != ATE,
		"%s adjusted has no term for %s %s", option.Interval, option.Estimand, s.Estimand)
	r.Refuse(adjusted && s.By != "", "%s adjusted has no term for the subgroups of %s", option.Interval, option.By)
	r.Refuse(adjusted && s.Clip != 0, "%s adjusted has no term for propensities that %s has changed", option.Interval,
		option.Clip)
	r.Refuse(s.Sensitivity && !DoublyRobust(s.Method),
		"%s needs %s calibrated or drss", option.Sensitivity, option.Method)
	return r.Err
}
