package page

import (
	"fmt"
	"slices"
	"strings"

	"drss/internal/base/text"
	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
)

// headlines are the entries that answer the question, for all rows or for each
// subgroup: not the arms' means, nor their ratios.
func headlines(r *result.Result, entries []result.Estimate, ofGroups bool) []result.Estimate {
	return slices.DeleteFunc(slices.Clone(entries), func(e result.Estimate) bool {
		return (e.Group != "") != ofGroups || r.Question.Headline != "" && e.Name != r.Question.Headline
	})
}

// rounded shows a number on e's scale as the tables do.
func rounded(r *result.Result, number float64, e result.Estimate) string {
	return strings.Replace(report.Round(number, report.NewPrecision(r).Of(e)), "-", "−", 1)
}

func withInterval(r *result.Result, e result.Estimate) string {
	switch {
	case e.Estimate == nil:
		return "not known"
	case e.CILow == nil || e.CIHigh == nil:
		return rounded(r, *e.Estimate, e) + " (with no interval)"
	}
	return fmt.Sprintf("%s (%s confidence interval %s to %s)", rounded(r, *e.Estimate, e), report.Confidence(r), rounded(r, *e.CILow, e), rounded(r, *e.CIHigh, e))
}

// aboutOutcome is a copy of r whose phrases name just that outcome, if there are several.
func aboutOutcome(r *result.Result, outcome string) *result.Result {
	own := *r
	if outcome != "" {
		own.Settings.Outcome, own.Data.Outcomes = outcome, nil
	}
	return &own
}

// subject is what the first entry estimates.
func subject(r *result.Result) string {
	e := r.Estimates[0]
	own := aboutOutcome(r, e.Outcome)
	if e.Category != "" {
		own.Settings.Positive = e.Category
	}
	return report.Phrase(own, r.Question.Subject, quoted)
}

// answer gives the result in a sentence, and in another the naive one.
func answer(r *result.Result) (sentence, unadjusted string) {
	if len(r.Estimates) == 0 {
		return fmt.Sprintf("Of %s, %s were picked for a first round of labels.", text.Count(r.Data.Rows, "row"), text.Thousands(r.Plan.MoreLabels)), ""
	}
	e, s := r.Estimates[0], r.Settings
	population, figure := "Over all "+text.Count(r.Data.Rows, "row"), withInterval(r, e)
	unadjusted = "The " + text.Count(r.Data.Labeled, "labeled row") + " alone would give "
	if r.Design.Population != "" {
		population, unadjusted = r.Design.Population, "The "+r.Design.Labeled+"s alone would give "
	} else if s.Weights != "" || s.FPC != "" {
		population = "In the population that the " + text.Count(r.Data.Rows, "row") + " stand for"
	}
	switch r.Question.Form {
	case result.Coefficients:
		return regressionAnswer(r, population), ""
	case result.Ranking:
		return rankingAnswer(r), ""
	case result.Contrast:
		sentence, unadjusted = effectAnswer(r, population), "A plain comparison of the arms would give "
	default:
		if e.Estimate == nil {
			return partialAnswer(r, population), ""
		}
		sentence = fmt.Sprintf("%s, %s is estimated at %s.", population, subject(r), figure)
	}
	other, ok := report.Naive(r, e)
	if !ok || !adjusts(r) {
		return sentence, ""
	}
	unadjusted += rounded(r, *other.Estimate, e) + "."
	if p := r.Plan; p != nil && p.MoreLabels > 0 && s.By == "" {
		unadjusted += fmt.Sprintf(" With %s, chosen as planned below, the interval's width should go from %s to about %s.",
			text.Count(p.MoreLabels, "more label"), rounded(r, p.CurrentWidth, e), rounded(r, p.PredictedWidth, e))
	}
	return sentence, unadjusted
}

// partialAnswer gives what is known of all rows, where the first answer is not.
func partialAnswer(r *result.Result, population string) string {
	sentence := fmt.Sprintf("%s, %s cannot be known from these labels.", population, subject(r))
	for _, e := range r.Estimates {
		if e.Group == "" && e.Estimate != nil {
			sentence += fmt.Sprintf(" %s is estimated at %s.", r.Question.Quantities[e.Name], withInterval(r, e))
		}
	}
	return sentence
}

func rankingAnswer(r *result.Result) string {
	e, rivals := r.Estimates[0], 0
	for _, other := range r.Estimates[1:] {
		if other.RankLow == 1 {
			rivals++
		}
	}
	sentence := fmt.Sprintf("Of %s, %s comes first: there %s is estimated at %s.", text.Count(len(r.Data.Groups), "group"),
		quoted(e.Group), subject(r), withInterval(r, e))
	if rivals == 0 {
		return sentence + " No other group could be first."
	}
	return sentence + " The data leave open that " + text.Count(rivals, "other group") + " could be first."
}

// contrast names an arm and the control.
func contrast(r *result.Result) string {
	arms := r.Data.Arms
	return fmt.Sprintf("%s = %s rather than %s", quoted(r.Settings.Treatment), report.Shorten(arms[0].Name), report.Shorten(arms[len(arms)-1].Name))
}

func effectAnswer(r *result.Result, population string) string {
	if r.Question.Among != "" {
		population = "Among " + r.Question.Among
	}
	text := fmt.Sprintf("%s, %s is estimated to change %s by %s.", population, contrast(r), subject(r), withInterval(r, r.Estimates[0]))
	if len(r.Data.Arms) > 2 {
		text += " The table has the other arms."
	}
	return text
}

func regressionAnswer(r *result.Result, population string) string {
	fitted := subject(r)
	e := r.Estimates[min(1, len(r.Estimates)-1)] // the intercept is seldom the question
	if e.Arm != "" {
		fitted += " (arm " + report.Shorten(e.Arm) + ")"
	}
	return fmt.Sprintf("%s, in %s, the coefficient of %s is estimated at %s.", population, fitted, quoted(e.Name), withInterval(r, e))
}

func assumptions(r *result.Result) []string {
	s := r.Settings
	treated, partial, known := s.Treatment != "", isPartial(r), s.PropensityColumn != ""
	selection := r.Design.Selection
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
		clause{selection != "", alike + ", " + selection + " says nothing about the outcome. The data cannot check this."},
		clause{r.Design.Assumption != "", r.Design.Assumption},
		clause{partial && selection == "", alike + ", whether a row is labeled says nothing about its outcome: outcomes are missing at random. The data cannot check this."},
		clause{treated, "Every kind of row has some chance, however small, of being seen in each arm."},
		clause{partial && !treated, "Every kind of row has some chance, however small, of having its outcome seen."},
		clause{known, "The chances in " + quoted(s.PropensityColumn) + " are the true ones."},
		clause{!known && (treated || partial) && models[s.Method] != "", models[s.Method]},
		clause{s.Cluster == "" && s.DesignStrata == "", "Rows are independent draws from the population of interest."},
		clause{s.DesignStrata != "", "Sampling was independent in each stratum of " + quoted(s.DesignStrata) + "."},
		clause{s.Cluster != "", "Rows with different values of " + quoted(s.Cluster) + " are independent."},
	)
}

// adjusts is false where every row has the outcome and there are no arms. No model then moves the estimate.
func adjusts(r *result.Result) bool { return r.Settings.Treatment != "" || isPartial(r) }

// isPartial reports whether some row lacks some outcome.
func isPartial(r *result.Result) bool {
	return r.Data.Labeled < r.Data.Rows || slices.ContainsFunc(r.Data.Outcomes, func(c result.Count) bool { return c.Labeled < c.Rows })
}
