package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// What people read in the place of the keys of JSON and CSV.
var (
	methodWords = map[string]string{
		spec.Calibrated: "Doubly robust, calibrated", spec.DRSS: "Doubly robust", spec.IPW: "Weighting",
		spec.IPWPop: "Weighting, normalised", spec.IPWNR: "Weighting of the rest", spec.Regression: "Outcome model alone",
		spec.SS: "Equal propensities", spec.LabeledMean: "Unadjusted",
	}
	intervalWords = map[string]string{spec.Guarded: "guarded", spec.Wald: "Wald", spec.Adjusted: "adjusted"}
	learnerWords  = map[string]string{
		"constant": "a constant", "mean": "a constant", "linear": "regression", "poly": "polynomial regression",
		"logistic": "logistic regression", "logistic-lasso": "lasso", "poly-lasso": "polynomial lasso",
		"ridge": "ridge regression", "ridge on normal scores": "ridge regression", "ridge on logs": "ridge regression on logs",
		"log-link ridge": "log-link ridge regression", "strict selection": "stepwise regression",
		"loose selection": "stepwise regression", "selection on logs": "stepwise regression on logs",
		"log-link selection": "log-link stepwise regression", "kernel": "kernel regression",
		"selection with kernel": "kernel regression", "forest": "a random forest", "boost": "boosted trees",
		"boosting": "boosted trees", spec.Stratified: "modelled strata", spec.StratumRates: "each stratum's rate",
		"prediction column": "the given predictions", "location model": "a model of the ranks",
	}
)

// MethodName is a method in words.
func MethodName(method string) string { return cmp.Or(methodWords[method], method) }

// Quantity names what an entry estimates, but for its group and its outcome.
func Quantity(r *result.Result, e result.Estimate) string {
	name := shorten(e.Name)
	if r.Question.Form != result.Coefficients {
		name = strings.Replace(cmp.Or(r.Question.Quantities[e.Name], name), "{at}", exact(value(e.At)), 1)
	}
	if e.Category != "" {
		name += " of " + shorten(e.Category)
	}
	if e.Arm != "" {
		name += " (" + shorten(e.Arm) + ")"
	}
	return name
}

// Ingredients lists what a model is made of, in words, the heaviest first. Like candidates count as one.
func Ingredients(fit result.LearnerFit) (list []result.Ingredient) {
	if fit.Learner != spec.Auto {
		name, options, _ := strings.Cut(fit.Learner, ":")
		name = cmp.Or(learnerWords[name], name)
		if options != "" {
			name += " (" + options + ")"
		}
		return []result.Ingredient{{Name: name, Weight: 1}}
	}
	for _, ingredient := range fit.Blend {
		ingredient.Name = cmp.Or(learnerWords[ingredient.Name], ingredient.Name)
		if at := slices.IndexFunc(list, func(i result.Ingredient) bool { return i.Name == ingredient.Name }); at >= 0 {
			list[at].Weight += ingredient.Weight
		} else {
			list = append(list, ingredient)
		}
	}
	if list == nil {
		return []result.Ingredient{{Name: learnerWords["constant"], Weight: 1}}
	}
	slices.SortStableFunc(list, func(a, b result.Ingredient) int { return cmp.Compare(b.Weight, a.Weight) })
	return list
}

// Phrase puts a run's columns into a phrase of its question, each as name spells it.
func Phrase(r *result.Result, phrase string, name func(column string) string) string {
	s := &r.Settings
	outcome := name(s.Outcome)
	if !r.Question.CombinesOutcomes && len(r.Data.Outcomes) > 1 {
		var names []string
		for _, own := range r.Data.Outcomes {
			names = append(names, name(own.Name))
		}
		outcome = InWords(names)
	}
	if s.Positive != "" {
		outcome += " = " + name(s.Positive)
	}
	return placeholder.ReplaceAllStringFunc(phrase, func(braced string) string {
		setting := option.Name(strings.Trim(braced, "{}"))
		if setting == option.Outcome {
			return outcome
		}
		return name(strings.Join(s.Spelled(setting), ", "))
	})
}

var placeholder = regexp.MustCompile(`\{[a-z-]+\}`)

// InWords joins items as "a, b and c".
func InWords(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Describe says where an entry's interval lies.
func Describe(e result.Estimate) string {
	where := "its interval"
	if e.At != nil {
		where += " at " + exact(*e.At)
	}
	for _, part := range [][2]string{
		{" for ", e.Outcome}, {" for ", e.Category}, {" in arm ", e.Arm}, {" in ", e.Group}, {" against ", e.Versus},
	} {
		if part[1] != "" {
			where += part[0] + shorten(part[1])
		}
	}
	if e.CILow == nil || e.CIHigh == nil {
		return where + " is not known"
	}
	return fmt.Sprintf("%s is %s", where, span(*e.CILow, *e.CIHigh, value(e.StdError)/10).shown)
}
