package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"drss/internal/estimate/budget"
	"drss/internal/fault"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/text"
	"drss/internal/warning"
)

// A labelFile holds outcomes that are joined to the table by key.
type labelFile struct {
	at       map[string]int32
	keys     []string
	values   [][]float64 // by outcome and key; nil for an outcome that the file lacks
	facts    []OutcomeFacts
	repeated []string
	keyBytes int64
	warnings []warning.Warning

	// The key comes first in want, then the outcomes that held lists, and then the sources of derived outcomes.
	want    []table.Request
	held    []int
	readers []outcomeReader
	// first is the first outcome that the file gives, itself or through its sources.
	first int
	// codebooks hold the table's value labels, for the outcomes that have none of their own.
	codebooks []table.Codebook
	form      LabelForm
}

// A LabelForm is how the file of labels writes an outcome that has value labels in the table.
type LabelForm uint8

// The forms.
const (
	AsCodes        LabelForm = iota
	AsWords                  // it spells out the table's value labels
	AsLabeledCodes           // it has value labels of its own
)

// LabelForm is AsCodes without a file of labels.
func (t *Table) LabelForm() LabelForm {
	if t.labels == nil {
		return AsCodes
	}
	return t.labels.form
}

func (t *Table) newLabelFile() (*labelFile, error) {
	stack, outcomes := t.labelStack, t.Layout.Outcomes
	f := &labelFile{
		at: map[string]int32{}, values: make([][]float64, len(outcomes)), facts: make([]OutcomeFacts, len(outcomes)),
	}
	key, err := stack.FindKey(t.Settings.ID)
	f.want = []table.Request{{Column: key, AsText: true, Literal: true}}
	var sources []table.Request
	for k, o := range outcomes {
		if f.held == nil && sources == nil {
			f.first = k
		}
		for _, column := range t.Steps.Joined(o.Name) {
			sources = append(sources, table.Request{Column: column, AsText: true})
		}
		column, absent := stack.Find(o.Name)
		if absent != nil && (o.At == None || k == len(outcomes)-1 && f.held == nil && sources == nil) {
			err = cmp.Or(err, absent)
		}
		if absent != nil {
			continue
		}
		field, codebook := stack.Field(column), table.Codebook{}
		if field.HasLabels() {
			f.form = AsLabeledCodes
		} else {
			field = t.outcomeField(k)
			codebook = table.NewCodebook(field)
		}
		read := t.newOutcomeReader(k, field, table.KeyCache{}, &f.facts[k])
		f.want = append(f.want, table.Request{Column: column, AsText: read.positive != "" || read.shares})
		f.held, f.readers, f.codebooks = append(f.held, k), append(f.readers, read), append(f.codebooks, codebook)
	}
	if err != nil {
		return nil, fault.Usage("%s: %w", option.Labels, err)
	}
	f.want = append(f.want, sources...)
	for _, request := range f.want {
		if err := stack.Usable(request.Column); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (t *Table) loadLabels(ctx context.Context, limits *budget.Budget) (*labelFile, error) {
	file, err := t.newLabelFile()
	if err != nil {
		return nil, err
	}
	var bytesRead, size int64
	for _, part := range t.labelStack.Parts {
		size += part.Size()
	}
	cells := make([]table.Column, len(file.want))
	add := func(b *table.Block) error {
		err := file.read(b, cells)
		for i := 0; err == nil && i < b.Rows(); i++ {
			if at, problem := file.addRow(cells, i); problem != "" {
				err = b.Fault(file.want[at].Column, &table.BadCell{Row: i, Value: cells[at].Text(i), Problem: problem})
			}
		}
		if err == nil {
			bytesRead += b.Bytes()
			share := float64(bytesRead) / float64(max(size, 1))
			err = limits.HoldLabels(t.Settings.Labels, len(file.keys)+len(file.repeated), file.keyBytes, share)
		}
		return err
	}
	for part := range t.labelStack.Parts {
		newWorker := func() func(*table.Block) (struct{}, error) {
			return func(b *table.Block) (struct{}, error) { return struct{}{}, add(b) }
		}
		notes, err := table.Scan(ctx, t.labelStack, part, file.want, 1, newWorker, func(struct{}) error { return nil })
		if err != nil {
			return nil, err
		}
		file.warnings = append(file.warnings, notes...)
	}
	if len(file.repeated) > 0 {
		file.warnings = append(file.warnings, warning.DuplicateLabels.New("%s has %s with a duplicate key and the "+
			"same outcome (%s); each counts once", t.Settings.Labels, text.Count(len(file.repeated), "line"),
			fault.List(file.repeated)))
	}
	return file, nil
}

// read gives a block's keys, and its outcomes in the table's codes.
func (f *labelFile) read(b *table.Block, cells []table.Column) error {
	if err := b.Read(f.want, nil, cells); err != nil {
		return err
	}
	for j, codebook := range f.codebooks {
		spelled := codebook.Encode(&cells[1+j], f.want[1+j].AsText)
		if spelled {
			f.form = AsWords
		}
	}
	return nil
}

// addRow takes a row's labels, or says which of its cells is wrong, and how.
func (f *labelFile) addRow(cells []table.Column, i int) (cell int, problem string) {
	key, repeats := table.IDKey(cells[0].Word(i)), false
	for j, k := range f.held {
		if cells[1+j].Missing(i) {
			continue
		}
		y, problem := f.readers[j].value(&cells[1+j], i)
		if problem != "" {
			return 1 + j, problem
		}
		if key == "" {
			return 0, "is missing, so this label belongs to no row; give its key"
		}
		f.keyBytes += int64(len(key))
		at := f.place(key)
		earlier := &f.values[k][at]
		repeats = repeats || *earlier == y
		if !math.IsNaN(*earlier) && *earlier != y {
			return 0, "is a duplicate key, with another outcome on an earlier line; keep one label for each key"
		}
		*earlier = y
	}
	// The steps join the sources, and have checked their keys.
	if slices.ContainsFunc(cells[1+len(f.held):], func(source table.Column) bool { return !source.Missing(i) }) {
		_, seen := f.at[key]
		repeats = repeats || seen && f.held == nil
		f.keyBytes += int64(len(key))
		f.place(key)
	}
	if repeats {
		f.repeated = append(f.repeated, key)
	}
	return 0, ""
}

// place finds a key, and gives a new one no labels.
func (f *labelFile) place(key string) int32 {
	at, seen := f.at[key]
	if !seen {
		at = int32(len(f.keys))
		f.at[key], f.keys = at, append(f.keys, key)
		for _, k := range f.held {
			f.values[k] = append(f.values[k], math.NaN())
		}
	}
	return at
}

// MatchLabels lists the label file's keys that the last block has, once for each row.
func (r *Reader) MatchLabels() (matches []int32) {
	for _, id := range r.Cells(RoleID).Words {
		if at, found := r.labels.at[table.IDKey(id)]; found {
			matches = append(matches, at)
		}
	}
	return matches
}

// join gives row i its outcome k from the label file, if that has one.
func (r *Reader) join(k, i int) error {
	if r.labels.values[k] == nil && k != r.labels.first {
		return nil
	}
	at, found := r.labels.at[table.IDKey(r.Cells(RoleID).Word(i))]
	if found && k == r.labels.first {
		r.Matches = append(r.Matches, at)
	}
	if !found || r.labels.values[k] == nil || math.IsNaN(r.labels.values[k][at]) {
		return nil
	}
	if y := r.Y[k][i]; !math.IsNaN(y) && y != r.labels.values[k][at] {
		return r.faultAt(r.Layout.Outcomes[k].At, i,
			"differs from this row's outcome in "+r.Settings.Labels+"; keep one of the two")
	}
	r.Y[k][i] = r.labels.values[k][at]
	return nil
}

// ThinMatches keeps the list of matches from growing with the rows that share a label. Two
// of each tell CheckJoin all that it needs.
func (t *Table) ThinMatches(matches []int32) []int32 {
	if t.labels == nil || len(matches) <= 4*len(t.labels.keys) {
		return matches
	}
	times := make([]uint8, len(t.labels.keys))
	return slices.DeleteFunc(matches, func(at int32) bool {
		times[at] = min(times[at]+1, 3)
		return times[at] > 2
	})
}

// CheckJoin reports the labels that matched no row, or several, and adds what the
// label file shows of the outcome to facts. matched says which keys some row had before any filter.
func (t *Table) CheckJoin(matches []int32, matched []bool, facts []OutcomeFacts) ([]warning.Warning, error) {
	if t.labels == nil {
		return nil, nil
	}
	for k := range facts {
		facts[k].Merge(t.labels.facts[k])
	}
	times := make([]int32, len(t.labels.keys))
	for _, at := range matches {
		times[at]++
	}
	var unmatched, repeated []string
	for at, key := range t.labels.keys {
		if times[at] == 0 && (at >= len(matched) || !matched[at]) {
			unmatched = append(unmatched, key)
		} else if times[at] > 1 {
			repeated = append(repeated, key)
		}
	}
	file, id := t.Settings.Labels, fault.Quote(t.Settings.ID)
	warnings := t.labels.warnings
	const advice = "keys must be spelled alike in both files, leading zeros and letter case included"
	switch {
	case len(unmatched) == len(times) && len(unmatched) > 0:
		return nil, fmt.Errorf("none of the %s in %s (%s) matches a value of column %s; %s",
			text.Count(len(unmatched), "key"), file, fault.List(unmatched), id, advice)
	case len(repeated) > 0 && t.Settings.Cluster == "":
		return nil, fmt.Errorf("column %s has duplicate keys (%s), so one label of %s would count several times; "+
			"remove the duplicates, or add %s %s if the rows share a label",
			id, fault.List(repeated), file, option.Cluster, id)
	case len(repeated) > 0:
		warnings = append(warnings, warning.DuplicateLabels.New("%s of %s each went to several rows with a duplicate "+
			"key (%s); check that these rows share their label",
			text.Count(len(repeated), "label"), file, fault.List(repeated)))
	}
	if len(unmatched) > 0 {
		warnings = append(warnings, warning.UnmatchedLabels.New("%d of the %s in %s matched no row and went unused "+
			"(%s); %s",
			len(unmatched), text.Count(len(times), "label"), file, fault.List(unmatched), advice))
	}
	return warnings, nil
}
