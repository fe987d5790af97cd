package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/base/text"
	"drss/internal/result"
)

var roleLabels = map[string]string{"outcome": "Outcome model", "propensity": "Propensity model", "observed": "Response model"}

func diagnosticFacts(r *result.Result) facts {
	list := append(facts{{"Rows", rowSummary(r)}}, stepFacts(r.Data.Filter, r.Settings.Derive)...)
	if len(r.Estimates) == 0 {
		return list
	}
	if len(r.Data.Arms) > 0 {
		list = append(list, [2]string{"Arms", armSummary(r.Data.Arms)})
	}
	list = append(list,
		[2]string{"Effective size", text.Thousands(int64(math.Round(r.Diagnostics.EffectiveSampleSize)))},
		[2]string{"Covariates", someOf(r.Data.Covariates, len(r.Data.Covariates))},
		[2]string{"Method", methodSummary(r)})
	byRole := func(a, b result.LearnerFit) int { return strings.Compare(roleLabels[a.Role], roleLabels[b.Role]) }
	for _, fit := range slices.SortedStableFunc(slices.Values(r.Diagnostics.Learners), byRole) {
		list = append(list, [2]string{roleLabels[fit.Role], learnerSummary(fit)})
	}
	if len(r.Diagnostics.Arms) > 0 {
		list = append(list, weightingFacts(&r.Diagnostics)...)
	}
	if spread := r.Diagnostics.Repeats; spread != nil && len(spread.Estimates) > 1 && spread.SD > 1e-9*math.Abs(spread.Estimates[0]) {
		list = append(list, [2]string{"Repeats", fmt.Sprintf("%d splits into folds, whose estimates have SD %s",
			len(spread.Estimates), significant(spread.SD, 2))})
		list = append(list, seedFacts(r)...)
	}
	return list
}

func seedFacts(r *result.Result) facts {
	if r.Diagnostics.SeedMargin == 0 {
		return nil
	}
	phrase := "may move the estimate by up to " + significant(r.Diagnostics.SeedMargin, 2)
	if int64(r.Data.FitRows) < r.Data.Rows {
		phrase += ", and further through the fitting sample"
	}
	return facts{{"Seed", phrase}}
}

func rowSummary(r *result.Result) string {
	d := &r.Data
	phrase := text.Thousands(d.Rows)
	switch {
	case r.Design.Rows != "":
		phrase = r.Design.Rows
	case d.Outcomes != nil:
		var counts []string
		for _, outcome := range d.Outcomes {
			counts = append(counts, text.Thousands(outcome.Labeled)+" with "+shorten(outcome.Name))
		}
		phrase += ", of which " + InWords(counts)
	case d.Labeled < d.Rows:
		phrase += fmt.Sprintf(", of which %s labeled (%s)", text.Thousands(d.Labeled), percent(float64(d.Labeled)/float64(d.Rows)))
	case d.Arms == nil:
		phrase += ", all labeled"
	}
	var units []string
	if d.Clusters > 0 {
		units = append(units, text.Thousands(d.Clusters)+" clusters")
	}
	if d.DesignStrata > 1 {
		units = append(units, text.Thousands(d.DesignStrata)+" strata")
	}
	if units != nil {
		phrase += ", in " + InWords(units)
	}
	return phrase
}

func armSummary(arms []result.Count) string {
	parts := make([]string, len(arms))
	for i, arm := range arms {
		name := shorten(arm.Name)
		if i == len(arms)-1 && name != "control" {
			name += " (control)"
		}
		parts[i] = name + ": " + text.Thousands(arm.Rows) + " rows"
		if arm.Labeled < arm.Rows {
			parts[i] += ", " + text.Thousands(arm.Labeled) + " labeled"
		}
	}
	return strings.Join(parts, "; ")
}

// someOf lists the first few of total names.
func someOf(names []string, total int) string {
	const mostShown = 8
	if total == 0 {
		return "none"
	}
	shown := make([]string, min(len(names), mostShown))
	for i := range shown {
		shown[i] = shorten(names[i])
	}
	phrase := strings.Join(shown, ", ")
	if total > len(shown) {
		phrase += " and " + text.Thousands(int64(total-len(shown))) + " more"
	}
	return phrase
}

func methodSummary(r *result.Result) string {
	phrase := strings.ToLower(MethodName(r.Settings.Method))
	if r.Settings.Interval != "" {
		phrase += "; " + intervalWords[r.Settings.Interval] + " interval"
	}
	if r.Settings.Weights != "" {
		phrase += "; weighted by " + shorten(r.Settings.Weights)
	}
	return phrase
}

func learnerSummary(fit result.LearnerFit) string {
	var chosen []string
	for _, ingredient := range Ingredients(fit) {
		switch {
		case ingredient.Weight >= 0.995:
			chosen = append(chosen, ingredient.Name)
		case ingredient.Weight >= 0.005 && len(chosen) < 3:
			chosen = append(chosen, fmt.Sprintf("%s (%.0f%%)", ingredient.Name, 100*ingredient.Weight))
		}
	}
	phrase := strings.Join(chosen, ", ")
	if fit.PerPropensity {
		phrase = "for outcome ÷ propensity: " + phrase
	}
	if fit.At != nil {
		phrase = "at " + exact(*fit.At) + ": " + phrase
	}
	if about := cmp.Or(fit.Outcome, fit.Category); about != "" {
		phrase = shorten(about) + ": " + phrase
	}
	switch {
	case fit.Explained == nil:
	case *fit.Explained < 0.005:
		phrase += "; explains nothing out of fold"
	default:
		phrase += "; explains " + percent(*fit.Explained) + " out of fold"
	}
	return inArm(fit.Arm, phrase)
}

// weightingFacts describes the arm with the least effective size, which limits
// the precision of the answer.
func weightingFacts(d *result.Diagnostics) facts {
	arm := d.Arms[0]
	for _, other := range d.Arms {
		if other.EffectiveSampleSize < arm.EffectiveSampleSize {
			arm = other
		}
	}
	spread := arm.Propensity
	if spread.Min == 1 && spread.Max == 1 {
		return nil
	}
	phrase := significant(spread.Min, 2) + " in every row"
	if spread.Min < spread.Max {
		phrase = fmt.Sprintf("%s to %s, median %s", significant(spread.Min, 2), significant(spread.Max, 2), significant(spread.Median, 2))
	}
	list := facts{{"Propensities", inArm(arm.Arm, phrase)}}
	if n := len(arm.HeaviestRows); n > 0 {
		list = append(list, [2]string{"Heaviest rows", inArm(arm.Arm, fmt.Sprintf("the top %d carry %s of the weight", n, percent(arm.HeaviestShare)))})
	}
	return append(list, imbalanceFacts(d.Arms)...)
}

// imbalanceFacts gives the largest entries of any arm's balance.
func imbalanceFacts(arms []result.ArmDiagnostics) facts {
	var before, after float64
	for _, arm := range arms {
		for _, term := range arm.Balance {
			before, after = max(before, math.Abs(term.Before)), max(after, math.Abs(term.After))
		}
	}
	if before == 0 && after == 0 {
		return nil
	}
	return facts{{"Worst imbalance", fmt.Sprintf("%.2f SD before weighting, %.2f after", before, after)}}
}

func inArm(arm, phrase string) string {
	if arm == "" {
		return phrase
	}
	return "arm " + shorten(arm) + ": " + phrase
}
