package page

import (
	"fmt"
	"slices"
	"strings"

	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/text"
	"drss/internal/warning"
)

const paper = "Zhang, Chakrabortty and Bradic (2023)"

var estimators = map[string]string{
	spec.Calibrated:  "a calibrated form of the doubly robust semi-supervised estimator of " + paper,
	spec.DRSS:        "the doubly robust semi-supervised estimator of " + paper,
	spec.IPW:         "inverse propensity weighting",
	spec.IPWPop:      "inverse propensity weighting with normalised weights",
	spec.IPWNR:       "the labeled rows, reweighted by their odds of having no label to stand for the unlabeled ones",
	spec.Regression:  "the mean of an outcome model's predictions",
	spec.SS:          "the semi-supervised estimator that gives every row the same propensity",
	spec.LabeledMean: "the labeled rows alone, without adjustment",
}

var learners = map[string]string{
	spec.Auto:         "a blend of learners, weighted by their out-of-fold error",
	spec.Constant:     "a constant",
	spec.Logistic:     "logistic regression with an offset for the rarity of labels",
	"logistic-lasso":  "L1-penalised logistic regression with an offset for the rarity of labels",
	spec.Stratified:   "each stratum's rate, averaged over a model of the strata",
	spec.StratumRates: "the rate in each row's own stratum",
	"mean":            "a constant",
	"linear":          "{regression}",
	"poly":            "polynomial {regression}",
	"ridge":           "{regression} with a ridge penalty",
	"lasso":           "{regression} with a lasso penalty",
	"poly-lasso":      "polynomial {regression} with a lasso penalty",
	"forest":          "a random forest",
	"boost":           "gradient-boosted trees",
	"kernel":          "kernel ridge regression",
}

// A run is a result, with the questions that its description turns on.
type run struct {
	*result.Result
	spec.Settings
}

func (r run) usesOutcomeModel() bool {
	return slices.Contains([]string{spec.Calibrated, spec.DRSS, spec.Regression, spec.SS}, r.Method)
}

func (r run) usesPropensity() bool {
	return !slices.Contains([]string{spec.Regression, spec.SS, spec.LabeledMean}, r.Method) &&
		(r.Treatment != "" || r.Data.Labeled < r.Data.Rows || r.PropensityColumn != "")
}

func (r run) fitsOutcome() bool {
	learnsFromIt := r.Method == spec.Calibrated && slices.Contains(r.Data.Covariates, r.PredictionColumn)
	return r.usesOutcomeModel() && (r.PredictionColumn == "" || learnsFromIt)
}

func (r run) fitsPropensity() bool { return r.usesPropensity() && r.PropensityColumn == "" }
func (r run) fits() bool           { return r.fitsOutcome() || r.fitsPropensity() }
func (r run) sampled() bool        { return r.fits() && int64(r.Data.FitRows) < r.Data.Rows }
func (r run) hasInterval() bool    { return r.Estimates[0].CILow != nil }

func (r run) fitsWith(learner string) bool {
	is := func(model string) bool { name, _, _ := strings.Cut(model, ":"); return name == learner }
	return r.fitsOutcome() && is(r.OutcomeModel) || r.fitsPropensity() && is(r.PropensityModel)
}

func (r run) learner(model string) string {
	name, options, _ := strings.Cut(model, ":")
	text, ok := learners[name]
	if !ok {
		text = "the learner " + name
	}
	family := "linear regression"
	if r.Data.Binary || r.Question.Event != "" {
		family = "logistic regression"
	}
	if text = strings.Replace(text, "{regression}", family, 1); options != "" {
		text += " (" + strings.ReplaceAll(options, ",", ", ") + ")"
	}
	return text
}

func someNames(names []string) string {
	const most = 15
	var shown []string
	for _, name := range names[:min(most, len(names))] {
		shown = append(shown, quoted(name))
	}
	if len(names) > most {
		shown = append(shown, text.Thousands(int64(len(names)-most))+" more")
	}
	return inWords(shown)
}

// procedure is the methods paragraph.
func procedure(res *result.Result) string {
	r := run{res, res.Settings}
	return strings.Join(slices.Concat(
		[]string{fmt.Sprintf("We estimated %s with %s, using drss %s.", withColumns(res, r.Question.Target), estimators[r.Method], r.Version)},
		r.dataSentences(), r.modelSentences(), r.estimatorSentences(), r.intervalSentences()), " ")
}

func (r run) dataSentences() []string {
	var arms []string
	for _, arm := range r.Data.Arms {
		arms = append(arms, text.Thousands(arm.Rows)+" in arm "+quoted(arm.Name))
	}
	rows := "The data had " + text.Count(r.Data.Rows, "row")
	if len(arms) > 0 {
		rows += " (" + inWords(arms) + ", the control)"
	}
	partial := r.Data.Labeled < r.Data.Rows
	return holding(
		clause{partial, fmt.Sprintf("%s, of which %s (%s) had an observed outcome.", rows, text.Thousands(r.Data.Labeled), report.Percent(float64(r.Data.Labeled)/float64(r.Data.Rows)))},
		clause{!partial, rows + ", all with an observed outcome."},
		clause{r.Weights != "", "Rows were weighted by " + quoted(r.Weights) + "."},
		clause{r.fits() && len(r.Data.Covariates) > 0, "We adjusted for " + someNames(r.Data.Covariates) + "."},
		clause{r.fits() && len(r.Data.Covariates) == 0, "There were no covariates."},
		clause{r.fits() && warning.MissingCovariates.In(r.Warnings), "Gaps in covariates were filled and flagged, and no row was dropped for one."},
	)
}

func (r run) modelSentences() []string {
	chance, inArms := "The chance of an observed outcome (the propensity)", ""
	if r.Treatment != "" {
		chance, inArms = "The chance of each arm (the propensity)", " in each arm"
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
		clause{r.fitsOutcome(), "The outcome was modelled" + inArms + " by " + r.learner(r.OutcomeModel) + "."},
		clause{r.usesOutcomeModel() && !r.fitsOutcome(), "Predictions of the outcome were taken from " + quoted(r.PredictionColumn) + "."},
		clause{r.fitsPropensity(), chance + " was modelled by " + r.learner(r.PropensityModel) + "."},
		clause{r.fitsPropensity() && r.Strata != "", "The strata were those of " + quoted(r.Strata) + "."},
		clause{r.usesPropensity() && !r.fitsPropensity(), chance + " was known, and taken from " + quoted(r.PropensityColumn) + "."},
		clause{r.usesPropensity() && r.Treatment != "" && r.Data.Labeled < r.Data.Rows, "It was multiplied by the modelled chance of an observed outcome within the arm."},
		clause{r.usesPropensity() && r.Clip == 0, "No propensity was clipped or trimmed."},
		clause{r.usesPropensity() && r.Clip != 0, fmt.Sprintf("Propensities under %v were raised to that floor.", r.Clip)},
		clause{r.fits(), fmt.Sprintf("Models were cross-fitted over %s (seed %d).", folds, r.Seed)},
		clause{r.sampled(), "They were trained on a random sample of " + text.Count(r.Data.FitRows, "row") + ", with a correction for the sampling rates, and applied to every row."},
		clause{r.fits() && r.Repeats > 1 && r.Method == spec.Calibrated, repeated + "each row's out-of-fold predictions were averaged."},
		clause{r.fits() && r.Repeats > 1 && r.Method != spec.Calibrated, repeated + "we report the median estimate; any variance includes the spread between splits."},
	)
}

func (r run) estimatorSentences() []string {
	return holding(
		clause{r.Method == spec.Calibrated, "The outcome's predictions were then calibrated by a regression on the observed outcomes, weighted by inverse propensities."},
		clause{r.Method == spec.Calibrated && r.fitsPropensity(), "For those weights, the propensities were shrunk towards their overall rate, by a share that falls as observed outcomes grow in number."},
		clause{r.Question.Procedure != "", r.Question.Procedure},
		clause{r.By != "", "Estimates within each level of " + quoted(r.By) + " used the same models."},
		clause{r.Plan != nil, "Further labels were planned by raising each row's chance of one towards a multiple of its predicted residual spread."},
	)
}

func (r run) intervalSentences() []string {
	if !r.hasInterval() {
		return []string{"This method has no valid standard error here, so no interval is given."}
	}
	variance := map[string]string{
		spec.Guarded:  "a t quantile and the larger of a sandwich and a model-based variance, with allowances for skewness and for the error of the outcome model",
		spec.Wald:     "the sandwich variance of the estimator",
		spec.Adjusted: "the sandwich variance of the estimator, adjusted for any estimation of the propensity",
	}
	hidden := r.Result.Sensitivity
	return holding(
		clause{true, "The " + level(r.Result) + " confidence interval uses " + variance[r.Interval] + "."},
		clause{r.Cluster != "", "The variance allows for dependence within the " + text.Count(r.Data.Clusters, "cluster") + " of " + quoted(r.Cluster) + "."},
		clause{r.Question.Proportions && (r.Interval == spec.Guarded || warning.NoEvents.In(r.Warnings)),
			"Intervals for proportions take Wilson's form."},
		clause{r.Question.Proportions && r.Question.Form == result.Contrast, "Intervals for ratios were formed on the log scale."},
		clause{r.usesPropensity(), "The effective sample size was " + text.Thousands(int64(r.Diagnostics.EffectiveSampleSize)) + "."},
		clause{hidden != nil && len(hidden.Bounds) > 0, "Sensitivity to an unmeasured confounder was assessed with omitted-variable bounds."},
		clause{hidden != nil && len(hidden.Shifts) > 0, "Sensitivity was assessed by shifting the outcomes of unlabeled rows away from those of like labeled rows."},
	)
}

// credit says which parts of a run the paper's theory does not speak for.
func credit(res *result.Result) string {
	r := run{res, res.Settings}
	text := "The paper gives the doubly robust estimator of a mean and of an average effect, its cross-fitting, and its theory when labels are rare."
	if r.Method != spec.Calibrated && r.Method != spec.DRSS {
		text = "This run's method, " + r.Method + ", is not the paper's estimator but one to compare it with, and is not doubly robust."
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
		clause{r.By != "", "subgroups"},
		clause{r.Estimand == spec.ATT || r.Estimand == spec.ATC, "the effect within one arm"},
		clause{len(r.Data.Arms) > 2, "more than two arms"},
		clause{r.Treatment != "" && r.Data.Labeled < r.Data.Rows, "missing outcomes within the arms"},
		clause{r.Question.Addition != "", r.Question.Addition},
		clause{r.Plan != nil, "the plan"},
		clause{r.Result.Sensitivity != nil, "the sensitivity analysis"},
	)
	if len(own) > 0 {
		text += " Added by drss, and not covered by that paper: " + inWords(own) + "."
	}
	return text
}
