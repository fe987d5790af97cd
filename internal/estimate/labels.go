package estimate

import (
	"context"
	"fmt"
	"math"

	"drss/internal/fault"
	"drss/internal/table"
)

// A labelFile holds outcomes that are joined to the table by key.
type labelFile struct {
	at       map[string]int32
	keys     []string
	values   []float64
	facts    OutcomeFacts
	warnings []Warning
}

func (j *Job) loadLabels(ctx context.Context) (*labelFile, error) {
	stack, err := table.NewStack(j.Labels)
	if err != nil {
		return nil, err
	}
	want := []table.Request{{AsText: true}, {AsText: j.Settings.Positive != ""}}
	for i, name := range []string{j.Settings.ID, j.Settings.Outcome} {
		if want[i].Column, err = stack.Find(name); err != nil {
			return nil, fault.Usage("--labels: %w", err)
		}
		if err := stack.Usable(want[i].Column); err != nil {
			return nil, err
		}
	}
	file := &labelFile{at: map[string]int32{}}
	read := j.newOutcomeReader(stack.Field(want[1].Column), table.KeyCache{}, &file.facts)
	var repeated []string
	cells := make([]table.Column, len(want))
	add := func(b *table.Block) error {
		err := b.Read(want, nil, cells)
		for i := 0; err == nil && i < b.Rows(); i++ {
			if cells[1].Missing(i) {
				continue
			}
			bad := func(column int, problem string) error {
				return b.Fault(want[column].Column, &table.BadCell{Row: i, Value: cells[column].Text(i), Problem: problem})
			}
			key := table.IDKey(cells[0].Word(i))
			y, problem := read.value(&cells[1], i)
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
		return err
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
		file.warnings = append(file.warnings, warning(codeDuplicateLabels,
			"%s has %s with a duplicate key and the same outcome (%s); each counts once", j.Settings.Labels, count(len(repeated), "line"), fault.List(repeated)))
	}
	return file, nil
}

// join gives row i its outcome from the label file, if that has one.
func (r *roleReader) join(i int) error {
	at, found := r.labels.at[table.IDKey(r.cells(roleID).Word(i))]
	if !found {
		return nil
	}
	if !math.IsNaN(r.y[i]) && r.y[i] != r.labels.values[at] {
		return r.fault(roleOutcome, i, "differs from this row's outcome in "+r.Settings.Labels+"; keep one of the two")
	}
	r.y[i], r.matches = r.labels.values[at], append(r.matches, at)
	return nil
}

// checkJoin reports the labels that matched no row, or several.
func (j *Job) checkJoin(matches []int32) ([]Warning, error) {
	times := make([]int32, len(j.labels.keys))
	for _, at := range matches {
		times[at]++
	}
	var unmatched, repeated []string
	for at, key := range j.labels.keys {
		if times[at] == 0 {
			unmatched = append(unmatched, key)
		} else if times[at] > 1 {
			repeated = append(repeated, key)
		}
	}
	file, id := j.Settings.Labels, fault.Quote(j.Settings.ID)
	warnings := j.labels.warnings
	const advice = "keys must be spelled alike in both files, leading zeros and letter case included"
	switch {
	case len(matches) == 0 && len(unmatched) > 0:
		return nil, fmt.Errorf("none of the %s in %s (%s) matches a value of column %s; %s", count(len(unmatched), "key"), file, fault.List(unmatched), id, advice)
	case len(repeated) > 0 && j.Settings.Cluster == "":
		return nil, fmt.Errorf("column %s has duplicate keys (%s), so one label of %s would count several times; remove the duplicates, or add --cluster %s if the rows share a label",
			id, fault.List(repeated), file, id)
	case len(repeated) > 0:
		warnings = append(warnings, warning(codeDuplicateLabels, "%s of %s each went to several rows with a duplicate key (%s); check that these rows share their label",
			count(len(repeated), "label"), file, fault.List(repeated)))
	}
	if len(unmatched) > 0 {
		warnings = append(warnings, warning(codeUnmatchedLabels, "%d of the %s in %s matched no row and went unused (%s); %s",
			len(unmatched), count(len(times), "label"), file, fault.List(unmatched), advice))
	}
	return warnings, nil
}
