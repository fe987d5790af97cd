// Package label reads the labels of an outcome, from the table's cells or from a file that is joined by key.
package label

import (
	"slices"

	"drss/internal/spec"
	"drss/internal/table"
)

// Facts are what all the labels together say about the outcome's type.
type Facts struct {
	NotBinary bool
	TruthWord string // such as "yes", if there was one
	Events    int64
	// Least and Greatest are the extremes of the labels and 0.
	Least, Greatest float64
	// Others holds a few of the levels that are not --positive.
	Others []string
	// Categories holds the first spelling of each level by its key, if shares are asked for.
	Categories map[string]string
	// Unused counts the outcomes in files whose rows count as unlabeled.
	Unused int64
	// Doubt describes a code that was averaged though it may mean no answer.
	Doubt string
}

// Merge adds the facts of further labels.
func (f *Facts) Merge(more Facts) {
	f.NotBinary, f.Events = f.NotBinary || more.NotBinary, f.Events+more.Events
	f.Least, f.Greatest = min(f.Least, more.Least), max(f.Greatest, more.Greatest)
	if f.TruthWord == "" {
		f.TruthWord = more.TruthWord
	}
	for _, level := range more.Others {
		f.noteOther(level)
	}
	for key, word := range more.Categories {
		f.noteCategory(key, word)
	}
	f.Unused += more.Unused
	f.Doubt = max(f.Doubt, more.Doubt)
}

// noteCategory stops at one more than the limit.
func (f *Facts) noteCategory(key, word string) {
	if f.Categories == nil {
		f.Categories = map[string]string{}
	}
	if _, seen := f.Categories[key]; !seen && len(f.Categories) <= spec.MaxCategories {
		f.Categories[key] = word
	}
}

func (f *Facts) noteOther(level string) {
	const maxListed = 10
	same := func(other string) bool { return table.LevelKey(other) == table.LevelKey(level) }
	if len(f.Others) < maxListed && !slices.Contains(f.Others, level) && !slices.ContainsFunc(f.Others, same) {
		f.Others = append(f.Others, level)
	}
}
