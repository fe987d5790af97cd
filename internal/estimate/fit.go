package estimate

import (
	"context"
	"iter"
	"slices"

	"drss/internal/models/catalog"
	"drss/internal/vec"
)

// A Fit is everything that scoring and combining need beside the rows.
type Fit struct {
	Command  string
	Settings Settings
	Parts    int
	PartRows []int64
	Data     Data
	Coding   Coding
	Folding  Folding
	// Weighted says that the sampling weights differ.
	Weighted bool
	// PopulationShare is the weighted share of the rows that the estimand is about.
	PopulationShare float64

	Covariates Encoded
	// KeptGaps counts the gaps of each covariate if every row was kept, in which
	// case scoring does not read the covariates again.
	KeptGaps []int
	Whole    bool

	Nuisances []Nuisance
	Chances   Chances
	// ConstantChances serves the method SS.
	ConstantChances Chances
	// Targets holds the outcome itself or, for quantiles, one indicator each.
	Targets []Target
	// Adjustment holds the term of the adjusted interval, by repeat, arm and row.
	Adjustment [][][]float64

	Regression *RegressionFit
	Curve      *Curve
	Planning   *Planning

	// What the sample alone shows.
	Diagnostics Diagnostics
	Warnings    []Warning
}

// A Target is a variable whose mean is estimated in each arm.
type Target struct {
	// At, unless 0, makes it the indicator that the outcome is at most Threshold.
	At, Threshold float64
	Binary        bool
	// Center is taken from it before summing, to keep the sums' precision.
	Center float64
	Arms   []TargetArm
}

// A TargetArm is one arm's model of a target.
type TargetArm struct {
	Nuisance    int // none for the prediction column
	Calibration Calibration
	Guard       Guard
}

func (t *Target) value(y float64) float64 {
	if t.At == 0 {
		return y
	}
	return indicator[float64](y <= t.Threshold)
}

// Fit is the second stage. It takes samples that together cover every part, in
// order, and trains the learners on them.
func (j *Job) Fit(ctx context.Context, samples iter.Seq2[*Sample, error]) (*Fit, error) {
	sample, err := j.mergeSamples(samples)
	if err != nil {
		return nil, err
	}
	d, err := j.newDesign(sample)
	if err != nil {
		return nil, err
	}
	return j.fitDesign(ctx, d)
}

func (j *Job) fitDesign(ctx context.Context, d *design) (*Fit, error) {
	fit := &Fit{
		Command: j.Command, Settings: j.Settings, Parts: len(j.Parts), PartRows: d.sample.PartRows, Data: d.data, Coding: d.coding, Weighted: d.weighted,
		Covariates: d.covariates.Encoded, KeptGaps: d.covariates.gaps, Whole: d.whole(), Warnings: slices.Clone(d.warnings),
	}
	if fit.Settings.Repeats == 0 {
		fit.Settings.Repeats = j.defaultRepeats(d)
	}
	var err error
	if fit.Folding, err = j.deal(d, fit.Settings.Repeats); err != nil {
		return nil, err
	}
	f := &fitter{Job: j, design: d, fit: fit}
	if err := f.describeTerms(); err != nil {
		return nil, err
	}
	if err := f.fitNuisances(ctx); err != nil {
		return nil, err
	}
	rows := f.keptRows()
	fit.PopulationShare = vec.Dot(rows.view(pooled).base, d.inflation) / vec.Sum(d.mass)
	for t := range fit.Targets {
		f.calibrate(rows, t)
	}
	switch {
	case j.Settings.Interval == Adjusted:
		err = f.adjust(rows)
	case j.Command == CommandRegress:
		f.pilotCoefficients(rows)
	case j.Command == CommandPlan:
		err = f.planLabels(ctx)
	}
	if err == nil {
		f.diagnose(rows)
	}
	return fit, err
}

// defaultRepeats spends more splits where they are cheap and the seed matters
// most: on few labels.
func (j *Job) defaultRepeats(d *design) int {
	if j.Settings.Method != Calibrated || j.Settings.FoldColumn != "" {
		return 1
	}
	fewest := d.data.Rows
	for _, arm := range d.data.Arms {
		fewest = min(fewest, arm.Labeled)
	}
	cells := float64(d.rows()) * float64(len(d.covariates.x.Features)+10)
	switch {
	case fewest > 2000 || cells > 3e6 || d.data.Rows > 2e6:
		return 1
	case fewest > 400 || cells > 1e6:
		return 2
	}
	return 3
}

func (f *fitter) fitNuisances(ctx context.Context) error {
	var tasks []*task
	f.fit.Chances = f.chanceTasks(&tasks, 0, f.Settings.PropensityModel, f.chance != nil)
	reported := len(tasks)
	if f.Settings.Compare || f.Settings.Method == SS {
		f.fit.ConstantChances = f.chanceTasks(&tasks, 0, catalog.Constant, false)
	}
	if f.Command == CommandQuantile {
		return f.fitQuantiles(ctx, tasks)
	}
	target := Target{Binary: f.data.Binary, Arms: make([]TargetArm, len(f.labeled))}
	hidden := len(tasks)
	for arm, rows := range f.labeled {
		if target.Arms[arm].Nuisance = none; f.prediction == nil {
			target.Arms[arm].Nuisance = len(tasks)
			tasks = append(tasks, f.outcomeTask(roleNameOutcome, arm, f.y, target.Binary))
		}
		if !target.Binary {
			for _, row := range rows {
				target.Center += f.y[row] / float64(len(rows)*len(f.labeled))
			}
		}
	}
	f.fit.Targets = []Target{target}
	_, err := f.crossFit(ctx, tasks)
	if err == nil {
		f.report(slices.Concat(f.results[hidden:], f.results[:reported]))
	}
	return err
}

// report lists learners in the diagnostics, and warns of those that failed.
func (f *fitter) report(results []*crossFit) {
	for _, c := range results {
		f.fit.Diagnostics.Learners = append(f.fit.Diagnostics.Learners, c.report)
		if c.unconverged > 0 {
			f.warn(codeNotConverged, "the %s model (%s) had no finite optimum in %d of %d fits, as when a level or range has only one class in a fold; "+
				"those fits used a weak penalty; merge rare levels, or use a penalised learner or auto", c.report.Role, c.report.Learner, c.unconverged, f.repeats()*f.fit.Folding.Count)
		}
	}
}

func (f *fitter) warn(code, format string, args ...any) {
	f.fit.Warnings = append(f.fit.Warnings, warning(code, format, args...))
}

// keptRows is the sample with its out-of-fold predictions.
func (f *fitter) keptRows() *rowSet {
	rows := &rowSet{units: f.units, fit: f.fit, arena: new(arena)}
	for _, nuisance := range f.fit.Nuisances {
		rows.links = append(rows.links, nuisance.Kept)
	}
	if f.fit.Regression != nil {
		rows.terms = f.fit.Regression.terms(f.on.x, rows.arena)
	}
	return rows
}

// weightedMean is Σ w·x / Σ w.
func weightedMean(x, w []float64) float64 { return vec.Dot(x, w) / vec.Sum(w) }
