package sampling

import (
	"fmt"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/fault"
	"drss/internal/result"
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
	Weighted       bool // the sampling weights differ
	Warnings       []warning.Warning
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
	var err error
	if d.Covariates, err = p.encode(d, p.Layout.Covariates); err != nil {
		return nil, err
	}
	if d.On, err = p.encode(d, p.Layout.On); err != nil {
		return nil, err
	}
	d.Data.Covariates, d.Data.FitRows = []string{}, d.Len()
	for _, encoding := range d.Covariates.Encodings {
		d.Data.Covariates = append(d.Data.Covariates, encoding.Name)
	}
	return d, p.checkSeparation(d)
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
