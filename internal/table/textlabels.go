package table

import (
	"maps"
	"slices"
	"strconv"
)

// TextLabels name the codes of a text column that are no plain numbers, such as
// M or 01. SPSS has them.
type TextLabels map[string]string

func (l TextLabels) codes() []string { return slices.Sorted(maps.Keys(l)) }

// truths returns yes or no for each code that is labeled so, unless
// the codes already say the same, as Y and N do.
func (l TextLabels) truths() map[string]string {
	truths, differ := map[string]string{}, false
	for code, label := range l {
		if truth, ok := labelTruth(label); ok {
			truths[code] = spellTruth(truth)
			own, isTruth := Truth(code)
			differ = differ || !isTruth || own != truth
		}
	}
	if !differ {
		clear(truths)
	}
	return truths
}

// HasLabels reports whether any code of the field has a label.
func (f Field) HasLabels() bool { return len(f.ValueLabels)+len(f.TextLabels) > 0 }

// Labels lists all of the field's labels, in no order.
func (f Field) Labels() []string {
	return slices.Concat(slices.Collect(maps.Values(f.ValueLabels)), slices.Collect(maps.Values(f.TextLabels)),
		slices.Collect(maps.Values(f.MissingLabels)))
}

// LevelName returns the label of a code that is spelled as a word, or else the word.
func (f Field) LevelName(word string) string {
	if label := f.TextLabels[word]; label != "" {
		return label
	}
	return f.ValueLabels.name(word)
}

// TextCode returns the text code that a user means by a name, which may be its
// label. A name that is itself a code stands for that code.
func (f Field) TextCode(name string) (code string, found bool) {
	codes := f.TextLabels.codes()
	if at := slices.IndexFunc(codes, func(code string) bool { return foldText(code) == foldText(name) }); at >= 0 {
		return codes[at], true
	}
	if _, err := strconv.ParseFloat(name, 64); err == nil || name == "" {
		return "", false
	}
	if at := slices.IndexFunc(codes, func(code string) bool { return LevelKey(f.TextLabels[code]) == LevelKey(name) }); at >= 0 {
		return codes[at], true
	}
	return "", false
}

// KeyOf is the key of a level that the user named, perhaps by its label.
func (f Field) KeyOf(name string) string {
	if code, ok := f.TextCode(name); ok {
		return LevelKey(code)
	}
	key := LevelKey(name)
	if _, err := strconv.ParseFloat(name, 64); err == nil || name == "" {
		return key
	}
	for _, code := range f.ValueLabels.codes() {
		if LevelKey(f.ValueLabels[code]) == key {
			return FormatNumber(code)
		}
	}
	return key
}
