package page

import (
	"fmt"
	"slices"
	"strings"

	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/text"
)

// headlines are the entries that answer the question, for all rows or for each
// subgroup: not the arms' means, nor their ratios.
func headlines(r *result.Result, entries []result.Estimate, ofGroups bool) []result.Estimate {
	return slices.DeleteFunc(slices.Clone(entries), func(e result.Estimate) bool {
		return (e.Group != "") != ofGroups || r.Question.Headline != "" && e.Name != r.Question.Headline
	})
}

// naive finds the unadjusted answer to the same question as e.
func naive(r *result.Result, e result.Estimate) (result.Estimate, bool) {
	for _, other := range r.Comparisons {
		if other.Method == spec.LabeledMean && other.Estimate != nil && other.Name == e.Name && other.Arm == e.Arm &&
			other.Group == e.Group && orZero(other.At) == orZero(e.At) {
			return other, e.Method != spec.LabeledMean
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

func level(r *result.Result) string { return fmt.Sprintf("%.10g%%", 100*r.Settings.Level) }

// rounded shows a number to the digits that e's standard error supports.
func rounded(number float64, e result.Estimate) string {
	return strings.Replace(report.Round(number, orZero(e.StdError)), "-", "−", 1)
}

func withInterval(r *result.Result, e result.Estimate) string {
	switch {
	case e.Estimate == nil:
		return "not known"
	case e.CILow == nil || e.CIHigh == nil:
		return rounded(*e.Estimate, e) + " (with no interval)"
	}
	return fmt.Sprintf("%s (%s confidence interval %s to %s)", rounded(*e.Estimate, e), level(r), rounded(*e.CILow, e), rounded(*e.CIHigh, e))
}

// outcome names the outcome, or its event.
func outcome(r *result.Result) string {
	if r.Settings.Positive != "" {
		return quoted(r.Settings.Outcome) + " = " + quoted(r.Settings.Positive)
	}
	return quoted(r.Settings.Outcome)
}

// withColumns puts the columns' names into a phrase of the question.
func withColumns(r *result.Result, phrase string) string {
	s := r.Settings
	return strings.NewReplacer("{outcome}", outcome(r), "{treatment}", quoted(s.Treatment), "{on}", someNames(s.On)).Replace(phrase)
}

// answer gives the result in a sentence, and in another the naive one.
func answer(r *result.Result) (sentence, unadjusted string) {
	e, s := r.Estimates[0], r.Settings
	population, figure := "Over all "+text.Count(r.Data.Rows, "row"), withInterval(r, e)
	if s.Weights != "" {
		population = "In the population that the " + text.Count(r.Data.Rows, "row") + " stand for"
	}
	unadjusted = "The " + text.Count(r.Data.Labeled, "labeled row") + " alone would give "
	switch r.Question.Form {
	case result.Coefficients:
		return regressionAnswer(r, population), ""
	case result.Contrast:
		sentence, unadjusted = effectAnswer(r, population), "A plain comparison of the arms would give "
	default:
		sentence = fmt.Sprintf("%s, %s is estimated at %s.", population, withColumns(r, r.Question.Subject), figure)
	}
	other, ok := naive(r, e)
	if !ok {
		return sentence, ""
	}
	unadjusted += rounded(*other.Estimate, e) + "."
	if p := r.Plan; p != nil && p.MoreLabels > 0 {
		unadjusted += fmt.Sprintf(" With %s, chosen as planned below, the interval's width should go from %s to about %s.",
			text.Count(p.MoreLabels, "more label"), rounded(p.CurrentWidth, e), rounded(p.PredictedWidth, e))
	}
	return sentence, unadjusted
}

// contrast names an arm and the control.
func contrast(r *result.Result) string {
	arms := r.Data.Arms
	return fmt.Sprintf("%s = %s rather than %s", quoted(r.Settings.Treatment), report.Shorten(arms[0].Name), report.Shorten(arms[len(arms)-1].Name))
}

func effectAnswer(r *result.Result, population string) string {
	switch r.Settings.Estimand {
	case spec.ATT:
		population = "Among the treated"
	case spec.ATC:
		population = "Among the controls"
	}
	text := fmt.Sprintf("%s, %s is estimated to change %s by %s.", population, contrast(r), withColumns(r, r.Question.Subject), withInterval(r, r.Estimates[0]))
	if len(r.Data.Arms) > 2 {
		text += " The table has the other arms."
	}
	return text
}

func regressionAnswer(r *result.Result, population string) string {
	fitted := withColumns(r, r.Question.Subject)
	e := r.Estimates[min(1, len(r.Estimates)-1)] // the intercept is seldom the question
	if e.Arm != "" {
		fitted += " (arm " + report.Shorten(e.Arm) + ")"
	}
	return fmt.Sprintf("%s, in %s, the coefficient of %s is estimated at %s.", population, fitted, quoted(e.Name), withInterval(r, e))
}

func assumptions(r *result.Result) []string {
	s := r.Settings
	treated, partial, known := s.Treatment != "", r.Data.Labeled < r.Data.Rows, s.PropensityColumn != ""
	alike := "Among rows with the same covariates"
	switch {
	case s.Method == spec.LabeledMean || s.Method == spec.SS:
		alike = "Over all rows"
	case known:
		alike = "Among rows with the same covariates and the same " + quoted(s.PropensityColumn)
	}
	models := map[string]string{
		spec.Calibrated: "At least one of the two models, of the outcome and of the propensity, is close to right. The interval is safest when both are.",
		spec.Regression: "The outcome model is right.",
	}
	models[spec.DRSS] = models[spec.Calibrated]
	for _, method := range []string{spec.IPW, spec.IPWPop, spec.IPWNR} {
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
