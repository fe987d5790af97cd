package cli

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"drss/internal/fault"
	"drss/internal/num"
	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/text"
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
	labels := []string{e.Group, e.Arm, e.Outcome, e.Category}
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
			if !r.holds(e) {
				failures = append(failures, r.text+", but "+report.Describe(e))
			}
		}
	}
	if failures == nil {
		return nil, nil
	}
	return fmt.Errorf("%w: %s", errUnmet, strings.Join(text.FirstOf(failures, listed), "; ")), nil
}
