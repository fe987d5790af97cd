package estimate

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"drss/internal/fault"
	"drss/internal/models/catalog"
)

// Limits, which are well above real use.
const (
	MostFolds   = 100
	MostRepeats = 100
	MostArms    = 20
	MostGroups  = 1000
	MostStrata  = 100_000
	// FewestLabels is the least number of labeled rows, in any arm.
	FewestLabels = 10
)

// Check fills in the defaults that do not depend on the data, and refuses
// settings that make no sense together.
func Check(command string, s Settings) (Settings, error) {
	if err := s.fillDefaults(command); err != nil {
		return s, err
	}
	for _, rules := range [][]rule{s.valueRules(), s.commandRules(command), s.combinationRules(command)} {
		for _, r := range rules {
			if r.broken {
				return s, fault.Usage("%s", r.message)
			}
		}
	}
	if s.Interval == Adjusted {
		s.FitRows = AllRows
	}
	return s, nil
}

func (s *Settings) fillDefaults(command string) error {
	s.Method, s.Level = cmp.Or(s.Method, Calibrated), cmp.Or(s.Level, 0.95)
	if s.Interval == "" {
		if s.Interval = Wald; s.Method == Calibrated {
			s.Interval = Guarded
		}
	}
	if command == CommandATE {
		s.Estimand = cmp.Or(s.Estimand, ATE)
	}
	if s.FoldColumn == "" {
		s.Folds = cmp.Or(s.Folds, 5)
	}
	if command == CommandQuantile && len(s.At) == 0 {
		s.At = []float64{0.5}
	}
	s.At = distinct(s.At)
	outcome, err := catalog.Parse(catalog.Outcome, cmp.Or(s.OutcomeModel, catalog.Auto))
	if err != nil {
		return err
	}
	propensity, err := catalog.Parse(catalog.Propensity, cmp.Or(s.PropensityModel, catalog.Auto))
	s.OutcomeModel, s.PropensityModel = outcome.Text, propensity.Text
	return err
}

// distinct lists each value once, in the order given.
func distinct[T comparable](values []T) (list []T) {
	for _, v := range values {
		if !slices.Contains(list, v) {
			list = append(list, v)
		}
	}
	return list
}

type rule struct {
	broken  bool
	message string
}

func oneOf(flag, value string, known []string) rule {
	return rule{value != "" && !slices.Contains(known, value), flag + " cannot be " + fault.Quote(value) + "; choose from " + strings.Join(known, ", ")}
}

func between(v, low, high float64) bool { return v > low && v < high }

func (s *Settings) valueRules() []rule {
	fitRows, err := strconv.Atoi(s.FitRows)
	return []rule{
		{s.Outcome == "", "name the outcome column with -y"},
		oneOf("--method", s.Method, Methods),
		oneOf("--interval", s.Interval, Intervals),
		oneOf("--estimand", s.Estimand, Estimands),
		oneOf("--date-order", s.DateOrder, DateOrders),
		{!between(s.Level, 0, 1), "--level must be between 0 and 1, as in 0.95"},
		{s.Clip != 0 && !between(s.Clip, 0, 0.5), "--clip must be between 0 and 0.5"},
		{s.FoldColumn == "" && (s.Folds < 2 || s.Folds > MostFolds), "--folds must be from 2 to " + strconv.Itoa(MostFolds)},
		{s.Repeats < 0 || s.Repeats > MostRepeats, "--repeats must be from 1 to " + strconv.Itoa(MostRepeats)},
		{s.FitRows != "" && s.FitRows != AllRows && (err != nil || fitRows < FewestLabels), "--fit-rows must be all, or a whole number of at least 10"},
		{slices.ContainsFunc(s.At, func(at float64) bool { return !between(at, 0, 1) }), "each value of --at must be between 0 and 1, as in 0.5,0.9"},
		{s.Width != 0 && !between(s.Width, 0, math.Inf(1)), "--width must be above 0"},
		{s.Budget < 0, "--budget must be at least 1"},
	}
}

func (s *Settings) commandRules(command string) []rule {
	only := func(given bool, flag string, commands ...string) rule {
		return rule{given && !slices.Contains(commands, command), flag + " does not apply to drss " + command + "; it is for drss " + strings.Join(commands, " and drss ")}
	}
	scored := s.Method == Calibrated || s.Method == DRSS
	return []rule{
		only(s.Treatment != "", "--treatment", CommandATE, CommandRegress),
		only(s.Estimand != "", "--estimand", CommandATE),
		only(s.By != "", "--by", CommandMean, CommandATE),
		only(s.Compare, "--compare", CommandMean, CommandATE),
		only(s.Sensitivity, "--sensitivity", CommandMean, CommandATE),
		only(s.Interval == Adjusted, "--interval adjusted", CommandMean, CommandATE),
		only(!scored, "--method "+s.Method, CommandMean, CommandATE),
		only(len(s.At) > 0, "--at", CommandQuantile),
		only(len(s.On) > 0, "--on", CommandRegress),
		only(s.Width != 0, "--width", CommandPlan),
		only(s.Budget != 0, "--budget", CommandPlan),
		{command == CommandATE && s.Treatment == "", "name the treatment column with -t"},
		{command == CommandRegress && len(s.On) == 0, "name the columns to regress on with --on"},
		{command == CommandPlan && (s.Width == 0) == (s.Budget == 0), "drss plan needs either --width or --budget"},
		{command == CommandPlan && s.Cluster != "", "drss plan cannot be used with --cluster: it picks single rows, and its widths assume that they are independent"},
		{command == CommandPlan && s.Clip != 0, "drss plan cannot be used with --clip: it must write each row's own chance"},
		{command == CommandQuantile && s.Positive != "", "--positive does not apply to drss quantile, which needs a numeric outcome"},
		{command == CommandQuantile && s.PredictionColumn != "", "--prediction-column does not apply to drss quantile; pass the predictions as a covariate"},
	}
}

func (s *Settings) combinationRules(command string) []rule {
	propensity, _, _ := strings.Cut(s.PropensityModel, ":")
	stratified := propensity == catalog.Stratified || propensity == catalog.StratumRates
	adjustable := s.PropensityColumn != "" || stratified || propensity == catalog.Logistic || propensity == catalog.Constant
	adjusted := s.Interval == Adjusted
	return []rule{
		{s.Treatment == "" && (s.Treated != "" || s.Control != ""), "--treated and --control need a treatment column, which -t names in drss ate"},
		{s.Labels != "" && s.ID == "", "--labels needs --id, the key column that both files have"},
		{s.FoldColumn != "" && s.Folds != 0, "--folds cannot be used with --fold-column, which fixes the folds"},
		{s.FoldColumn != "" && s.Repeats > 1, "--repeats cannot be used with --fold-column, which allows one split only"},
		{s.PropensityColumn != "" && propensity != catalog.Auto, "--propensity-model cannot be used with --propensity-column, whose chances are used as they are"},
		{s.PredictionColumn != "" && s.OutcomeModel != catalog.Auto, "--outcome-model cannot be used with --prediction-column; to have predictions refitted, pass them as a covariate"},
		{stratified && s.Strata == "", "--propensity-model " + propensity + " needs --strata"},
		{!stratified && s.Strata != "", "--strata needs --propensity-model stratified or stratum-rates"},
		{s.Interval == Guarded && s.Method != Calibrated && s.Method != DRSS, "--interval guarded needs --method calibrated or drss"},
		{adjusted && s.Method != DRSS, "--interval adjusted needs --method drss"},
		{adjusted && !adjustable, "--interval adjusted has no term for --propensity-model " + propensity + "; use constant, logistic, stratified or stratum-rates, or --propensity-column"},
		{adjusted && s.FitRows != "" && s.FitRows != AllRows, "--interval adjusted needs --fit-rows all, which it implies; remove --fit-rows"},
		{adjusted && command == CommandATE && s.Estimand != ATE, "--interval adjusted has no term for --estimand " + s.Estimand},
		{adjusted && s.By != "", "--interval adjusted has no term for the subgroups of --by"},
		{adjusted && s.Clip != 0, "--interval adjusted has no term for propensities that --clip has changed"},
		{s.Sensitivity && s.Method != Calibrated && s.Method != DRSS, "--sensitivity needs --method calibrated or drss"},
	}
}
