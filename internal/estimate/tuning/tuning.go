// Package tuning holds the constants of the estimator that no formula fixes. They were set by simulation
// or by judgement, so measure a change with the studies of docs/accuracy.md. Those of a learner stand
// beside it, in its package.
package tuning

// Constants are those of one run. A study changes a field of the defaults, and passes them in
// estimate.Input. Stage files do not hold them.
type Constants struct {
	// The fitting sample keeps FitRowsPerLabel rows of each class for every label of the rarest arm, but
	// from MinFitRows to MaxFitRows. MaxFitCells lowers that cap for a wide table.
	FitRowsPerLabel, MinFitRows, MaxFitRows, MaxFitCells int
	// The sample also keeps up to ReservedRows of each rare level, and of each end of a term.
	ReservedRows int

	// The default number of splits into folds is 3. It is 10 for a table within both TenRepeats limits,
	// whose propensities vary with the split too. It is 2 or 1 past any of their limits on the labels of
	// the rarest arm, the cells of the sample and the rows of the table. The 3 become 6 for an effect
	// on part of the table, if just one arm has PlentifulRows.
	TenRepeatsRows                 int
	TenRepeatsCells                float64
	TwoRepeatsLabels               int64
	TwoRepeatsCells                float64
	OneRepeatLabels, OneRepeatRows int64
	OneRepeatCells                 float64
	// A blend with PlentifulRows and PlentifulClusters to learn from hardly depends on the split.
	PlentifulRows, PlentifulClusters int
	// MinPooledArmShare is how many labels another arm needs, as a share of an arm's own, for its model to
	// be a candidate in that arm.
	MinPooledArmShare float64

	// MaxWeightAUC keeps sampling weights out of the covariates if they predict the label, the arm or, in
	// a comparison of arms, the outcome with a greater AUC.
	MaxWeightAUC float64
	// MinMixedShare is the share of the rows that must lie in clusters with both selected rows and others,
	// for the models to learn each cluster's own effect.
	MinMixedShare float64
	// LevelRateSDs is by how many standard deviations the levels' labeling rates must vary more than by chance.
	LevelRateSDs float64
	// The calibration balances a category's labeling rates if it has at least MinRateLevels levels, with at
	// most MaxRateLabels labels and at least MinRateRows sampled rows each on average. The labels' mean
	// rate must also be within MaxRateImbalance of their standard deviations of the population's.
	MinRateLevels, MaxRateLabels, MinRateRows int
	MaxRateImbalance                          float64

	// MixedLabels is the number of labels at which the defensive mixture is half the overall rate.
	MixedLabels float64
	// These are the prior standard deviations of the calibration's slopes: in m̂; in log(1/π̂), counted in
	// standard deviations of the noise or, for a binary outcome, in log-odds; and in a standardised term.
	PredictionSlopeSD, LogWeightSlopeSD, BinaryLogWeightSlopeSD, BinaryTermSlopeSD float64
	// LogWeightReach is the factor past the labels' extreme weights at which the line in log(1/π̂) levels off.
	LogWeightReach float64
	// MaxOutsideLogOdds bounds an outside model's log-odds, so that they can still be calibrated.
	MaxOutsideLogOdds float64
	// OwnRateFactor is by how much an arm's sampling weights must differ from the population's, to show
	// that the arm was sampled at a rate of its own.
	OwnRateFactor float64

	// MaxLeverage bounds the inflation of one residual.
	MaxLeverage float64
	// NoiseSlopeSD is the prior standard deviation of each slope of log σ²(x).
	NoiseSlopeSD float64
	// NoisePriorLabels is the number of labels at which a group's residual variance is half its own.
	NoisePriorLabels float64
	// The degrees of freedom are at least MinDFPerLabel times the labels, up to AmpleDF.
	MinDFPerLabel, AmpleDF float64
	// The residuals of an amount are drawn towards AmountSkewness, as by SkewnessPriorLabels more labels.
	AmountSkewness, SkewnessPriorLabels float64
	// One squared residual counts in the modelled variance for at most OutlierShare of them all, or for
	// MinOutlierSquare times σ²(x) if that is more.
	OutlierShare, MinOutlierSquare float64
	// MaxLinkedGroups is the number of groups up to which each one's variance allows for the others' labels.
	MaxLinkedGroups int

	// ModelVarianceWeight scales the variance from the outcome model's error. It is under 1 because the
	// folds, the candidates and the extrapolation measure the same error, and the residuals show part of it.
	ModelVarianceWeight float64
	// DenseShare is the weight of least squares in a blend that shows many columns to matter.
	DenseShare float64
	// The jackknife sample has about MaxJackknifeLabels labels at most. It has as many other rows, or
	// JackknifeOthers if that is more.
	MaxJackknifeLabels, JackknifeOthers int
	// JackknifeNoiseFactor is how many times its own sampling variance is subtracted, where it lacks labels.
	JackknifeNoiseFactor float64

	// MaxClusterShortfall bounds the bias of the sandwich variance that fewer degrees of freedom make up for.
	MaxClusterShortfall float64
	// EventsToDouble is the number of events at which a proportion's effective rows may be twice its
	// effective labels.
	EventsToDouble float64
	// MinLocationScale is the least standard deviation of the error in predicting a normal score.
	MinLocationScale float64
	// MinTailShare is how near to 0 the lower height of a quantile's interval may go, as a share of the
	// height that the log-odds give.
	MinTailShare float64

	// A regression reads the table again while a coefficient's influence values sum to more than MaxDrift
	// of their sizes. Where every row is labeled the answer is exact, and the limit is MaxExactDrift.
	MaxDrift, MaxExactDrift float64
	// MaxStretchVariance is the share of a quantile's variance that the sample's shape may add without a warning.
	MaxStretchVariance float64
	// MaxReadings bounds the times that a table is scored, and MaxTalliedValues the distinct labels that are
	// kept near the quantiles.
	MaxReadings, MaxTalliedValues int

	// MinNoiseShare is the least σ(x) in a plan, as a share of the typical one. MinFirstNoiseShare is that
	// of a first round, which has only a score to guess σ(x) from.
	MinNoiseShare, MinFirstNoiseShare float64

	Thresholds
}

// Thresholds decide when a warning is given. They change no number.
type Thresholds struct {
	// FewLabels is a count of labels or an effective sample size. The guarded interval needs only
	// FewLabelsIfGuarded, and the adjusted one AdjustedLabels.
	FewLabels, FewLabelsIfGuarded, AdjustedLabels float64
	// FewClusters is a count of the clusters that hold labels.
	FewClusters int
	// ThinShare is a share of the population that expects one label, and HeavyShare is the heaviest rows'
	// share of the weight. Each must also be OverlapFactor times what equal propensities would give.
	ThinShare, HeavyShare, OverlapFactor float64
	// A level or a range without a label counts from these shares of the population. Labeling at random
	// must miss it with a probability of at most FalseAlarms. That is also the level of the test of balance.
	UnlabeledLevelShare, UnlabeledRangeShare, FalseAlarms float64
	// A model is suspected of bias if it explains BiasExplained, gives its flexible candidates
	// BiasFlexibleShare, and gives the pooled arm model under BiasPooledShare. Kish's effective number of
	// labels must be under BiasKishShare of their count.
	BiasExplained, BiasFlexibleShare, BiasPooledShare, BiasKishShare float64
	// DwarfingFactor is how many times further from the median one outcome is than the next.
	DwarfingFactor float64
	// A covariate gives an outcome away at such a rank correlation, and a model at such an R². The lower
	// ones apply in a comparison of arms, where a leak hides the effect.
	LeakCorrelation, LeakCorrelationInArms, LeakExplained, LeakExplainedInArms float64
	// LeakAUC is that of a covariate for a binary outcome. LeakEdgeExplained is the R² of a cut past which one
	// class is absent, where the covariate has too few values to show that the class stops short.
	LeakAUC, LeakEdgeExplained float64
	// ArmExplained is McFadden's R² at which the arm can nearly be predicted.
	ArmExplained float64
	// UnmeasuredShare is the share of gaps from which only a subsample has a column.
	UnmeasuredShare float64
	// SecondStageShare is the share of the variance that a second stage of sampling may have unnoticed.
	SecondStageShare float64
	// CodesShare is the share of the residuals' variation that a numeric column explains as a category.
	CodesShare float64
	// UnadjustedLevel is the p-value under which a column that no model saw predicts the labels.
	UnadjustedLevel float64
	// PairedLevel is the p-value under which arms are crossed with clusters, or differ in a covariate.
	PairedLevel float64
	// Groups have unequal items if one lacks UnsharedShare of another's. So they do if the lack moves their
	// difference by ItemShiftSEs standard errors, with a p-value under ItemsLevel. Unlike the other
	// thresholds, these choose which rows a ranking compares.
	UnsharedShare, ItemShiftSEs, ItemsLevel float64
	// ItemDesignEffect is the factor by which a column of items, taken as clusters, must raise the variance.
	ItemDesignEffect float64
	// CopiesFactor is how many times more copies the labeled rows must have than the others.
	CopiesFactor float64
	// Known propensities may miss the number of labels by MismatchSDs standard deviations, plus MismatchShare.
	MismatchSDs, MismatchShare float64
}

// Defaults returns the constants that drss runs with.
func Defaults() *Constants {
	return &Constants{
		FitRowsPerLabel: 20, MinFitRows: 20_000, MaxFitRows: 100_000, MaxFitCells: 12_000_000, ReservedRows: 500,

		TenRepeatsRows: 700, TenRepeatsCells: 2e4, TwoRepeatsLabels: 400, TwoRepeatsCells: 1e6,
		OneRepeatLabels: 2000, OneRepeatRows: 2e6, OneRepeatCells: 3e6,
		PlentifulRows: 1000, PlentifulClusters: 100, MinPooledArmShare: 0.5,

		MaxWeightAUC: 0.98, MinMixedShare: 0.8, LevelRateSDs: 3,
		MinRateLevels: 16, MaxRateLabels: 50, MinRateRows: 4, MaxRateImbalance: 1.5,

		MixedLabels: 20, PredictionSlopeSD: 1, LogWeightSlopeSD: 1.5, BinaryLogWeightSlopeSD: 1, BinaryTermSlopeSD: 5,
		LogWeightReach: 7, MaxOutsideLogOdds: 10, OwnRateFactor: 1.5,

		MaxLeverage: 0.9, NoiseSlopeSD: 1, NoisePriorLabels: 4, MinDFPerLabel: 0.2, AmpleDF: 30,
		AmountSkewness: 2, SkewnessPriorLabels: 40, OutlierShare: 0.125, MinOutlierSquare: 9, MaxLinkedGroups: 50,

		ModelVarianceWeight: 0.5, DenseShare: 0.1,
		MaxJackknifeLabels: 3000, JackknifeOthers: 1200, JackknifeNoiseFactor: 2.5,

		MaxClusterShortfall: 0.25, EventsToDouble: 5, MinLocationScale: 0.05, MinTailShare: 0.8,

		MaxDrift: 0.03, MaxExactDrift: 1e-5, MaxStretchVariance: 0.1, MaxReadings: 12, MaxTalliedValues: 1 << 18,

		MinNoiseShare: 0.5, MinFirstNoiseShare: 0.75,

		Thresholds: defaultThresholds,
	}
}

var defaultThresholds = Thresholds{
	FewLabels: 30, FewLabelsIfGuarded: 15, AdjustedLabels: 200, FewClusters: 10,

	ThinShare: 0.2, HeavyShare: 0.5, OverlapFactor: 4,

	UnlabeledLevelShare: 0.02, UnlabeledRangeShare: 0.25, FalseAlarms: 0.01,

	BiasExplained: 0.9, BiasFlexibleShare: 0.4, BiasPooledShare: 0.6, BiasKishShare: 0.8,

	DwarfingFactor: 20,

	LeakCorrelation: 0.9995, LeakCorrelationInArms: 0.995, LeakExplained: 0.9999, LeakExplainedInArms: 0.999,
	LeakAUC: 0.997, LeakEdgeExplained: 0.6,

	ArmExplained: 0.6, UnmeasuredShare: 0.25, SecondStageShare: 0.25,

	CodesShare: 0.1, UnadjustedLevel: 0.001, PairedLevel: 1e-4,

	UnsharedShare: 0.05, ItemShiftSEs: 0.25, ItemsLevel: 0.005, ItemDesignEffect: 1.25, CopiesFactor: 10,

	MismatchSDs: 5, MismatchShare: 0.05,
}
