package dataset

import (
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
	values   []float64
	facts    OutcomeFacts
	warnings []warning.Warning
}

func (t *Table) loadLabels(ctx context.Context, parts []table.Part, limits *budget.Budget) (*labelFile, error) {
	stack, err := table.NewStack(parts)
	if err != nil {
		return nil, err
	}
	want := []table.Request{{AsText: true, Literal: true}, {AsText: t.Settings.Positive != ""}}
	for i, name := range []string{t.Settings.ID, t.Settings.Outcome} {
		if want[i].Column, err = stack.Find(name); err != nil {
			return nil, fault.Usage("%s: %w", option.Labels, err)
		}
		if err := stack.Usable(want[i].Column); err != nil {
			return nil, err
		}
	}
	file := &labelFile{at: map[string]int32{}}
	field := stack.Field(want[1].Column)
	if len(field.ValueLabels) == 0 { // its codes are then the table's
		field = t.fieldOf(RoleOutcome)
	}
	read := t.newOutcomeReader(field, table.KeyCache{}, &file.facts)
	var repeated []string
	var keyBytes, bytesRead, size int64
	for _, part := range parts {
		size += part.Size()
	}
	cells := make([]table.Column, len(want))
	add := func(b *table.Block) error {
		err := b.Read(want, nil, cells)
		for i := 0; err == nil && i < b.Rows(); i++ {
			if cells[1].Missing(i) {
				continue
			}
			bad := func(column int, problem string) error {
				return b.Fault(want[column].Column,
					&table.BadCell{Row: i, Value: cells[column].Text(i), Problem: problem})
			}
			key := table.IDKey(cells[0].Word(i))
			y, problem := read.value(&cells[1], i)
			keyBytes += int64(len(key))
			switch earlier, seen := file.at[key]; {
			case problem != "":
				err = bad(1, problem)
			case key == "":
				err = bad(0, "is missing, so this label belongs to no row; give its key")
			case seen && file.values[earlier] != y:
				err = bad(0, "is a duplicate key, with another outcome on an earlier line; keep one label for each key")
			case seen:
				repeated = append(repeated, key)
			default:
				file.at[key] = int32(len(file.keys))
				file.keys, file.values = append(file.keys, key), append(file.values, y)
			}
		}
		if err != nil {
			return err
		}
		bytesRead += b.Bytes()
		share := float64(bytesRead) / float64(max(size, 1))
		return limits.HoldLabels(t.Settings.Labels, len(file.keys)+len(repeated), keyBytes, share)
	}
	for part := range stack.Parts {
		newWorker := func() func(*table.Block) (struct{}, error) {
			return func(b *table.Block) (struct{}, error) { return struct{}{}, add(b) }
		}
		notes, err := table.Scan(ctx, stack, part, want, 1, newWorker, func(struct{}) error { return nil })
		if err != nil {
			return nil, err
		}
		file.warnings = append(file.warnings, notes...)
	}
	if len(repeated) > 0 {
		file.warnings = append(file.warnings, warning.DuplicateLabels.New("%s has %s with a duplicate key and the "+
			"same outcome (%s); each counts once", t.Settings.Labels, text.Count(len(repeated), "line"),
			fault.List(repeated)))
	}
	return file, nil
}

// join gives row i its outcome from the label file, if that has one.
func (r *Reader) join(i int) error {
	at, found := r.labels.at[table.IDKey(r.Cells(RoleID).Word(i))]
	if !found {
		return nil
	}
	if !math.IsNaN(r.Y[i]) && r.Y[i] != r.labels.values[at] {
		return r.Fault(RoleOutcome, i, "differs from this row's outcome in "+r.Settings.Labels+"; keep one of the two")
	}
	r.Y[i], r.Matches = r.labels.values[at], append(r.Matches, at)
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
// label file shows of the outcome to facts.
func (t *Table) CheckJoin(matches []int32, facts *OutcomeFacts) ([]warning.Warning, error) {
	if t.labels == nil {
		return nil, nil
	}
	facts.Merge(t.labels.facts)
	times := make([]int32, len(t.labels.keys))
	for _, at := range matches {
		times[at]++
	}
	var unmatched, repeated []string
	for at, key := range t.labels.keys {
		if times[at] == 0 {
			unmatched = append(unmatched, key)
		} else if times[at] > 1 {
			repeated = append(repeated, key)
		}
	}
	file, id := t.Settings.Labels, fault.Quote(t.Settings.ID)
	warnings := t.labels.warnings
	const advice = "keys must be spelled alike in both files, leading zeros and letter case included"
	switch {
	case len(matches) == 0 && len(unmatched) > 0:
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
