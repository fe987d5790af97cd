// Package tuning gathers the constants of the estimator that no formula fixes. They
// were set by simulation or by judgement, so measure a change with the studies of
// docs/accuracy.md. Those of a learner stand beside it, in its package.
package tuning

// The size of the fitting sample, in rows of each class.
const (
	// FitRowsPerLabel is where more unlabeled rows barely improve π̂.
	FitRowsPerLabel = 20
	MinFitRows      = 20_000
	MaxFitRows      = 100_000
	// MaxFitCells lowers the cap for wide tables.
	MaxFitCells = 12_000_000
)

// The default number of splits is 3, where they are cheap and the seed matters most.
// It is 2 or 1 above so many labels in the rarest arm, cells in the sample, or rows.
const (
	TwoRepeatsLabels = 400
	TwoRepeatsCells  = 1e6
	OneRepeatLabels  = 2000
	OneRepeatCells   = 3e6
	OneRepeatRows    = 2e6
)

// A blend with so many rows and clusters to learn from hardly depends on the split.
const (
	PlentifulRows     = 1000
	PlentifulClusters = 100
)

// The calibration.
const (
	// PredictionSlopeSD is the prior standard deviation of the slope in m̂.
	PredictionSlopeSD = 1
	// LogWeightSlopeSD is that of the slope in log(1/π̂), in standard deviations of
	// the noise, and BinaryLogWeightSlopeSD the same in log-odds.
	LogWeightSlopeSD       = 1.5
	BinaryLogWeightSlopeSD = 1
	// BinaryTermSlopeSD is that of a standardised term's slope, in log-odds.
	BinaryTermSlopeSD = 5
	// LogWeightReach is how many times past the labels' extreme weights the line runs.
	LogWeightReach = 7
	// MaxOutsideLogOdds keeps an outside model's certainty from stopping its calibration.
	MaxOutsideLogOdds = 10
	// MaxLeverage bounds the correction of one residual.
	MaxLeverage = 0.9
)

// The model of the residuals' variance, a line in log π̂.
const (
	// NoiseFloor steadies the logarithms of small squares. That flattens their slope,
	// and NoiseUnflatten undoes it.
	NoiseFloor     = 0.1
	NoiseUnflatten = 1.35
	MinNoiseSlope  = -1.5
	MaxNoiseSlope  = 2
	// NoiseReach is how far below the labels' least log π̂ the line runs.
	NoiseReach = 0.5
)

// The variance from the outcome model's own error.
const (
	// RivalWeight is under 1, since part of the candidates' disagreement shows in
	// the residuals too.
	RivalWeight = 0.5
	// MaxProbedLabels is the number of labels past which models are not compared.
	MaxProbedLabels = 3000
	// ProbedOthers is the least number of other rows on which they are.
	ProbedOthers = 1200
)

// Intervals.
const (
	// MaxClusterShortfall bounds the bias of the sandwich that degrees of freedom
	// make up for. Past it, Kish's number alone does most of the widening.
	MaxClusterShortfall = 0.25
	// EventsToDouble is the number of events at which a proportion's effective rows
	// may be twice its effective labels.
	EventsToDouble = 5
	// MinLocationScale is the least standard deviation of a normal score's error.
	MinLocationScale = 0.05
	// MinTailShare is how near to 0 the end of a quantile's interval may go, as a
	// share of the end that the log-odds give.
	MinTailShare = 0.8
)

// MinNoiseShare is the least σ(x) of a plan, as a share of the typical one, since
// the model of it is rough.
const MinNoiseShare = 0.5

// Thresholds of warnings.
const (
	// FewLabels is an effective sample size, and FewClusters a count.
	FewLabels   = 30
	FewClusters = 10
	// ThinShare is a share of the population that expects one label, and HeavyShare
	// the share of the weight on the heaviest rows. Each must also be OverlapFactor
	// times what equal propensities would give.
	ThinShare     = 0.2
	HeavyShare    = 0.5
	OverlapFactor = 4
	// A level or a range with no label counts from these shares of the population,
	// if labeling at random would miss one with no more than the chance FalseAlarms.
	UnlabeledLevelShare = 0.02
	UnlabeledRangeShare = 0.15
	FalseAlarms         = 0.01
	// A bias of the model is suspected where it explains so much, its flexible
	// candidates have such a share, and Kish's number of labels is under such a share.
	BiasExplained     = 0.9
	BiasFlexibleShare = 0.25
	BiasKishShare     = 0.8
	// Known propensities may miss the number of labels by so many standard
	// deviations, plus such a share.
	MismatchSDs   = 5
	MismatchShare = 0.05
)
