// Package result holds the answer of a run, in the form in which JSON has it.
package result

import (
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

// Schema is the version of the JSON form of a Result.
const Schema = 1

// A Result is the whole answer of a run. A nil number does not exist.
type Result struct {
	Schema  int    `json:"schema"`
	Version string `json:"version"` // set by the caller
	Command string `json:"command"`
	Data    Data   `json:"data"`
	// Estimates starts with the headline. Subgroups follow the overall entries.
	Estimates []Estimate `json:"estimates"`
	// Comparisons starts with the naive answer, whose method is LabeledMean.
	Comparisons []Estimate        `json:"comparisons"`
	Tests       []GroupTest       `json:"tests,omitempty"`
	Sensitivity *Sensitivity      `json:"sensitivity,omitempty"`
	Plan        *Plan             `json:"plan,omitempty"`
	Diagnostics Diagnostics       `json:"diagnostics"`
	Warnings    []warning.Warning `json:"warnings"`
	Settings    spec.Settings     `json:"settings"`
	Question    Question          `json:"-"`
	Design      Design            `json:"-"`
	// Digits, unless nil, is the number of decimals that people are shown. The caller sets it.
	Digits *int `json:"-"`
}

// Data describes the rows and columns that were used.
type Data struct {
	Rows       int64    `json:"rows"`
	Labeled    int64    `json:"labeled"`
	Covariates []string `json:"covariates"`
	Binary     bool     `json:"binary"` // the outcome is 0 or 1
	FitRows    int      `json:"fit_rows"`
	Clusters   int      `json:"clusters,omitempty"`
	Arms       []Count  `json:"arms,omitempty"` // the control is last
	Groups     []Count  `json:"groups,omitempty"`
	// Outcomes is set if there are several. The other fields are then about the first.
	Outcomes     []Count `json:"outcomes,omitempty"`
	DesignStrata int     `json:"design_strata,omitempty"`
	// Population is the sum of the sampling weights, where the labeled rows lie outside the sample that has them.
	Population float64       `json:"population,omitempty"`
	Filter     *table.Filter `json:"filter,omitempty"`
	// WithinClusters says that the models adjust for the cluster, so that the folds split it.
	WithinClusters bool `json:"-"`
}

// A Count is the size of an arm, a subgroup or an outcome.
type Count struct {
	By      string `json:"by,omitempty"` // a subgroup's column, if the table is grouped by each of several
	Name    string `json:"name"`
	Rows    int64  `json:"rows"`
	Labeled int64  `json:"labeled"`
}

// An Estimate is one quantity by one method.
type Estimate struct {
	// Name is the quantity's, such as mean or ate, or a coefficient's term.
	Name     string   `json:"name"`
	Method   string   `json:"method"`
	Arm      string   `json:"arm,omitempty"` // set if there are more than two
	By       string   `json:"by,omitempty"`  // as in Count
	Group    string   `json:"group,omitempty"`
	Versus   string   `json:"versus,omitempty"`  // the group that a difference subtracts
	Outcome  string   `json:"outcome,omitempty"` // set if there are several
	Category string   `json:"category,omitempty"`
	At       *float64 `json:"at,omitempty"`
	Estimate *float64 `json:"estimate,omitempty"` // nil in a group with no labels
	StdError *float64 `json:"std_error,omitempty"`
	CILow    *float64 `json:"ci_low,omitempty"`
	CIHigh   *float64 `json:"ci_high,omitempty"`
	Level    float64  `json:"level,omitempty"`
	DF       *float64 `json:"df,omitempty"` // of the t quantile, if one is used
	// ModelVariance is the part of the variance that is for the error of the outcome model.
	ModelVariance float64  `json:"model_variance,omitempty"`
	PValue        *float64 `json:"p_value,omitempty"`
	// Simultaneous says that the interval and the p-value hold jointly with all others that say so.
	Simultaneous bool `json:"simultaneous,omitempty"`
	RankLow      int  `json:"rank_low,omitempty"`
	RankHigh     int  `json:"rank_high,omitempty"`
	// BinaryRange, unless nil, says that every label is 0 or 1, and holds the values that the quantity can then have.
	BinaryRange *Range `json:"-"`
}

// GroupLabel names a subgroup for people, with its column if the table is grouped by each of several.
func GroupLabel(by, group string) string {
	if by == "" {
		return group
	}
	return by + "=" + group
}

// GroupLabel names the entry's subgroup for people, or is "" for all rows.
func (e Estimate) GroupLabel() string { return GroupLabel(e.By, e.Group) }

// A Range includes its ends.
type Range struct{ Low, High float64 }

// SameQuantity reports whether two entries answer the same question, perhaps by different methods.
func (e Estimate) SameQuantity(other Estimate) bool {
	return e.Name == other.Name && e.Arm == other.Arm && e.By == other.By && e.Group == other.Group &&
		e.Versus == other.Versus && e.Outcome == other.Outcome && e.Category == other.Category &&
		(e.At == other.At || e.At != nil && other.At != nil && *e.At == *other.At)
}

// A GroupTest tests that a quantity is the same in all subgroups.
type GroupTest struct {
	Name      string  `json:"name"` // of the quantity
	Arm       string  `json:"arm,omitempty"`
	Outcome   string  `json:"outcome,omitempty"`
	Category  string  `json:"category,omitempty"`
	By        string  `json:"by,omitempty"` // as in Count
	Groups    int     `json:"groups"`       // those that have a standard error
	Statistic float64 `json:"statistic"`
	DF        int     `json:"df"`
	PValue    float64 `json:"p_value"`
}

// Sensitivity shows what a hidden cause would do to the headline.
type Sensitivity struct {
	// Summary is one plain sentence.
	Summary string `json:"summary"`
	// RobustnessValue is the share of both the outcome's residual variation and the
	// weights' variation that a hidden cause must explain to move an effect to 0;
	// RobustnessValueCI, to make its interval reach 0.
	RobustnessValue   *float64 `json:"robustness_value,omitempty"`
	RobustnessValueCI *float64 `json:"robustness_value_ci,omitempty"`
	Bounds            []Bound  `json:"bounds,omitempty"`
	// Benchmarks lists the strongest observed covariates.
	Benchmarks []Benchmark `json:"benchmarks,omitempty"`
	// EValue is that of the risk ratio, and EValueCI that of its interval.
	EValue   *float64 `json:"e_value,omitempty"`
	EValueCI *float64 `json:"e_value_ci,omitempty"`
	// TippingShift is the gap between unlabeled rows and like labeled ones that
	// moves a mean to the end of its interval.
	TippingShift *float64 `json:"tipping_shift,omitempty"`
	Shifts       []Shift  `json:"shifts,omitempty"`
}

// A Benchmark is how strong an observed covariate would be as a hidden cause. Strength is the
// share that gives the same bias if it is both of the outcome and of the weights.
type Benchmark struct {
	Covariate    string  `json:"covariate"`
	Strength     float64 `json:"strength"`
	OutcomeShare float64 `json:"outcome_share"`
	WeightShare  float64 `json:"weight_share"`
}

// A Bound is the range of an effect under a hidden cause of a given strength.
type Bound struct {
	Strength float64 `json:"strength"`
	Low      float64 `json:"low"`
	High     float64 `json:"high"`
	CILow    float64 `json:"ci_low"`
	CIHigh   float64 `json:"ci_high"`
}

// A Shift is the mean if unlabeled rows exceed like labeled ones by Shift,
// which is ResidualSDs standard deviations of the outcome model's errors.
type Shift struct {
	ResidualSDs float64 `json:"residual_sds"`
	Shift       float64 `json:"shift"`
	Estimate    float64 `json:"estimate"`
	CILow       float64 `json:"ci_low"`
	CIHigh      float64 `json:"ci_high"`
}

// A Plan says what more labels would buy. Widths are of the whole interval, and with groups of the
// widest. A first round, with no labels to learn from, has none.
type Plan struct {
	CurrentWidth   float64 `json:"current_width,omitempty"`
	MoreLabels     int64   `json:"more_labels"`
	PredictedWidth float64 `json:"predicted_width,omitempty"`
	// WidthAtRandom is for as many more labels, drawn with equal chances.
	WidthAtRandom float64 `json:"width_at_random,omitempty"`
	// MoreLabelsAtRandom reach PredictedWidth with equal chances.
	MoreLabelsAtRandom int64       `json:"more_labels_at_random"`
	Groups             []GroupPlan `json:"groups,omitempty"`
	// PickedBy says what a first round took its scores for. It is empty if the picks are at random, or by a model.
	PickedBy string `json:"picked_by,omitempty"`
	// Picks is empty unless there is a budget or a writer for the rows.
	Picks []Pick `json:"picks"`
	// PickColumn and ChanceColumn name the columns added to the written rows.
	PickColumn   string `json:"pick_column,omitempty"`
	ChanceColumn string `json:"chance_column,omitempty"`
	// Next holds the settings under which the written rows mean what the table does.
	Next *spec.Settings `json:"-"`
}

// The values of Plan.PickedBy.
const (
	ByProbability = "probability"
	ByPercentage  = "percentage"
	ByAmount      = "amount"
)

// A GroupPlan is one group's part of a plan. MoreLabels is the number expected.
type GroupPlan struct {
	Name           string  `json:"name"`
	CurrentWidth   float64 `json:"current_width,omitempty"`
	MoreLabels     int64   `json:"more_labels"`
	PredictedWidth float64 `json:"predicted_width"`
}

// A Pick is a row to label, with its overall chance of a label.
type Pick struct {
	Place
	Chance float64 `json:"chance"`
}

// A Place finds a row in the input.
type Place struct {
	File int    `json:"file"` // position among the input files, from 1
	Row  int64  `json:"row"`  // among that file's data rows, from 1
	ID   string `json:"id,omitempty"`
}

// Diagnostics show how far the estimate can be trusted.
type Diagnostics struct {
	// EffectiveSampleSize is N / mean(1/π̂) in the arm where that is least.
	EffectiveSampleSize float64          `json:"effective_sample_size"`
	Learners            []LearnerFit     `json:"learners"`
	Arms                []ArmDiagnostics `json:"arms"` // one entry without a treatment
	Repeats             *RepeatSpread    `json:"repeats,omitempty"`
	// SeedMargin bounds how far the headline is from its mean over all seeds, at the intervals' level.
	// It is 0 unless the method averages several splits.
	SeedMargin float64 `json:"seed_margin,omitempty"`
	// Baseline compares the arms in every covariate. It is empty without a treatment.
	Baseline []Baseline `json:"baseline,omitempty"`
}

// A Baseline is one line of the usual Table 1. For a level or a 0/1 column, means are shares.
type Baseline struct {
	Term   string     `json:"term"`
	Share  bool       `json:"share"`
	Before Comparison `json:"before"`
	After  Comparison `json:"after"` // weighting
}

// A Comparison holds each arm's mean and standard deviation. Difference is that from the control
// over their pooled standard deviation before weighting, and among several arms the largest. For att, atc and
// overlap it is over that of the estimand's population.
type Comparison struct {
	Means      []float64 `json:"means"`
	SDs        []float64 `json:"sds"`
	Difference float64   `json:"difference"`
}

// LearnerFit is how well one model does out of fold, on the fitting sample.
type LearnerFit struct {
	// Role is outcome, propensity, or observed (the probability of an outcome within
	// an arm).
	Role     string   `json:"role"`
	Arm      string   `json:"arm,omitempty"`
	At       *float64 `json:"at,omitempty"`
	Outcome  string   `json:"outcome,omitempty"`
	Category string   `json:"category,omitempty"`
	Learner  string   `json:"learner"`
	// PerPropensity says that the model is of the outcome divided by the known propensity.
	PerPropensity bool `json:"per_propensity,omitempty"`
	// Explained is the share of the variance (for an outcome) or of the
	// deviance (for a propensity) that the model explains. It can be negative.
	Explained *float64 `json:"explained,omitempty"`
	// Blend lists what auto chose, the heaviest first.
	Blend []Ingredient `json:"blend,omitempty"`
}

// An Ingredient is one candidate of a blend.
type Ingredient struct {
	Name   string  `json:"name"`
	Weight float64 `json:"weight"`
}

// ArmDiagnostics describe the weighting of one arm's labeled rows.
type ArmDiagnostics struct {
	Arm                 string  `json:"arm,omitempty"`
	Outcome             string  `json:"outcome,omitempty"`
	EffectiveSampleSize float64 `json:"effective_sample_size"`
	// Propensity is the spread of the probability of being labeled in this arm.
	Propensity Spread `json:"propensity"`
	// HeaviestShare is the share of all weight that HeaviestRows carry.
	HeaviestShare float64    `json:"heaviest_share"`
	HeaviestRows  []HeavyRow `json:"heaviest_rows"`
	// Balance lists the 30 terms that are furthest off, before or after. The furthest after is always one.
	Balance []Balance `json:"balance"`

	// Overlap and Predictions are for pictures, and have a bounded length.
	Overlap     []OverlapBin `json:"-"`
	Predictions []Prediction `json:"-"`
}

// Spread gives quantiles over all rows.
type Spread struct {
	Min    float64 `json:"min"`
	P01    float64 `json:"p01"`
	P25    float64 `json:"p25"`
	Median float64 `json:"median"`
	P75    float64 `json:"p75"`
	P99    float64 `json:"p99"`
	Max    float64 `json:"max"`
}

// A HeavyRow is a labeled row that stands for many others.
type HeavyRow struct {
	Place
	Propensity float64 `json:"propensity"`
	Share      float64 `json:"share"`
}

// Balance is how far the labeled rows' mean of a term is from that of the
// population, in the term's standard deviations, before and after weighting.
type Balance struct {
	Term   string  `json:"term"`
	Before float64 `json:"before"`
	After  float64 `json:"after"`
}

// An OverlapBin holds the shares of this arm's labeled rows, and of all other
// rows, whose propensity is from Low to High. Bins are even on a log scale.
type OverlapBin struct{ Low, High, Labeled, Others float64 }

// A Prediction pairs a labeled row's outcome with its out-of-fold prediction.
// For a binary outcome it is the mean of each over a tenth of those rows.
type Prediction struct{ Predicted, Observed float64 }

// RepeatSpread shows how the headline varies over splits into folds.
type RepeatSpread struct {
	Estimates []float64 `json:"estimates"`
	SD        float64   `json:"sd"`
}
