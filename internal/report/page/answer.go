package page

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"drss/internal/estimate"
	"drss/internal/report"
)

// headlines are the entries that answer the question, for all rows or for each
// subgroup: not the arms' means, nor their ratios.
func headlines(r *estimate.Result, entries []estimate.Estimate, ofGroups bool) []estimate.Estimate {
	return slices.DeleteFunc(slices.Clone(entries), func(e estimate.Estimate) bool {
		return (e.Group != "") != ofGroups || r.Command == estimate.CommandATE && e.Name != r.Settings.Estimand
	})
}

// naive finds the unadjusted answer to the same question as e.
func naive(r *estimate.Result, e estimate.Estimate) (estimate.Estimate, bool) {
	for _, other := range r.Comparisons {
		if other.Method == estimate.LabeledMean && other.Estimate != nil && other.Name == e.Name && other.Arm == e.Arm &&
			other.Group == e.Group && orZero(other.At) == orZero(e.At) {
			return other, e.Method != estimate.LabeledMean
		}
	}
	return e, false
}

func orZero(number *float64) float64 {
	if number == nil {
		return 0
	}
	return *number
}

func level(r *estimate.Result) string { return fmt.Sprintf("%.10g%%", 100*r.Settings.Level) }

// rounded shows a number to the digits that e's standard error supports.
func rounded(number float64, e estimate.Estimate) string {
	return strings.Replace(report.Round(number, orZero(e.StdError)), "-", "−", 1)
}

func withInterval(r *estimate.Result, e estimate.Estimate) string {
	switch {
	case e.Estimate == nil:
		return "not known"
	case e.CILow == nil || e.CIHigh == nil:
		return rounded(*e.Estimate, e) + " (with no interval)"
	}
	return fmt.Sprintf("%s (%s confidence interval %s to %s)", rounded(*e.Estimate, e), level(r), rounded(*e.CILow, e), rounded(*e.CIHigh, e))
}

// outcome names the outcome, or its event.
func outcome(r *estimate.Result) string {
	if r.Settings.Positive != "" {
		return quoted(r.Settings.Outcome) + " = " + quoted(r.Settings.Positive)
	}
	return quoted(r.Settings.Outcome)
}

// answer gives the result in a sentence, and in another the naive one.
func answer(r *estimate.Result) (sentence, unadjusted string) {
	e, s := r.Estimates[0], r.Settings
	population, figure := "Over all "+counted(r.Data.Rows, "row"), withInterval(r, e)
	if s.Weights != "" {
		population = "In the population that the " + counted(r.Data.Rows, "row") + " stand for"
	}
	unadjusted = "The " + counted(r.Data.Labeled, "labeled row") + " alone would give "
	switch {
	case r.Command == estimate.CommandRegress:
		return regressionAnswer(r, population), ""
	case r.Command == estimate.CommandQuantile:
		sentence = fmt.Sprintf("%s, the %s quantile of %s is estimated at %s.", population, strconv.FormatFloat(*e.At, 'g', -1, 64), outcome(r), figure)
	case r.Command == estimate.CommandATE:
		sentence, unadjusted = effectAnswer(r, population), "A plain comparison of the arms would give "
	case r.Data.Binary:
		sentence = fmt.Sprintf("%s, the proportion with %s is estimated at %s.", population, outcome(r), figure)
	default:
		sentence = fmt.Sprintf("%s, the mean of %s is estimated at %s.", population, outcome(r), figure)
	}
	other, ok := naive(r, e)
	if !ok {
		return sentence, ""
	}
	unadjusted += rounded(*other.Estimate, e) + "."
	if p := r.Plan; p != nil && p.MoreLabels > 0 {
		unadjusted += fmt.Sprintf(" With %s, chosen as planned below, the interval's width should go from %s to about %s.",
			counted(p.MoreLabels, "more label"), rounded(p.CurrentWidth, e), rounded(p.PredictedWidth, e))
	}
	return sentence, unadjusted
}

// contrast names an arm and the control.
func contrast(r *estimate.Result) string {
	arms := r.Data.Arms
	return fmt.Sprintf("%s = %s rather than %s", quoted(r.Settings.Treatment), report.Shorten(arms[0].Name), report.Shorten(arms[len(arms)-1].Name))
}

func effectAnswer(r *estimate.Result, population string) string {
	switch r.Settings.Estimand {
	case estimate.ATT:
		population = "Among the treated"
	case estimate.ATC:
		population = "Among the controls"
	}
	changed := "the mean of "
	if r.Data.Binary {
		changed = "the proportion with "
	}
	text := fmt.Sprintf("%s, %s is estimated to change %s by %s.", population, contrast(r), changed+outcome(r), withInterval(r, r.Estimates[0]))
	if len(r.Data.Arms) > 2 {
		text += " The table has the other arms."
	}
	return text
}

func regressionAnswer(r *estimate.Result, population string) string {
	fitted := outcome(r)
	if r.Settings.Treatment != "" {
		fitted = "the effect of " + quoted(r.Settings.Treatment) + " on " + fitted
	}
	e := r.Estimates[min(1, len(r.Estimates)-1)] // the intercept is seldom the question
	if e.Arm != "" {
		fitted += " (arm " + report.Shorten(e.Arm) + ")"
	}
	return fmt.Sprintf("%s, in the least-squares fit of %s, the coefficient of %s is estimated at %s.", population, fitted, quoted(e.Name), withInterval(r, e))
}

func assumptions(r *estimate.Result) []string {
	s := r.Settings
	treated, partial, known := s.Treatment != "", r.Data.Labeled < r.Data.Rows, s.PropensityColumn != ""
	alike := "Among rows with the same covariates"
	switch {
	case s.Method == estimate.LabeledMean || s.Method == estimate.SS:
		alike = "Over all rows"
	case known:
		alike = "Among rows with the same covariates and the same " + quoted(s.PropensityColumn)
	}
	models := map[string]string{
		estimate.Calibrated: "At least one of the two models, of the outcome and of the propensity, is close to right. The interval is safest when both are.",
		estimate.Regression: "The outcome model is right.",
	}
	models[estimate.DRSS] = models[estimate.Calibrated]
	for _, method := range []string{estimate.IPW, estimate.IPWPop, estimate.IPWNR} {
		models[method] = "The propensity model is right."
	}
	return holding(
		clause{treated, alike + ", which arm a row is in says nothing about its outcome under either arm: there is no hidden confounder. The data cannot check this."},
		clause{treated, "No covariate is itself changed by the treatment, and one row's treatment does not change another's outcome."},
		clause{partial, alike + ", whether a row is labeled says nothing about its outcome: outcomes are missing at random. The data cannot check this."},
		clause{treated, "Every kind of row has some chance, however small, of being seen in each arm."},
		clause{partial && !treated, "Every kind of row has some chance, however small, of a label."},
		clause{known, "The chances in " + quoted(s.PropensityColumn) + " are the true ones."},
		clause{!known && (treated || partial) && models[s.Method] != "", models[s.Method]},
		clause{s.Cluster == "", "Rows are independent draws from the population of interest."},
		clause{s.Cluster != "", "Rows with different values of " + quoted(s.Cluster) + " are independent."},
	)
}
