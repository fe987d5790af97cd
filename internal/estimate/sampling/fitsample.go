package sampling

import (
	"cmp"
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/dataset/rounds"
	"drss/internal/estimate/design"
	"drss/internal/estimate/sampling/reservoir"
	"drss/internal/estimate/tuning"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A FitSample is the sample, ready for the learners of one outcome.
type FitSample struct {
	*dataset.Rows
	*Shared
	Outcome dataset.Outcome
	// Index is the outcome's place among all, and Pattern that of the first with labels on the same rows.
	Index, Pattern int
	// Known says that there are several outcomes, and that this one is on every row and needs no model.
	Known  bool
	Data   result.Data
	Counts map[Cell]int64 // of the table's rows, by whether they have this outcome
	// PredictionFeature is the prediction column's place among the features, or None.
	PredictionFeature int
}

// Shared is the part of a sample that is the same for all outcomes.
type Shared struct {
	Outcomes []*FitSample
	Table    *dataset.Table
	Sample   *Sample
	Coding   dataset.Coding
	Design   design.Design
	Tuning   *tuning.Constants
	// SubsampleWeight is the number of the table's rows that each row stands for, and TotalWeight
	// is that times its sampling weight. So is Population, except that it is 0 outside the frame.
	SubsampleWeight, TotalWeight, Population []float64
	// Uneven says that rows of one class differ in their SubsampleWeight.
	Uneven bool
	// ClusterCode numbers the clusters as they first appear; nil without them.
	ClusterCode    []int32
	Covariates, On dataset.Features
	// Stated is the number of the covariates' first features that named learners see. The
	// others are implied by a role, and Unused holds those if no learner is auto.
	Stated int
	Unused dataset.Features
	// PredictsProbabilities says that the prediction column must hold probabilities.
	PredictsProbabilities bool
	Weighted              bool // the sampling weights differ
	Warnings              []warning.Warning
}

// NewUnencoded trims a sample of the whole table to its final size, and codes its roles. It
// needs no labels, and returns the first outcome's view.
func (p *Sampler) NewUnencoded(s *Sample) (*FitSample, error) {
	shared := &Shared{
		Table: p.Table, Sample: s, Design: p.Design, Tuning: p.Tuning, Warnings: slices.Concat(s.Notes, p.Layout.Warnings),
	}
	for k, outcome := range p.Layout.Outcomes {
		shared.Outcomes = append(shared.Outcomes, &FitSample{
			Shared: shared, Outcome: outcome, Index: k, Counts: s.countsOf(k), PredictionFeature: dataset.None,
		})
	}
	d := shared.Outcomes[0]
	if err := p.checkSteps(d); err != nil {
		return nil, err
	}
	if err := p.countRows(d); err != nil {
		return nil, err
	}
	p.rule().Trim(&s.Kept, p.fitRows(s))
	if err := p.checkMemory(len(s.Kept.Row)); err != nil {
		return nil, err
	}
	return d, p.codeSample(d)
}

// NewFitSample also checks the sample, and encodes it.
func (p *Sampler) NewFitSample(s *Sample) (*FitSample, error) {
	d, err := p.NewUnencoded(s)
	if err != nil {
		return nil, err
	}
	return d, p.Encode(d)
}

// Encode checks the outcomes of a sample, and turns its covariates into features.
func (p *Sampler) Encode(d *FitSample) (err error) {
	for _, own := range d.Outcomes {
		if err := p.CheckArms(own.Outcome.Name, own.Data.Arms); err != nil {
			return err
		}
		if err := p.checkOutcome(own); err != nil {
			return err
		}
	}
	p.warnRepeatedIDs(d)
	p.warnSurvey(d)
	covariates, err := p.withhold(d)
	if err != nil {
		return err
	}
	if d.Covariates, err = p.encode(d, covariates); err != nil {
		return err
	}
	if d.On, err = p.encode(d, p.Layout.On); err != nil {
		return err
	}
	if err := p.checkSeparation(d); err != nil {
		return err
	}
	if err := p.addImplied(d); err != nil {
		return err
	}
	if inspector, ok := p.Design.(Inspector); ok {
		inspector.CheckCovariates(d)
	}
	if checker, ok := p.Design.(DesignChecker); ok {
		checker.CheckDesign(d, &p.Settings)
	}
	names := []string{}
	for _, encoding := range d.Covariates.Encodings {
		names = append(names, encoding.Name)
	}
	for _, own := range d.Outcomes {
		own.Data.Covariates, own.Data.FitRows, own.Data.WithinClusters = names, d.Len(), d.Data.WithinClusters
	}
	return p.checkKnown(d)
}

func (p *Sampler) countRows(d *FitSample) (err error) {
	s := d.Sample
	if len(s.Counts) == 0 {
		return fmt.Errorf("%s has no rows to use; check that the export finished, and that the treatment and weights "+
			"are not all missing or 0", p.Stack.Parts[0].Name())
	}
	joined, err := p.CheckJoin(s.Matches, s.Unfiltered.Matched, s.Outcomes)
	if err != nil {
		return err
	}
	d.Warnings = append(d.Warnings, joined...)
	if s.Skipped > 0 && p.Settings.Treatment != "" {
		d.Warn(warning.RowsSkipped, "%s had no value of the treatment %s and went unused; the effect is for the other rows",
			text.Count(s.Skipped, "row"), fault.Quote(p.Settings.Treatment))
	}
	if s.SkippedPicks > 0 {
		d.Warn(warning.SkippedPicks, "the plan in column %s picked %s without a label, so the chances in %s are too "+
			"high, and the estimate is biased if those rows were passed over for a reason; label them, or leave out %s "+
			"to have the chances estimated", fault.Quote(rounds.PickColumn(p.Stack, p.Settings.PropensityColumn)),
			text.Count(s.SkippedPicks, "row"), fault.Quote(p.Settings.PropensityColumn), option.PropensityColumn)
	}
	if d.Coding.Arms, err = p.Arms(s.Arms); err != nil {
		return err
	}
	for _, own := range d.Outcomes {
		own.countArms()
		own.Known = len(d.Outcomes) > 1 && p.Settings.Treatment == "" && own.Data.Labeled == own.Data.Rows
	}
	if inspector, ok := p.Design.(Inspector); ok {
		return inspector.CheckCounts(d, &p.Settings)
	}
	return nil
}

func (d *FitSample) countArms() {
	counts := byClass(d.Counts)
	for a, key := range d.Coding.Arms.Keys {
		labeled, unlabeled := counts[reservoir.Class{Arm: key, Labeled: 1}], counts[reservoir.Class{Arm: key}]
		arm := result.Count{Name: d.Coding.Arms.Names[a], Rows: labeled + unlabeled, Labeled: labeled}
		d.Data.Arms = append(d.Data.Arms, arm)
		d.Data.Rows += arm.Rows
		d.Data.Labeled += labeled
	}
	d.Pattern = slices.IndexFunc(d.Outcomes, func(other *FitSample) bool {
		return !slices.ContainsFunc(d.Sample.Kept.Classes, func(c reservoir.Class) bool {
			return c.Labeled>>other.Index&1 != c.Labeled>>d.Index&1
		})
	})
}

func (p *Sampler) codeSample(d *FitSample) (err error) {
	s, kept := d.Sample, &d.Sample.Kept
	d.Coding.Strata = p.SortedLevels(dataset.RoleStrata, s.Strata)
	d.Coding.Groups, d.Coding.ByEach = p.SortedGroups(s.Groups)
	d.Coding.Folds = p.SortedLevels(dataset.RoleFold, s.Folds)
	d.Coding.Categories = p.SortedLevels(dataset.RoleOutcome, s.Outcomes[0].Categories)
	if len(d.Coding.Categories.Keys) > spec.MaxCategories {
		return fmt.Errorf("the outcome %s has more than %d distinct values, the limit for %s; group its values first",
			fault.Quote(d.Outcome.Name), spec.MaxCategories, option.Shares)
	}
	if p.isDomain() && p.Design.Traits().Stratified {
		s.Census = s.Unfiltered.Census
	}
	if d.Coding.SurveyStrata, err = p.NewSurveyStrata(s.Census); err != nil {
		return err
	}
	rows, err := d.Coding.NewCoder(p.Table).Code(kept.Y, kept.Columns)
	if err != nil {
		return err
	}
	if p.Settings.Weights != "" || p.Settings.FPC != "" {
		d.scaleWeights(rows, p.Layout.At[dataset.RoleWeights])
	}
	for _, own := range d.Outcomes {
		own.Rows = rows.Of(own.Index, own.Known)
	}
	d.SubsampleWeight, d.Uneven = p.rule().Weights(&s.Kept, byClass(s.Counts), p.fitRows(s))
	d.TotalWeight = make([]float64, d.Len())
	vec.Mul(d.TotalWeight, d.SubsampleWeight, d.Weight)
	d.Population = d.TotalWeight
	if d.Frame != nil {
		d.Population = make([]float64, d.Len())
		vec.Mul(d.Population, d.TotalWeight, d.Frame)
	}
	codes, next := map[uint64]int32{}, int32(0)
	for i, cluster := range d.Cluster {
		if _, seen := codes[cluster]; !seen || d.OffFrame(i) {
			codes[cluster], next = next, next+1
		}
		d.ClusterCode = append(d.ClusterCode, codes[cluster])
	}
	return nil
}

// Warn adds a warning to the result.
func (d *Shared) Warn(code warning.Code, format string, args ...any) {
	d.Warnings = append(d.Warnings, code.New(format, args...))
}

// warnRepeatedIDs looks in the sample, which has all of the rare labels.
func (p *Sampler) warnRepeatedIDs(d *FitSample) {
	ids := p.Layout.Cells(dataset.RoleID, d.Sample.Kept.Columns)
	if ids == nil || d.Cluster != nil || p.SeparateSamples() {
		return
	}
	seen, repeats, example := map[string]bool{}, 0, ""
	for i := range d.Len() {
		key := table.IDKey(ids.Word(i))
		if seen[key] && key != "" {
			repeats, example = repeats+1, cmp.Or(example, ids.Word(i))
		}
		seen[key] = true
	}
	if repeats > 0 {
		d.Warn(warning.RepeatedIDs, "column %s repeats an earlier value, such as %s, in %s; they were taken as "+
			"independent, which makes the interval too narrow; remove the copies that a join made, or add %s %[1]s",
			fault.Quote(p.Settings.ID), fault.Quote(example), d.ofSample(repeats), option.Cluster)
	}
}

// ofSample counts rows of the sample, and says so if that is not the whole table.
func (d *FitSample) ofSample(rows int) string {
	if d.Whole() {
		return text.Count(rows, "row")
	}
	return text.Count(rows, "sampled row")
}

// Whole reports whether the sample has every row of the table.
func (d *FitSample) Whole() bool { return int64(d.Len()) == d.Data.Rows }

// LabeledWeight is the total weight of an arm's labeled rows, and 0 on other rows.
func (d *FitSample) LabeledWeight(arm int) []float64 {
	weight := make([]float64, d.Len())
	for _, i := range d.Labeled[arm] {
		weight[i] = d.TotalWeight[i]
	}
	return weight
}
