// Package design says what the core asks of a sampling design. Package designs lists them.
//
// The frame is the rows that stand for the population by their sampling weights. As a rule it is the
// whole table, and the labeled rows are some of it.
package design

import (
	"drss/internal/estimate/survey"
	"drss/internal/result"
	"drss/internal/spec"
)

// A Definition is all that the rest of drss knows about a design.
type Definition struct {
	// Options declares its flags, bound to s.
	Options func(s *spec.Settings) []spec.Option
	// Check refuses the settings that it cannot go with.
	Check func(s *spec.Settings) error
	// Extend returns the design on top of base if the settings ask for it, and else base.
	Extend func(base Design, s *spec.Settings) Design
}

// A Design says how the rows stand for the population. One embeds the design that it extends, and
// replaces the methods that differ. It may also implement sampling.Inspector.
type Design interface {
	Traits() Traits
	// Sources says what the rows of the named input are, and those of the files that the design adds.
	Sources() (input, added Source)
	// CheckSeveralOutcomes refuses a list of outcomes, or returns nil.
	CheckSeveralOutcomes() error

	// Propensity writes π̂ for the log-odds that a learner gives a row of being labeled.
	Propensity(dst, logOdds []float64)
	// UnlabeledShare is the share of a label's weight that stands for other rows. As a rule it is 1 − π̂.
	UnlabeledShare(label Label) float64
	// Allows reports whether a method is defined under the design.
	Allows(method string) bool

	// DF is the degrees of freedom that the design leaves a weighted mean.
	DF(mean survey.WeightedMean) float64
	// JoinDF is the degrees of freedom of a variance that has a part from the frame and one from the labels.
	JoinDF(frame, labels Part) float64

	// Describe adds to a result's counts, given the number of strata and the sum of the frame's weights.
	Describe(dst *result.Data, strata int, population float64)
	// Words puts the design of a table with these counts into words.
	Words(data *result.Data) result.Design
}

// Traits are the facts about a design that choose among the core's formulas.
type Traits struct {
	// Stratified says that variances are summed within strata, so the first pass counts each one's units.
	Stratified bool
	// CountedDF says that the degrees of freedom are the units less the strata, whatever the weights.
	CountedDF bool
	// FinitePopulation says that the variance has a finite population correction.
	FinitePopulation bool
	// ShrinksLabeling says that this correction would also shrink the variance from labeling. Only the
	// guarded interval restores that.
	ShrinksLabeling bool
	// ClusteredLabels says that the labeled rows lie in the frame's clusters, if it has any.
	ClusteredLabels bool
	// LabelingRates says that the share of a level's rows that are labeled estimates its propensity.
	LabelingRates bool
	// Hajek says that the paper's estimator divides the weighted residuals by the sum of their own weights.
	Hajek bool
	// LabelWeight is the sampling weight of every labeled row, or 0 if rows keep their own.
	LabelWeight float64
}

// A Source says what the rows of a file are.
type Source struct {
	// InFrame says that they have the design's weights, clusters and strata. A row outside the frame is a
	// unit of its own, and is left out unless it has every outcome.
	InFrame bool
	// Labeled says that their outcomes are used.
	Labeled bool
}

// A Label is a labeled row.
type Label struct {
	InFrame    bool
	Propensity float64
	// OwnShare is the share of its weight that stands for the row itself.
	OwnShare float64
}

// A Part is a term of a variance, with its degrees of freedom.
type Part struct{ Variance, DF float64 }
