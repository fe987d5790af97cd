package table

import (
	"maps"
	"strings"
)

// A Spelling holds the words that stand for codes in a file without value labels, by each code's LevelKey.
type Spelling map[string]string

// Of returns the word for cell i, or "".
func (s Spelling) Of(cells *Column, i int) string {
	if len(s) == 0 {
		return ""
	}
	return s[LevelKey(cells.Text(i))]
}

// Words spells each labeled code as its label. Different codes get different levels: a label that
// is not enough for that follows its code.
func (f Field) Words() Spelling {
	labels := TextLabels{}
	maps.Copy(labels, f.TextLabels)
	for code, label := range f.ValueLabels {
		labels[FormatNumber(code)] = label
	}
	uses := map[string]int{}
	for _, label := range labels {
		uses[LevelKey(strings.TrimSpace(label))]++
	}
	words := Spelling{}
	for _, code := range labels.codes() {
		label := strings.TrimSpace(labels[code])
		key := LevelKey(label)
		switch {
		case label == "":
		case uses[key] > 1, isDigits(label) && key != code:
			words[LevelKey(code)] = code + ": " + label
		default:
			words[LevelKey(code)] = label
		}
	}
	return words
}

func isDigits(word string) bool { return strings.Trim(word, "-.0123456789") == "" }

// Truths spells the codes of Yes and No as yes and no. It is empty if other numbers are labeled as
// answers too, or if the codes are words that say the same.
func (f Field) Truths() Spelling {
	l, words, seen := f.ValueLabels, Spelling{}, map[float64]bool{}
	for code := range l {
		if truth, ok := labelTruth(l.wording(code)); ok {
			words[FormatNumber(code)], seen[truth] = spellTruth(truth), true
		}
	}
	if len(words) != 2 || len(seen) != 2 || len(l) != 2+len(l.noAnswers()) {
		clear(words)
	}
	for code, word := range f.TextLabels.truths() {
		words[LevelKey(code)] = word
	}
	return words
}

// CodesTruths reports whether the field has Yes and No on other numbers than 0 and 1.
func (f Field) CodesTruths() bool {
	truths := f.Truths()
	return len(f.ValueLabels) > 0 && len(truths) > 0 && (truths["0"] == "" || truths["1"] == "")
}
