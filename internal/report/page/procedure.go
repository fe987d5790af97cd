package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/base/text"
	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

const paper = "Zhang, Chakrabortty and Bradic (2023)"

var estimators = map[string]string{
	spec.Calibrated:  "a calibrated form of the doubly robust semi-supervised estimator of " + paper,
	spec.DRSS:        "the doubly robust semi-supervised estimator of " + paper,
	spec.IPW:         "inverse propensity weighting (Horvitz and Thompson, 1952)",
	spec.IPWPop:      "inverse propensity weighting with normalised weights",
	spec.IPWNR:       "the labeled rows, reweighted by their odds of having no label to stand for the unlabeled ones",
	spec.Regression:  "the mean of an outcome model's predictions",
	spec.SS:          "the semi-supervised estimator that gives every row the same propensity",
	spec.LabeledMean: "the labeled rows alone, without adjustment",
}

// learnerSources gives the work to cite for each word of a learner's name.
var learnerSources = [][2]string{
	{"ridge", "Hoerl and Kennard, 1970"}, {"lasso", "Tibshirani, 1996"}, {"forest", "Breiman, 2001"}, {"boosted", "Friedman, 2001"},
}

// A run is a result, with the questions that its description turns on.
type run struct {
	*result.Result
	spec.Settings
}

func (r run) usesOutcomeModel() bool {
	return adjusts(r.Result) && slices.Contains([]string{spec.Calibrated, spec.DRSS, spec.Regression, spec.SS}, r.Method)
}

func (r run) usesPropensity() bool {
	return adjusts(r.Result) && !slices.Contains([]string{spec.Regression, spec.SS, spec.LabeledMean}, r.Method)
}

func (r run) fitsOutcome() bool {
	learnsFromIt := r.Method == spec.Calibrated && slices.Contains(r.Data.Covariates, r.PredictionColumn)
	return r.usesOutcomeModel() && (r.PredictionColumn == "" || learnsFromIt)
}

func (r run) fitsPropensity() bool { return r.usesPropensity() && r.PropensityColumn == "" }
func (r run) fits() bool           { return r.fitsOutcome() || r.fitsPropensity() }
func (r run) sampled() bool        { return r.fits() && int64(r.Data.FitRows) < r.Data.Rows }

func (r run) hasInterval() bool {
	return slices.ContainsFunc(r.Estimates, func(e result.Estimate) bool { return e.CILow != nil })
}

// hasOutcomeModel reports whether some model of the outcome is, or is not, per unit of propensity.
func (r run) hasOutcomeModel(perPropensity bool) bool {
	return slices.ContainsFunc(r.Diagnostics.Learners, func(fit result.LearnerFit) bool {
		return fit.Role == "outcome" && fit.PerPropensity == perPropensity
	})
}

func (r run) calibrates() bool {
	return adjusts(r.Result) && r.Method == spec.Calibrated && (r.hasOutcomeModel(false) || !r.hasOutcomeModel(true))
}

func (r run) fitsWith(learner string) bool {
	is := func(model string) bool { name, _, _ := strings.Cut(model, ":"); return name == learner }
	return r.fitsOutcome() && is(r.OutcomeModel) || r.fitsPropensity() && is(r.PropensityModel)
}

// learners names all that got any weight in the models of a role.
func (r run) learners(role, setting string) string {
	var names, cited []string
	for _, fit := range r.Diagnostics.Learners {
		for _, ingredient := range report.Ingredients(fit) {
			if fit.Role == role && !slices.Contains(names, ingredient.Name) {
				names = append(names, ingredient.Name)
			}
		}
	}
	if names == nil {
		names = []string{report.Ingredients(result.LearnerFit{Learner: setting})[0].Name}
	}
	kind := "linear"
	if len(r.Data.Outcomes) > 1 {
		kind = "linear or logistic"
	} else if r.Data.Binary || r.Shares || r.Question.Event != "" {
		kind = "logistic"
	}
	for i, name := range names {
		if strings.HasPrefix(strings.TrimPrefix(name, "polynomial "), "regression") {
			names[i] = strings.Replace(name, "regression", kind+" regression", 1)
		}
		for _, source := range learnerSources {
			if strings.Contains(name, source[0]) && !slices.Contains(cited, source[1]) {
				names[i], cited = name+" ("+source[1]+")", append(cited, source[1])
			}
		}
	}
	switch {
	case setting != spec.Auto:
		return names[0]
	case len(names) == 1:
		return names[0] + ", which stacking (Breiman, 1996) chose from a library of learners"
	}
	return "a stacked blend (Breiman, 1996) of " + report.InWords(names)
}

func allNames(names []string) string {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = quoted(name)
	}
	return report.InWords(shown)
}

// procedure is the methods paragraph.
func procedure(res *result.Result) string {
	r := run{res, res.Settings}
	how := " with " + estimators[r.Method]
	switch {
	case !adjusts(r.Result):
		how = " directly"
	case spec.DoublyRobust(r.Method):
		how += r.Design.Estimator
	}
	return strings.Join(slices.Concat(
		[]string{fmt.Sprintf("We estimated %s%s, using drss %s.", report.Phrase(res, r.Question.Target, quoted), how, r.Version)},
		r.dataSentences(), r.modelSentences(), r.estimatorSentences(), r.intervalSentences()), " ")
}

func (r run) dataSentences() []string {
	var arms []string
	for _, arm := range r.Data.Arms {
		arms = append(arms, text.Thousands(arm.Rows)+" in arm "+quoted(arm.Name))
	}
	rows := "The data had " + text.Count(r.Data.Rows, "row")
	if len(arms) > 0 {
		rows += " (" + report.InWords(arms) + ", the control)"
	}
	partial, described := isPartial(r.Result), r.Design.Data != ""
	var outcomes []string
	for _, own := range r.Data.Outcomes {
		outcomes = append(outcomes, text.Thousands(own.Labeled)+" had "+quoted(own.Name))
	}
	return holding(
		clause{len(r.Derive) > 0, "We derived " + allExpressions(r.Derive) + "."},
		clause{r.Data.Filter != nil, filterSentence(r.Data.Filter)},
		clause{described, r.Design.Data},
		clause{partial && !described && outcomes != nil, rows + ", of which " + report.InWords(outcomes) + "."},
		clause{partial && !described && outcomes == nil, fmt.Sprintf("%s, of which %s (%s) had an observed outcome.", rows, text.Thousands(r.Data.Labeled), report.Percent(float64(r.Data.Labeled)/float64(r.Data.Rows)))},
		clause{!partial, rows + ", all with an observed outcome."},
		clause{r.Weights != "", cmp.Or(r.Design.Weighted, "Rows were") + " weighted by " + quoted(r.Weights) + "."},
		clause{r.Weights == "" && r.FPC != "", "Weights were the inverse sampling fractions."},
		clause{r.Question.Reading != "", r.Question.Reading},
		clause{r.fits() && len(r.Data.Covariates) > 0, "We adjusted for " + allNames(r.Data.Covariates) + "."},
		clause{r.fits() && len(r.Data.Covariates) == 0, "There were no covariates."},
		clause{r.fits() && warning.MissingCovariates.In(r.Warnings), "Gaps in covariates were filled and flagged, and no row was dropped for one."},
	)
}

// allExpressions quotes them whole, since a part of one would mislead.
func allExpressions(expressions []string) string {
	shown := make([]string, len(expressions))
	for i, expression := range expressions {
		shown[i] = "“" + expression + "”"
	}
	return report.InWords(shown)
}

func filterSentence(f *table.Filter) string {
	if f == nil {
		return ""
	}
	sentence := fmt.Sprintf("Of %s, we kept the %s that met %s", text.Count(f.Read, "row"), text.Thousands(f.Kept), allExpressions(f.Where))
	if f.Gaps > 0 {
		sentence += "; " + text.Count(f.Gaps, "row") + " could not be judged for a missing value, and went unused"
	}
	return sentence + "."
}

func (r run) modelSentences() []string {
	chance, inArms := "The chance of an observed outcome (the propensity)", ""
	if r.Treatment != "" {
		chance, inArms = "The chance of each arm (the propensity)", " in each arm"
	} else if r.Design.Selection != "" {
		chance = "The chance of " + r.Design.Selection + " (the propensity)"
	}
	folds := fmt.Sprintf("%d folds", r.Folds)
	switch {
	case r.FoldColumn != "":
		folds = "the folds given in " + quoted(r.FoldColumn)
	case r.Cluster != "" && !r.Data.WithinClusters:
		folds += " of whole clusters"
	}
	repeated := fmt.Sprintf("The split into folds was made %d times, and ", r.Repeats)
	return holding(
		clause{r.fitsOutcome(), "The outcome was modelled" + inArms + " by " + r.learners("outcome", r.OutcomeModel) + "."},
		clause{r.usesOutcomeModel() && !r.fitsOutcome(), "Predictions of the outcome were taken from " + quoted(r.PredictionColumn) + "."},
		clause{r.fitsPropensity(), chance + " was modelled by " + r.learners("propensity", r.PropensityModel) + "."},
		clause{r.fitsPropensity() && r.Strata != "", "The strata were those of " + quoted(r.Strata) + "."},
		clause{r.usesPropensity() && !r.fitsPropensity(), chance + " was known, and taken from " + quoted(r.PropensityColumn) + "."},
		clause{r.usesPropensity() && r.Treatment != "" && isPartial(r.Result), "It was multiplied by the modelled chance of an observed outcome within the arm."},
		clause{r.usesPropensity() && r.Clip == 0, "No propensity was clipped or trimmed."},
		clause{r.usesPropensity() && r.Clip != 0, fmt.Sprintf("Propensities under %v were raised to that floor.", r.Clip)},
		clause{r.fits(), fmt.Sprintf("Models were cross-fitted (Chernozhukov and others, 2018) over %s, with seed %d.", folds, r.Seed)},
		clause{r.sampled(), "They were trained on a random sample of " + text.Count(r.Data.FitRows, "row") + ", with a correction for the sampling rates, and applied to every row."},
		clause{r.fits() && r.Repeats > 1 && r.Method == spec.Calibrated, repeated + "each row's out-of-fold predictions were averaged."},
		clause{r.fits() && r.Repeats > 1 && r.Method != spec.Calibrated, repeated + "we report the median estimate; any variance includes the spread between splits."},
	)
}

func (r run) estimatorSentences() []string {
	return holding(
		clause{r.calibrates(), "The outcome's predictions were then calibrated (Wu and Sitter, 2001) by a regression on the observed outcomes, weighted by inverse propensities."},
		clause{r.hasOutcomeModel(true), "Where the outcome grew with the known propensity, their ratio was modelled, and those predictions were not calibrated."},
		clause{r.calibrates() && r.fitsPropensity(), "For those weights, the propensities were shrunk towards their overall rate (Hesterberg, 1995), by a share that falls as observed outcomes grow in number."},
		clause{r.Question.Procedure != "", r.Question.Procedure},
		clause{r.GroupColumns() != "" && r.fits(), "Estimates within each level of " + quoted(r.GroupColumns()) + " used the same models."},
		clause{r.Plan != nil, "Further labels were planned by raising each row's chance of one towards a multiple of its predicted residual spread (Neyman, 1934)."},
	)
}

func (r run) intervalSentences() []string {
	if !r.hasInterval() {
		return []string{"This method has no valid standard error here, so no interval is given."}
	}
	variance := map[string]string{
		spec.Guarded:  "the larger of a sandwich and a model-based variance and a t quantile (Bell and McCaffrey, 2002), with allowances for skewness (Johnson, 1978) and for the error of the outcome model",
		spec.Wald:     "the sandwich variance of the estimator",
		spec.Adjusted: "the sandwich variance of the estimator, adjusted for any estimation of the propensity",
	}
	if !adjusts(r.Result) && r.Interval == spec.Guarded {
		variance[r.Interval] = "the sandwich variance and a t quantile"
	}
	hasRatios := slices.ContainsFunc(r.Estimates, func(e result.Estimate) bool { return e.Name == "risk_ratio" })
	hidden := r.Result.Sensitivity
	return holding(
		clause{true, "The " + report.Confidence(r.Result) + " confidence interval uses " + variance[r.Interval] + "."},
		clause{r.Cluster != "", "The variance allows for dependence within the " + text.Count(r.Data.Clusters, "cluster") + " of " + quoted(r.Cluster) + "."},
		clause{r.DesignStrata != "", fmt.Sprintf("The variance is by linearisation (Binder, 1983) within the %d sampling strata of %s.", r.Data.DesignStrata, quoted(r.DesignStrata))},
		clause{r.Data.Filter != nil && r.Data.Filter.DesignUnits > 0, "The rows were analysed as a domain, so the whole design counts in the variance."},
		clause{r.FPC != "", "A finite population correction was taken from " + quoted(r.FPC) + "."},
		clause{r.Simultaneous, "The intervals of the answers were widened to hold jointly (Hothorn, Bretz and Westfall, 2008)."},
		clause{r.Question.Proportions && (r.Interval == spec.Guarded || warning.NoEvents.In(r.Warnings)),
			"Intervals for proportions build on that of Wilson (1927)."},
		clause{hasRatios, "Intervals for ratios were formed on the log scale."},
		clause{r.usesPropensity(), "The effective sample size was " + text.Thousands(int64(math.Round(r.Diagnostics.EffectiveSampleSize))) + "."},
		clause{hidden != nil && len(hidden.Bounds) > 0, "Sensitivity to an unmeasured confounder was assessed with omitted-variable bounds (Chernozhukov and others, 2022)."},
		clause{hidden != nil && len(hidden.Shifts) > 0, "Sensitivity was assessed by shifting the outcomes of unlabeled rows away from those of like labeled rows (Little, 1993)."},
	)
}

// credit says which parts of a run the paper's theory does not speak for.
func credit(res *result.Result) string {
	r := run{res, res.Settings}
	if !adjusts(r.Result) {
		return ""
	}
	text := "Zhang, Chakrabortty and Bradic's paper gives the doubly robust estimator of a mean and of an average effect, its cross-fitting, and its theory when labels are rare."
	if r.Method != spec.Calibrated && r.Method != spec.DRSS {
		text = "This run's method is not doubly robust. It is one to compare with the estimator of Zhang, Chakrabortty and Bradic's paper."
	}
	own := holding(
		clause{r.fitsWith(spec.Auto), "the blend of learners"},
		clause{r.fitsWith("boost"), "boosting"},
		clause{r.Method == spec.Calibrated, "the calibration"},
		clause{r.Interval == spec.Guarded, "the guarded interval"},
		clause{r.Interval == spec.Adjusted && r.fitsPropensity(), "taking the interval's adjustment from labeled rows only"},
		clause{r.sampled(), "training on a sample"},
		clause{r.fits() && r.Repeats > 1, "the way repeated splits are combined"},
		clause{r.usesPropensity() && r.Clip != 0, "the floor on propensities"},
		clause{r.Weights != "", "sampling weights"},
		clause{r.Cluster != "", "clusters"},
		clause{r.DesignStrata != "" || r.FPC != "", "the survey's design"},
		clause{r.Design.Addition != "", r.Design.Addition},
		clause{r.GroupColumns() != "", "subgroups"},
		clause{r.Question.Among != "", "the effect among " + r.Question.Among},
		clause{len(r.Data.Arms) > 2, "more than two arms"},
		clause{r.Treatment != "" && isPartial(res), "missing outcomes within the arms"},
		clause{r.Question.Addition != "", r.Question.Addition},
		clause{r.Plan != nil, "the plan"},
		clause{r.Result.Sensitivity != nil, "the sensitivity analysis"},
	)
	if len(own) > 0 {
		text += " Added by drss, and not covered by that paper: " + report.InWords(own) + "."
	}
	return text
}
