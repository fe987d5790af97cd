package label

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// Match finds a row's key in the file.
func (f *File) Match(id string) (at int32, found bool) {
	at, found = f.at[table.IDKey(id)]
	return at, found
}

// Gives reports whether the file has a column for outcome k.
func (f *File) Gives(k int) bool { return f.values[k] != nil }

// CountsMatches reports whether k is the one outcome for which a row's match is counted.
func (f *File) CountsMatches(k int) bool { return k == f.first }

// Value is outcome k of a match, or NaN.
func (f *File) Value(k int, at int32) float64 {
	if !f.Gives(k) {
		return math.NaN()
	}
	return f.values[k][at]
}

// Thin keeps the list of matches from growing with the rows that share a label. Two
// of each tell Check all that it needs.
func (f *File) Thin(matches []int32) []int32 {
	if len(matches) <= 4*len(f.keys) {
		return matches
	}
	times := make([]uint8, len(f.keys))
	return slices.DeleteFunc(matches, func(at int32) bool {
		times[at] = min(times[at]+1, 3)
		return times[at] > 2
	})
}

// Check reports the labels that matched no row, or several, and adds what the
// label file shows of the outcome to facts. matched says which keys some row had before any filter.
func (f *File) Check(matches []int32, matched []bool, facts []Facts, clustered bool) ([]warning.Warning, error) {
	for k := range facts {
		facts[k].Merge(f.facts[k])
	}
	times := make([]int32, len(f.keys))
	for _, at := range matches {
		times[at]++
	}
	var unmatched, repeated []string
	for at, key := range f.keys {
		if times[at] == 0 && (at >= len(matched) || !matched[at]) {
			unmatched = append(unmatched, key)
		} else if times[at] > 1 {
			repeated = append(repeated, key)
		}
	}
	file, id := f.Name, fault.Quote(f.ID)
	warnings := f.warnings
	const advice = "keys must be spelled alike in both files, leading zeros and letter case included"
	switch {
	case len(unmatched) == len(times) && len(unmatched) > 0:
		return nil, fmt.Errorf("none of the %s in %s (%s) matches a value of column %s; %s",
			text.Count(len(unmatched), "key"), file, fault.List(unmatched), id, advice)
	case len(repeated) > 0 && !clustered:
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
