package estimate

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/fault"
	"drss/internal/models"
	"drss/internal/table"
	"drss/internal/vec"
)

// A design is the fitting sample, ready for the learners.
type design struct {
	*units
	sample *Sample
	coding Coding
	data   Data
	// inflation is the number of the table's rows that each row stands for, and
	// mass is that times its sampling weight.
	inflation, mass []float64
	// clusterCode numbers the clusters as they first appear; nil without them.
	clusterCode []int32
	covariates  encoded
	on          encoded
	weighted    bool // the sampling weights differ
	warnings    []Warning
}

// Encoded says how some of a layout's columns become features.
type Encoded struct {
	At        []int // in the layout
	Encodings []table.Encoding
}

// encoded adds the sample's features.
type encoded struct {
	Encoded
	x    *models.Frame
	gaps []int
}

func (j *Job) newDesign(s *Sample) (*design, error) {
	d := &design{sample: s, warnings: slices.Concat(s.Notes, j.layout.warnings)}
	if err := j.countRows(d); err != nil {
		return nil, err
	}
	s.Kept.trim(j.Settings.Seed, j.fitRows(s))
	if err := j.checkMemory(len(s.Kept.Row)); err != nil {
		return nil, err
	}
	if err := j.codeSample(d); err != nil {
		return nil, err
	}
	if err := j.checkOutcome(d); err != nil {
		return nil, err
	}
	var err error
	if d.covariates, err = j.encode(d, j.layout.covariates); err != nil {
		return nil, err
	}
	if d.on, err = j.encode(d, j.layout.on); err != nil {
		return nil, err
	}
	d.data.Covariates, d.data.FitRows = []string{}, d.rows()
	for _, encoding := range d.covariates.Encodings {
		d.data.Covariates = append(d.data.Covariates, encoding.Name)
	}
	return d, j.checkSeparation(d)
}

func (j *Job) countRows(d *design) (err error) {
	s := d.sample
	if len(s.Counts) == 0 {
		return fmt.Errorf("%s has no rows to use; check that the export finished, and that the treatment and weights are not all missing or 0", j.Parts[0].Name())
	}
	if j.labels != nil {
		warnings, err := j.checkJoin(s.Matches)
		if err != nil {
			return err
		}
		d.warnings = append(d.warnings, warnings...)
		s.Outcome.merge(j.labels.facts)
	}
	if s.Skipped > 0 {
		d.warnings = append(d.warnings, warning(codeRowsSkipped, "%s had no value of the treatment %s and went unused; the effect is for the other rows",
			count(s.Skipped, "row"), fault.Quote(j.Settings.Treatment)))
	}
	if d.coding.Arms, err = j.arms(s); err != nil {
		return err
	}
	counts := s.classCounts()
	for a, key := range d.coding.Arms.Keys {
		labeled := counts[Class{key, true}]
		arm := Count{Name: d.coding.Arms.Names[a], Rows: labeled + counts[Class{key, false}], Labeled: labeled}
		d.data.Arms, d.data.Rows, d.data.Labeled = append(d.data.Arms, arm), d.data.Rows+arm.Rows, d.data.Labeled+labeled
	}
	return j.checkArms(d.data.Arms)
}

func (j *Job) codeSample(d *design) (err error) {
	s, kept := d.sample, &d.sample.Kept
	d.coding.Strata, d.coding.Groups, d.coding.Folds = j.sortedLevels(roleStrata, s.Strata), j.sortedLevels(roleGroup, s.Groups), j.sortedLevels(roleFold, s.Folds)
	if weights := j.layout.column(roleWeights, kept.Columns); weights != nil {
		d.coding.WeightScale = vec.Sum(weights.Values) / float64(len(weights.Values))
		d.weighted = slices.Min(weights.Values) < slices.Max(weights.Values)
	}
	if d.units, err = d.coding.newCoder(j.layout).code(kept.Y, kept.Columns); err != nil {
		return err
	}
	counts, perClass := s.classCounts(), make([]float64, len(kept.Classes))
	for c, class := range kept.Classes {
		perClass[c] = float64(counts[class]) / float64(kept.Sizes[c])
	}
	d.inflation, d.mass = make([]float64, d.rows()), make([]float64, d.rows())
	for i, c := range kept.Class {
		d.inflation[i], d.mass[i] = perClass[c], perClass[c]*d.weight[i]
	}
	codes := map[uint64]int32{}
	for _, cluster := range d.cluster {
		if _, seen := codes[cluster]; !seen {
			codes[cluster] = int32(len(codes))
		}
		d.clusterCode = append(d.clusterCode, codes[cluster])
	}
	return nil
}

func (j *Job) checkOutcome(d *design) error {
	facts, name := d.sample.Outcome, fault.Quote(j.Settings.Outcome)
	d.data.Binary = !facts.NotBinary
	switch positive := fault.Quote(j.Settings.Positive); {
	case facts.NotBinary && facts.TruthWord != "":
		return j.strayTruthWord(d)
	case d.data.Binary && j.Command == CommandQuantile:
		return fmt.Errorf("the outcome %s is 0 or 1, so its quantiles say nothing; use drss mean for its proportion", name)
	case facts.Events == 0 && len(facts.Others) > 1:
		return fault.Usage("--positive %s is not a value of the outcome %s; %s", positive, name, fault.Suggest(j.Settings.Positive, facts.Others))
	case len(facts.Others) > 1:
		d.warnings = append(d.warnings, warning(codeSuspiciousValue,
			"the outcome %s has more than two values: %s all count as not %s; if one of them marks a row without a label, name it with --missing", name, fault.List(facts.Others), positive))
	}
	d.warnSuspicious(j.Settings.Outcome, d.y)
	if low, high := extremes(d.y); tooFine(low, high) {
		return errTooFine(j.Settings.Outcome)
	} else if low == high && !d.data.Binary {
		d.warnings = append(d.warnings, warning(codeSuspiciousValue, "the outcome %s is %s in all %s with a label, so the interval cannot show how other rows may differ; check that this is the right column",
			name, table.FormatNumber(low), d.ofSample(len(slices.Concat(d.labeled...)))))
	}
	if row, r, problem := d.checkKnown(d.data.Binary); problem != "" {
		at := j.layout.at[r]
		return j.sampleFault(d, at, &table.BadCell{Row: row, Value: d.sample.Kept.Columns[at].Text(row), Problem: problem})
	}
	return nil
}

// extremes passes over gaps.
func extremes(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return low, high
}

// tooFine reports whether the powers of the values' differences would round to 0.
func tooFine(low, high float64) bool { return between(high-low, 0, 1/largestValue) }

func errTooFine(column string) error {
	return fmt.Errorf("the values of column %s differ by less than %g, which is too little to compute with; rescale the column", fault.Quote(column), 1/largestValue)
}

func (j *Job) strayTruthWord(d *design) error {
	const problem = "is not a number, but other outcomes are; correct it, or name it with --missing"
	word := d.sample.Outcome.TruthWord
	if cells := j.layout.column(roleOutcome, d.sample.Kept.Columns); cells != nil {
		if row := slices.Index(cells.Words, word); row >= 0 {
			return j.sampleFault(d, j.layout.at[roleOutcome], &table.BadCell{Row: row, Value: word, Problem: problem})
		}
	}
	return fmt.Errorf("column %s: %s %s", fault.Quote(j.Settings.Outcome), fault.Quote(word), problem)
}

func (j *Job) sampleFault(d *design, at int, bad *table.BadCell) error {
	kept := &d.sample.Kept
	return j.stack.Fault(int(kept.Part[bad.Row]), kept.Line[bad.Row], j.layout.want[at].Column, bad)
}

func (d *design) warnSuspicious(column string, values []float64) {
	for _, code := range table.SuspiciousCodes(values) {
		value := table.FormatNumber(code.Value)
		d.warnings = append(d.warnings, warning(codeSuspiciousValue, "column %s is %s in %s, far from its other values, and this was used as a number; if it means \"missing\", add --missing=%s",
			fault.Quote(column), value, d.ofSample(code.Rows), value))
	}
}

// ofSample counts rows of the sample, and says so if that is not the whole table.
func (d *design) ofSample(rows int) string {
	if d.whole() {
		return count(rows, "row")
	}
	return count(rows, "sampled row")
}

func (d *design) whole() bool { return int64(d.rows()) == d.data.Rows }

// encode screens and types the columns, and turns the sample's into features.
func (j *Job) encode(d *design, columns []covariate) (encoded, error) {
	var e encoded
	var cells []table.Column
	for _, c := range columns {
		column, name := &d.sample.Kept.Columns[c.at], j.stack.Names[c.column]
		var census table.Census
		census.Add(column)
		if drop, notice := j.screen(d, c, column, &census); drop {
			d.warnings = append(d.warnings, notice...)
			continue
		}
		encoding, bad := table.Learn(name, column, &census, c.hints)
		if bad != nil {
			return e, j.sampleFault(d, c.at, bad)
		}
		if encoding.Kind == table.Empty {
			return e, fmt.Errorf("column %s is empty; leave it out", fault.Quote(name))
		}
		if encoding.Kind == table.Number {
			if d.warnSuspicious(name, column.Values); math.Abs(encoding.Fill) < 1/largestValue && tooFine(extremes(column.Values)) {
				return e, errTooFine(name)
			}
		}
		e.At, e.Encodings, cells = append(e.At, c.at), append(e.Encodings, encoding), append(cells, *column)
	}
	encoder := table.NewEncoder(e.Encodings)
	x, at, bad := encoder.Encode(d.rows(), cells)
	if bad != nil {
		return e, j.sampleFault(d, e.At[at], bad)
	}
	e.x, e.gaps = x, encoder.Gaps
	return e, nil
}

// eachFeature visits the features with the encodings that they come from.
func (e *encoded) eachFeature(visit func(encoding *table.Encoding, feature models.Feature, isFlag bool)) {
	features := e.x.Features
	for c := range e.Encodings {
		for i := range e.Encodings[c].Width() {
			visit(&e.Encodings[c], features[i], i > 0)
		}
		features = features[e.Encodings[c].Width():]
	}
}
