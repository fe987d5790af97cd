package label

import (
	"cmp"
	"context"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/budget"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A Join says which outcomes to look for in a file, and by which key.
type Join struct {
	Name     string
	Stack    *table.Stack
	ID       string
	Outcomes []Outcome
}

// An Outcome is one that the file may give.
type Outcome struct {
	Name string
	Meaning
	// InTable says that the table has a column for it, which Field describes.
	InTable bool
	Field   table.Field
	// Sources are the file's columns from which it is derived.
	Sources []int
}

// A File holds outcomes that are joined to the table by key.
type File struct {
	Join
	Form Form

	at       map[string]int32
	keys     []string
	values   [][]float64 // by outcome and key; nil for an outcome that the file lacks
	facts    []Facts
	repeated []string
	keyBytes int64
	warnings []warning.Warning

	// The key comes first in want, then the outcomes that held lists, and then the sources of derived outcomes.
	want    []table.Request
	held    []int
	readers []Reader
	// first is the first outcome that the file gives, itself or through its sources.
	first int
	// codebooks hold the table's value labels, for the outcomes that have none of their own.
	codebooks []table.Codebook
}

// A Form is how the file of labels writes an outcome that has value labels in the table.
type Form uint8

// The forms.
const (
	AsCodes        Form = iota
	AsWords             // it spells out the table's value labels
	AsLabeledCodes      // it has value labels of its own
)

func newFile(j Join) (*File, error) {
	stack, outcomes := j.Stack, j.Outcomes
	f := &File{
		Join: j, at: map[string]int32{}, values: make([][]float64, len(outcomes)), facts: make([]Facts, len(outcomes)),
	}
	key, err := stack.FindKey(j.ID)
	f.want = []table.Request{{Column: key, AsText: true, Literal: true}}
	var sources []table.Request
	for k, o := range outcomes {
		if f.held == nil && sources == nil {
			f.first = k
		}
		for _, column := range o.Sources {
			sources = append(sources, table.Request{Column: column, AsText: true})
		}
		column, absent := stack.Find(o.Name)
		if absent != nil && (!o.InTable || k == len(outcomes)-1 && f.held == nil && sources == nil) {
			err = cmp.Or(err, absent)
		}
		if absent != nil {
			continue
		}
		field, codebook := stack.Field(column), table.Codebook{}
		if field.HasLabels() {
			f.Form = AsLabeledCodes
		} else {
			field = o.Field
			codebook = table.NewCodebook(field)
		}
		read := NewReader(o.Meaning, field, table.KeyCache{}, &f.facts[k])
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

// Load reads the whole file.
func Load(ctx context.Context, j Join, limits *budget.Budget) (*File, error) {
	file, err := newFile(j)
	if err != nil {
		return nil, err
	}
	var bytesRead, size int64
	for _, part := range j.Stack.Parts {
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
			err = limits.HoldLabels(j.Name, len(file.keys)+len(file.repeated), file.keyBytes, share)
		}
		return err
	}
	for part := range j.Stack.Parts {
		newWorker := func() func(*table.Block) (struct{}, error) {
			return func(b *table.Block) (struct{}, error) { return struct{}{}, add(b) }
		}
		notes, err := table.Scan(ctx, j.Stack, part, file.want, 1, newWorker, func(struct{}) error { return nil })
		if err != nil {
			return nil, err
		}
		file.warnings = append(file.warnings, notes...)
	}
	if len(file.repeated) > 0 {
		file.warnings = append(file.warnings, warning.DuplicateLabels.New("%s has %s with a duplicate key and the "+
			"same outcome (%s); each counts once", j.Name, text.Count(len(file.repeated), "line"),
			fault.List(file.repeated)))
	}
	return file, nil
}

// read gives a block's keys, and its outcomes in the table's codes.
func (f *File) read(b *table.Block, cells []table.Column) error {
	if err := b.Read(f.want, nil, cells); err != nil {
		return err
	}
	for j, codebook := range f.codebooks {
		spelled := codebook.Encode(&cells[1+j], f.want[1+j].AsText)
		if spelled {
			f.Form = AsWords
		}
	}
	return nil
}

// addRow takes a row's labels, or says which of its cells is wrong, and how.
func (f *File) addRow(cells []table.Column, i int) (cell int, problem string) {
	key, repeats := table.IDKey(cells[0].Word(i)), false
	for j, k := range f.held {
		if cells[1+j].Missing(i) {
			continue
		}
		y, problem := f.readers[j].Value(&cells[1+j], i)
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
func (f *File) place(key string) int32 {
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
