package sampling

import (
	"cmp"
	"fmt"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/fault"
	"drss/internal/result"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/text"
	"drss/internal/vec"
	"drss/internal/warning"
)

// A FitSample is the sample, ready for the learners.
type FitSample struct {
	*dataset.Rows
	Sample *Sample
	Coding dataset.Coding
	Data   result.Data
	// SubsampleWeight is the number of the table's rows that each row stands for,
	// and TotalWeight is that times its sampling weight.
	SubsampleWeight, TotalWeight []float64
	// ClusterCode numbers the clusters as they first appear; nil without them.
	ClusterCode    []int32
	Covariates, On dataset.Features
	// Stated is the number of the covariates' first features that named learners see. The
	// others are implied by a role, and Unused holds those if no learner is auto.
	Stated int
	Unused dataset.Features
	// PredictionFeature is the prediction column's place among the features, or None.
	PredictionFeature int
	// PredictsChances says that the prediction column must hold probabilities.
	PredictsChances bool
	Weighted        bool // the sampling weights differ
	Warnings        []warning.Warning
}

// NewFitSample trims a sample of the whole table to its final size, checks it, and encodes it.
func (p *Sampler) NewFitSample(s *Sample) (*FitSample, error) {
	d := &FitSample{Sample: s, Warnings: slices.Concat(s.Notes, p.Layout.Warnings)}
	if err := p.countRows(d); err != nil {
		return nil, err
	}
	s.Kept.trim(p.Settings.Seed, p.fitRows(s))
	if err := p.checkMemory(len(s.Kept.Row)); err != nil {
		return nil, err
	}
	if err := p.codeSample(d); err != nil {
		return nil, err
	}
	if err := p.checkOutcome(d); err != nil {
		return nil, err
	}
	p.warnRepeatedIDs(d)
	var err error
	if d.Covariates, err = p.encode(d, p.Layout.Covariates); err != nil {
		return nil, err
	}
	if d.On, err = p.encode(d, p.Layout.On); err != nil {
		return nil, err
	}
	if err := p.checkSeparation(d); err != nil {
		return nil, err
	}
	if err := p.addImplied(d); err != nil {
		return nil, err
	}
	d.Data.Covariates, d.Data.FitRows = []string{}, d.Len()
	for _, encoding := range d.Covariates.Encodings {
		d.Data.Covariates = append(d.Data.Covariates, encoding.Name)
	}
	return d, p.checkKnown(d)
}

func (p *Sampler) countRows(d *FitSample) (err error) {
	s := d.Sample
	if len(s.Counts) == 0 {
		return fmt.Errorf("%s has no rows to use; check that the export finished, and that the treatment and weights "+
			"are not all missing or 0", p.Stack.Parts[0].Name())
	}
	joined, err := p.CheckJoin(s.Matches, &s.Outcome)
	if err != nil {
		return err
	}
	d.Warnings = append(d.Warnings, joined...)
	if s.Skipped > 0 {
		d.Warnings = append(d.Warnings, warning.RowsSkipped.New("%s had no value of the treatment %s and went "+
			"unused; the effect is for the other rows",
			text.Count(s.Skipped, "row"), fault.Quote(p.Settings.Treatment)))
	}
	if s.SkippedPicks > 0 {
		d.warn(warning.SkippedPicks, "the plan in column %s picked %s without a label, so the chances in %s are too "+
			"high, and the estimate is biased if those rows were passed over for a reason; label them, or leave out %s "+
			"to have the chances estimated", fault.Quote(dataset.PickColumn(p.Settings.PropensityColumn)),
			text.Count(s.SkippedPicks, "row"), fault.Quote(p.Settings.PropensityColumn), option.PropensityColumn)
	}
	if d.Coding.Arms, err = p.Arms(s.Arms); err != nil {
		return err
	}
	counts := s.classCounts()
	for a, key := range d.Coding.Arms.Keys {
		labeled := counts[Class{key, true}]
		arm := result.Count{Name: d.Coding.Arms.Names[a], Rows: labeled + counts[Class{key, false}], Labeled: labeled}
		d.Data.Arms = append(d.Data.Arms, arm)
		d.Data.Rows += arm.Rows
		d.Data.Labeled += labeled
	}
	return p.CheckArms(d.Data.Arms)
}

func (p *Sampler) codeSample(d *FitSample) (err error) {
	s, kept := d.Sample, &d.Sample.Kept
	d.Coding.Strata = p.SortedLevels(dataset.RoleStrata, s.Strata)
	d.Coding.Groups = p.SortedLevels(dataset.RoleGroup, s.Groups)
	d.Coding.Folds = p.SortedLevels(dataset.RoleFold, s.Folds)
	if weights := p.Layout.Cells(dataset.RoleWeights, kept.Columns); weights != nil {
		d.Coding.WeightScale = vec.Sum(weights.Values) / float64(len(weights.Values))
		d.Weighted = slices.Min(weights.Values) < slices.Max(weights.Values)
	}
	if d.Rows, err = d.Coding.NewCoder(p.Layout).Code(kept.Y, kept.Columns); err != nil {
		return err
	}
	counts, perClass := s.classCounts(), make([]float64, len(kept.Classes))
	for c, class := range kept.Classes {
		perClass[c] = float64(counts[class]) / float64(kept.Sizes[c])
	}
	d.SubsampleWeight, d.TotalWeight = make([]float64, d.Len()), make([]float64, d.Len())
	for i, c := range kept.Class {
		d.SubsampleWeight[i], d.TotalWeight[i] = perClass[c], perClass[c]*d.Weight[i]
	}
	codes := map[uint64]int32{}
	for _, cluster := range d.Cluster {
		if _, seen := codes[cluster]; !seen {
			codes[cluster] = int32(len(codes))
		}
		d.ClusterCode = append(d.ClusterCode, codes[cluster])
	}
	return nil
}

func (d *FitSample) warn(code warning.Code, format string, args ...any) {
	d.Warnings = append(d.Warnings, code.New(format, args...))
}

// warnRepeatedIDs looks in the sample, which has all of the rare labels.
func (p *Sampler) warnRepeatedIDs(d *FitSample) {
	ids := p.Layout.Cells(dataset.RoleID, d.Sample.Kept.Columns)
	if ids == nil || d.Cluster != nil {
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
		d.warn(warning.RepeatedIDs, "column %s repeats an earlier value, such as %s, in %s; they were taken as "+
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
