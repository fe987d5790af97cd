// Package catalog names the learners, and reads their options.
package catalog

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/models"
	"drss/internal/models/kernel"
	"drss/internal/models/linear"
	"drss/internal/models/strata"
	"drss/internal/models/trees"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// A Role is what a learner is for.
type Role uint8

// The roles.
const (
	Outcome Role = 1 << iota
	Propensity
)

func (r Role) option() option.Name {
	if r == Outcome {
		return option.OutcomeModel
	}
	return option.PropensityModel
}

type entry struct {
	name    string
	roles   Role
	options []string
	build   func(o options) models.Learner
}

var entries = []entry{
	{spec.Auto, Outcome | Propensity, nil, func(options) models.Learner { return nil }},
	{"mean", Outcome, nil, func(options) models.Learner { return models.Mean{} }},
	{spec.Constant, Propensity, nil, func(options) models.Learner { return models.Mean{} }},
	{"linear", Outcome, nil, func(options) models.Learner { return linear.Plain{} }},
	{spec.Logistic, Propensity, nil, func(options) models.Learner { return linear.Plain{} }},
	{"poly", Outcome, []string{"degree"}, func(o options) models.Learner { return linear.Plain{Degree: o.whole("degree", 2)} }},
	{"ridge", Outcome | Propensity, []string{"penalty"}, func(o options) models.Learner { return linear.Ridge{Penalty: o["penalty"]} }},
	{"lasso", Outcome, []string{"penalty"}, func(o options) models.Learner { return linear.Lasso{Penalty: o["penalty"]} }},
	{"logistic-lasso", Propensity, []string{"penalty"}, func(o options) models.Learner { return linear.Lasso{Penalty: o["penalty"]} }},
	{"poly-lasso", Outcome | Propensity, []string{"degree", "penalty"}, func(o options) models.Learner {
		return linear.Lasso{Degree: o.whole("degree", 2), Penalty: o["penalty"]}
	}},
	{spec.Stratified, Propensity, nil, func(options) models.Learner { return strata.Learner{Modelled: true} }},
	{spec.StratumRates, Propensity, nil, func(options) models.Learner { return strata.Learner{} }},
	{"forest", Outcome | Propensity, []string{"trees", "min-leaf", "mtry"}, func(o options) models.Learner {
		return trees.Forest{Trees: o.whole("trees", 0), MinLeaf: o.whole("min-leaf", 0), Mtry: o.whole("mtry", 0)}
	}},
	{"boost", Outcome | Propensity, []string{"trees", "depth", "rate", "min-leaf"}, func(o options) models.Learner {
		return trees.Boost{Trees: o.whole("trees", 0), Depth: o.whole("depth", 0), Rate: o["rate"], MinLeaf: o.whole("min-leaf", 0)}
	}},
	{"kernel", Outcome | Propensity, []string{"penalty", "width", "rank"}, func(o options) models.Learner {
		return kernel.Ridge{Penalty: o["penalty"], Width: o["width"], Rank: o.whole("rank", 0), Centred: true}
	}},
}

// ranges holds each option's largest value. All are above 0.
var ranges = map[string]struct {
	most  float64
	whole bool
}{
	"degree": {10, true}, "penalty": {1e12, false}, "trees": {100000, true}, "min-leaf": {1e9, true}, "mtry": {1e6, true},
	"depth": {12, true}, "rate": {1, false}, "width": {1e6, false}, "rank": {5000, true},
}

type options map[string]float64

func (o options) whole(name string, fallback int) int {
	if v, given := o[name]; given {
		return int(v)
	}
	return fallback
}

// The learners of each role, as users name them.
var (
	OutcomeNames    = names(Outcome)
	PropensityNames = names(Propensity)
)

func names(role Role) (list []string) {
	for _, e := range entries {
		if e.roles&role != 0 {
			list = append(list, e.name)
		}
	}
	return list
}

// A Choice is a learner with its options.
type Choice struct {
	Name string
	// Text is the choice in its one standard spelling.
	Text string
	// Learner is nil for spec.Auto.
	Learner models.Learner
}

// Parse reads a choice such as "forest:trees=200,min-leaf=5".
func Parse(role Role, text string) (Choice, error) {
	name, rest, _ := strings.Cut(text, ":")
	name = strings.ToLower(strings.TrimSpace(name))
	at := slices.IndexFunc(entries, func(e entry) bool { return e.name == name && e.roles&role != 0 })
	if at < 0 {
		return Choice{}, fault.Usage("%s: there is no learner %s; choose from %s", role.option(), fault.Quote(name), strings.Join(names(role), ", "))
	}
	given := options{}
	for item := range strings.SplitSeq(rest, ",") {
		if strings.TrimSpace(item) == "" {
			continue
		}
		if err := given.read(entries[at], item); err != nil {
			return Choice{}, fault.Usage("%s %s: %w", role.option(), name, err)
		}
	}
	choice := Choice{Name: name, Text: name, Learner: entries[at].build(given)}
	separator := ":"
	for _, key := range slices.Sorted(maps.Keys(given)) {
		choice.Text += separator + key + "=" + strconv.FormatFloat(given[key], 'f', -1, 64)
		separator = ","
	}
	return choice, nil
}

func (o options) read(e entry, item string) error {
	key, value, _ := strings.Cut(item, "=")
	key = strings.TrimSpace(key)
	if len(e.options) == 0 {
		return fault.Usage("this learner has no options; remove %s", fault.Quote(item))
	}
	if !slices.Contains(e.options, key) {
		return fault.Usage("there is no option %s; %s", fault.Quote(key), fault.Suggest(key, e.options))
	}
	if _, repeated := o[key]; repeated {
		return fault.Usage("%s is given twice", key)
	}
	allowed, kind := ranges[key], "number"
	if allowed.whole {
		kind = "whole number"
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if inRange := v > 0 && v <= allowed.most; err != nil || !inRange || allowed.whole && v != math.Trunc(v) {
		return fault.Usage("%s must be a %s above 0 and at most %g, not %s", key, kind, allowed.most, fault.Quote(value))
	}
	o[key] = v
	return nil
}
