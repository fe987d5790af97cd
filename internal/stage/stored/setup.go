package stored

import (
	"encoding/json"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/designs"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/tuning"
	"drss/internal/result"
	"drss/internal/table"
)

// Setup stores an estimator.Setup.
type Setup struct {
	// SettingsJSON has the config's keys. Before version 4, Settings stood in its place.
	SettingsJSON []byte
	Settings     *Settings

	Data                           Data
	Coding                         Coding
	Weighted, KnownFirst, KnownAll bool
	Repeats                        int
	Targets                        []Target
	Corrections                    []ComponentCorrections
	LabeledWeights                 []float64

	Outcome int
	Name    string
	Known   bool
	Others  []*Setup
}

func newSetup(s *estimator.Setup) (*Setup, error) {
	settings, err := json.Marshal(s.Settings)
	if err != nil {
		return nil, err
	}
	setup := &Setup{
		SettingsJSON: settings, Data: newData(s.Data), Coding: newCoding(s.Coding), Weighted: s.Weighted,
		KnownFirst: s.KnownFirst, KnownAll: s.KnownAll, Repeats: s.Repeats, Targets: convert(s.Targets, newTarget),
		Corrections: convert(s.Corrections, newCorrections), LabeledWeights: s.LabeledWeights,
		Outcome: s.Outcome, Name: s.Name, Known: s.Known,
	}
	for _, working := range s.Others {
		other, err := newSetup(working)
		if err != nil {
			return nil, err
		}
		setup.Others = append(setup.Others, other)
	}
	return setup, nil
}

func (s *Setup) restore() (*estimator.Setup, error) {
	settings, err := s.restoreSettings()
	if err != nil {
		return nil, err
	}
	arms := len(s.Coding.Arms.Keys)
	setup := &estimator.Setup{
		Settings: settings, Design: designs.Of(&settings), Tuning: tuning.Defaults(),
		Data: s.Data.restore(), Coding: s.Coding.restore(), Weighted: s.Weighted,
		KnownFirst: s.KnownFirst, KnownAll: s.KnownAll, Repeats: s.Repeats,
		Targets:     convert(s.Targets, func(t Target) estimator.Target { return t.restore(arms) }),
		Corrections: convert(s.Corrections, ComponentCorrections.restore), LabeledWeights: s.LabeledWeights,
		Outcome: s.Outcome, Name: s.Name, Known: s.Known,
	}
	for _, stored := range s.Others {
		other, err := stored.restore()
		if err != nil {
			return nil, err
		}
		setup.Others = append(setup.Others, other)
	}
	return setup, nil
}

// Data stores what the first pass fills in of a result.Data.
type Data struct {
	Rows, Labeled          int64
	Covariates             []string
	Binary, WithinClusters bool
	FitRows                int
	Arms                   []Count
	Filter                 *Filter
}

// Filter stores a table.Filter.
type Filter struct {
	Where                         []string
	Read, Kept, Gaps, DesignUnits int64
}

// Count stores the result.Count of an arm.
type Count struct {
	Name          string
	Rows, Labeled int64
}

func newCount(c result.Count) Count { return Count{Name: c.Name, Rows: c.Rows, Labeled: c.Labeled} }

func (c Count) restore() result.Count {
	return result.Count{Name: c.Name, Rows: c.Rows, Labeled: c.Labeled}
}

func newData(d result.Data) Data {
	return Data{
		Rows: d.Rows, Labeled: d.Labeled, Covariates: d.Covariates, Binary: d.Binary, WithinClusters: d.WithinClusters,
		FitRows: d.FitRows, Arms: convert(d.Arms, newCount),
		Filter: (*Filter)(d.Filter),
	}
}

func (d Data) restore() result.Data {
	return result.Data{
		Rows: d.Rows, Labeled: d.Labeled, Covariates: d.Covariates, Binary: d.Binary, WithinClusters: d.WithinClusters,
		FitRows: d.FitRows, Arms: convert(d.Arms, Count.restore),
		Filter: (*table.Filter)(d.Filter),
	}
}

// Coding stores a dataset.Coding.
type Coding struct {
	Arms, Strata, Groups, Folds, Categories Levels
	Design                                  SurveyStrata
	WeightScale                             float64
	ByEach                                  []Grouping
}

// Grouping stores a dataset.Grouping.
type Grouping struct {
	By     string
	Groups int
}

// Levels stores a dataset.Levels.
type Levels struct{ Keys, Names []string }

// SurveyStrata stores a dataset.SurveyStrata.
type SurveyStrata struct {
	Levels            Levels
	Units, Population []float64
}

func newCoding(c dataset.Coding) Coding {
	strata := c.SurveyStrata
	return Coding{
		Arms: Levels(c.Arms), Strata: Levels(c.Strata), Groups: Levels(c.Groups), Folds: Levels(c.Folds),
		Categories: Levels(c.Categories), WeightScale: c.WeightScale,
		ByEach: convert(c.ByEach, func(g dataset.Grouping) Grouping { return Grouping(g) }),
		Design: SurveyStrata{Levels: Levels(strata.Levels), Units: strata.Units, Population: strata.Population},
	}
}

func (c Coding) restore() dataset.Coding {
	return dataset.Coding{
		Arms: dataset.Levels(c.Arms), Strata: dataset.Levels(c.Strata), Groups: dataset.Levels(c.Groups),
		Folds: dataset.Levels(c.Folds), Categories: dataset.Levels(c.Categories), WeightScale: c.WeightScale,
		ByEach: convert(c.ByEach, func(g Grouping) dataset.Grouping { return dataset.Grouping(g) }),
		SurveyStrata: dataset.SurveyStrata{
			Levels: dataset.Levels(c.Design.Levels), Units: c.Design.Units, Population: c.Design.Population,
		},
	}
}

// Target stores an estimator.Target.
type Target struct {
	// Threshold is read only before version 3, where it is a quantile's threshold in every arm.
	At, Threshold, Center float64
	Thresholds            []float64
	GroupThresholds       [][]float64
	Name, Category        string
	Grouping              int
	Binary, Amount        bool
}

func newTarget(t estimator.Target) Target {
	return Target{
		At: t.At, Name: t.Name, Grouping: t.Grouping, Center: t.Center, Thresholds: t.Thresholds, Category: t.Category,
		Binary: t.Binary, Amount: t.Amount, GroupThresholds: t.GroupThresholds,
	}
}

func (t Target) restore(arms int) estimator.Target {
	if t.At != 0 && t.Thresholds == nil && t.GroupThresholds == nil {
		t.Thresholds = slices.Repeat([]float64{t.Threshold}, arms)
	}
	return estimator.Target{
		At: t.At, Name: t.Name, Grouping: t.Grouping, Center: t.Center, Thresholds: t.Thresholds, Category: t.Category,
		Binary: t.Binary, Amount: t.Amount, GroupThresholds: t.GroupThresholds,
	}
}

// ComponentCorrections stores an estimator.ComponentCorrections.
type ComponentCorrections struct {
	Component string
	ByDomain  []Correction
}

// Correction stores an estimator.Correction.
type Correction struct {
	Variance, ModelVariance, DF float64
	CountsClusters              bool
	ThirdMoment, Sandwich       float64
	Census                      bool
}

func newCorrections(c estimator.ComponentCorrections) ComponentCorrections {
	one := func(c estimator.Correction) Correction { return Correction(c) }
	return ComponentCorrections{Component: c.Component, ByDomain: convert(c.ByDomain, one)}
}

func (c ComponentCorrections) restore() estimator.ComponentCorrections {
	one := func(c Correction) estimator.Correction { return estimator.Correction(c) }
	return estimator.ComponentCorrections{Component: c.Component, ByDomain: convert(c.ByDomain, one)}
}
