package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/estimate"
)

var roleLabels = map[string]string{"outcome": "Outcome model", "propensity": "Propensity model", "observed": "Response model"}

func diagnosticFacts(r *estimate.Result) facts {
	list := facts{{"Rows", rowSummary(r.Data)}}
	if len(r.Data.Arms) > 0 {
		list = append(list, [2]string{"Arms", armSummary(r.Data.Arms)})
	}
	list = append(list,
		[2]string{"Effective size", thousands(int64(r.Diagnostics.EffectiveSampleSize))},
		[2]string{"Covariates", someOf(r.Data.Covariates, len(r.Data.Covariates))},
		[2]string{"Method", methodSummary(r)})
	byRole := func(a, b estimate.LearnerFit) int { return strings.Compare(roleLabels[a.Role], roleLabels[b.Role]) }
	for _, fit := range slices.SortedStableFunc(slices.Values(r.Diagnostics.Learners), byRole) {
		list = append(list, [2]string{roleLabels[fit.Role], learnerSummary(fit)})
	}
	if len(r.Diagnostics.Arms) > 0 {
		list = append(list, weightingFacts(r.Diagnostics.Arms)...)
	}
	if spread := r.Diagnostics.Repeats; spread != nil && len(spread.Estimates) > 1 {
		list = append(list, [2]string{"Repeats", fmt.Sprintf("%d splits into folds, whose estimates have SD %s",
			len(spread.Estimates), significant(spread.SD, 2))})
	}
	return list
}

func rowSummary(d estimate.Data) string {
	text := thousands(d.Rows) + ", all labeled"
	if d.Labeled < d.Rows {
		text = fmt.Sprintf("%s, of which %s labeled (%s)", thousands(d.Rows), thousands(d.Labeled), percent(float64(d.Labeled)/float64(d.Rows)))
	}
	if d.Clusters > 0 {
		text += ", in " + thousands(int64(d.Clusters)) + " clusters"
	}
	return text
}

func armSummary(arms []estimate.Count) string {
	parts := make([]string, len(arms))
	for i, arm := range arms {
		name := shorten(arm.Name)
		if i == len(arms)-1 && name != "control" {
			name += " (control)"
		}
		parts[i] = name + ": " + thousands(arm.Rows) + " rows"
		if arm.Labeled < arm.Rows {
			parts[i] += ", " + thousands(arm.Labeled) + " labeled"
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
	text := strings.Join(shown, ", ")
	if total > len(shown) {
		text += " and " + thousands(int64(total-len(shown))) + " more"
	}
	return text
}

func methodSummary(r *estimate.Result) string {
	text := r.Settings.Method
	if r.Settings.Interval != "" {
		text += ", " + r.Settings.Interval + " interval"
	}
	if r.Settings.Weights != "" {
		text += ", weighted by " + shorten(r.Settings.Weights)
	}
	return text + "; naive is unadjusted"
}

func learnerSummary(fit estimate.LearnerFit) string {
	var chosen []string
	for _, ingredient := range fit.Blend {
		switch {
		case ingredient.Weight >= 0.995:
			chosen = append(chosen, ingredient.Name)
		case ingredient.Weight >= 0.005 && len(chosen) < 3:
			chosen = append(chosen, fmt.Sprintf("%.0f%% %s", 100*ingredient.Weight, ingredient.Name))
		}
	}
	text := fit.Learner
	if len(chosen) > 0 {
		text += " chose " + strings.Join(chosen, ", ")
	}
	if fit.At != nil {
		text = "at " + exact(*fit.At) + ": " + text
	}
	switch {
	case fit.Explained == nil:
	case *fit.Explained < 0.005:
		text += "; explains nothing out of fold"
	default:
		text += "; explains " + percent(*fit.Explained) + " out of fold"
	}
	return inArm(fit.Arm, text)
}

// weightingFacts describes the arm with the least effective size, which limits
// the precision of the answer.
func weightingFacts(arms []estimate.ArmDiagnostics) facts {
	arm := arms[0]
	for _, other := range arms {
		if other.EffectiveSampleSize < arm.EffectiveSampleSize {
			arm = other
		}
	}
	spread := arm.Propensity
	text := significant(spread.Min, 2) + " in every row"
	if spread.Min < spread.Max {
		text = fmt.Sprintf("%s to %s, median %s", significant(spread.Min, 2), significant(spread.Max, 2), significant(spread.Median, 2))
	}
	list := facts{{"Propensities", inArm(arm.Arm, text)}}
	if n := len(arm.HeaviestRows); n > 0 {
		list = append(list, [2]string{"Heaviest rows", inArm(arm.Arm, fmt.Sprintf("the top %d carry %s of the weight", n, percent(arm.HeaviestShare)))})
	}
	var before, after float64
	for _, term := range arm.Balance {
		before, after = max(before, math.Abs(term.Before)), max(after, math.Abs(term.After))
	}
	if before > 0 || after > 0 {
		list = append(list, [2]string{"Worst imbalance", inArm(arm.Arm, fmt.Sprintf("%.2f SD before weighting, %.2f after", before, after))})
	}
	return list
}

func inArm(arm, text string) string {
	if arm == "" {
		return text
	}
	return "arm " + shorten(arm) + ": " + text
}
