package cli

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/estimate/estimand/rank"
	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

var errUnmet = errors.New("a requirement is not met")

// A requirement says on which side of a bound the intervals of a name must lie. The name may
// end in a label, as in mean[north], to pick some of its entries.
type requirement struct {
	text, name, relation string
	bound                float64
}

var requirementPattern = regexp.MustCompile(`^(.*\S)\s*([<>]=?)\s*([^<>=\s]+)$`)

func requirements(field *[]requirement) spec.Value {
	return spec.Value{Arg: "RULE", List: true, Set: func(item string) error {
		match := requirementPattern.FindStringSubmatch(strings.TrimSpace(item))
		if match != nil {
			if bound, err := strconv.ParseFloat(match[3], 64); err == nil && num.IsFinite(bound) {
				*field = append(*field, requirement{match[0], match[1], match[2], bound})
				return nil
			}
		}
		return spec.MustBe("a name, < or >, and a number, in quotes, such as 'mean>0.8'", item)
	}}
}

// aliases are the names by which a requirement can pick an entry.
func aliases(e result.Estimate) []string {
	labels := []string{e.Group, e.GroupLabel(), e.Arm, e.Outcome, e.Category}
	if e.At != nil {
		labels = append(labels, strconv.FormatFloat(*e.At, 'g', -1, 64))
	}
	names := []string{e.Name}
	for _, label := range labels {
		if label != "" {
			names = append(names, e.Name+"["+label+"]")
		}
	}
	return names
}

// pick returns the entries that r is about, and the names that would have picked any. A ranking
// puts the higher estimate first, so difference[a] turns a pair round where a comes second.
func (r requirement) pick(entries []result.Estimate) (picked []result.Estimate, known []string) {
	for _, e := range entries {
		names := aliases(e)
		known = append(known, names...)
		switch {
		case slices.Contains(names, r.name):
			picked = append(picked, e)
		case e.Versus != "" && r.name == e.Name+"["+e.Versus+"]":
			e.Group, e.Versus = e.Versus, e.Group
			if e.CILow != nil && e.CIHigh != nil {
				e.CILow, e.CIHigh = num.OrNil(-*e.CIHigh), num.OrNil(-*e.CILow)
			}
			picked = append(picked, e)
		}
	}
	return picked, known
}

// holds is false for an entry without an interval.
func (r requirement) holds(e result.Estimate) bool {
	margin := math.NaN()
	if e.CILow != nil && e.CIHigh != nil {
		margin = *e.CILow - r.bound
		if r.relation[0] == '<' {
			margin = r.bound - *e.CIHigh
		}
	}
	return margin > 0 || margin == 0 && len(r.relation) > 1
}

// reversedGates explains each rule that sets only a floor under a difference, where the lowest mean
// ranks first. Such a rule passes for the worst group, and fails for the best.
func reversedGates(list []requirement, res *result.Result) (notes []string) {
	if !rank.LowestFirst.Of(&res.Settings) {
		return nil
	}
	for _, r := range list {
		hasCeiling := slices.ContainsFunc(list, func(other requirement) bool { return other.name == r.name && other.relation[0] == '<' })
		picked, _ := r.pick(res.Estimates)
		if hasCeiling || len(picked) == 0 || picked[0].Versus == "" {
			continue
		}
		mirrored := r.name + "<" + r.relation[1:] + strconv.FormatFloat(0-r.bound, 'g', -1, 64)
		notes = append(notes, fmt.Sprintf("a difference is a group's mean less the other's, so with %s the rule '%s' "+
			"passes where the group is worse; to require that it is better, or little worse, write '%s'", rank.LowestFirst, r.text, mirrored))
	}
	return notes
}

// outOfReach reports whether the bound lies outside all that a 0/1 outcome can give, so that no labels could
// decide the rule. It was written for another unit, such as an amount of which the labels show only zeros.
func (r requirement) outOfReach(e result.Estimate) bool {
	const rounding = 1e-9
	reach := e.BinaryRange
	return reach != nil && (r.bound < reach.Low || r.bound > reach.High*(1+rounding))
}

// checkRequirements says which are not met. One that names no entry is a usage error, so that a
// misspelt gate cannot pass.
func checkRequirements(list []requirement, res *result.Result) (unmet, usage error) {
	const listed = 5
	var failures []string
	for _, r := range list {
		picked, known := r.pick(res.Estimates)
		if picked == nil {
			return nil, fault.Usage("%s %s names no estimate; %s", option.Require, fault.Quote(r.text),
				fault.Suggest(r.name, num.Distinct(known)))
		}
		for _, e := range picked {
			switch {
			case r.outOfReach(e):
				failures = append(failures, fmt.Sprintf("%s, but every label is 0 or 1, so the interval counts rows, and no "+
					"such outcome could give a value outside %.7g to %.7g; it says nothing of an amount, so set the bound "+
					"for a count or a share of rows", r.text, e.BinaryRange.Low, e.BinaryRange.High))
			case !r.holds(e):
				failures = append(failures, r.text+", but "+report.Describe(e))
			}
		}
	}
	if failures == nil {
		return nil, nil
	}
	return fmt.Errorf("%w: %s", errUnmet, strings.Join(text.FirstOf(num.Distinct(failures), listed), "; ")), nil
}
