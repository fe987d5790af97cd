package table

import (
	"drss/internal/base/fault"
	"drss/internal/warning"
)

// A textAgreement holds what the parts must agree on in the labels of text codes.
type textAgreement struct {
	textLabelsIn string            // the first part with such labels
	textByLabel  map[string]string // each code, by its folded label
	// textRecoded holds, by part, its codes as the stack has them, where they differ.
	textRecoded map[int]map[string]string
}

// mergeTextLabels is mergeLabels for codes in text.
func (c *stackColumn) mergeTextLabels(part int, file string, own TextLabels) {
	if c.textByLabel == nil {
		c.field.TextLabels, c.textByLabel, c.textLabelsIn = TextLabels{}, map[string]string{}, file
		c.textRecoded = map[int]map[string]string{}
	}
	all, name := c.field.TextLabels, fault.Quote(c.field.Name)
	moved, reworded := c.compareTextLabels(own)
	if moved != "" {
		c.textRecoded[part] = map[string]string{}
		c.notes[part] = warning.FilesDiffer.New("column %s has other codes in different files: %s is %s in %s, but %s in %s; "+
			"its values were matched by their labels", name, fault.Quote(own[moved]),
			fault.Quote(c.textByLabel[foldText(own[moved])]), c.textLabelsIn, fault.Quote(moved), file)
	} else if reworded != "" {
		c.notes[part] = warning.FilesDiffer.New("column %s has other labels in different files: %s is %s in %s, but %s in %s; "+
			"its values were matched by their codes, so check that these mean the same", name, fault.Quote(reworded),
			fault.Quote(all[reworded]), c.textLabelsIn, fault.Quote(own[reworded]), file)
	}
	for _, code := range own.codes() {
		label, to := own[code], code
		earlier, known := c.textByLabel[foldText(label)]
		switch {
		case moved == "" || foldText(all[code]) == foldText(label):
		case known:
			to = earlier
		case all[code] != "":
			to = label // its code has another meaning, so the label stands for itself
		}
		if to != code {
			c.textRecoded[part][code] = to
		}
		if all[to] == "" {
			all[to] = label
		}
		if !known {
			c.textByLabel[foldText(label)] = to
		}
	}
}

// compareTextLabels returns one of a part's codes whose label has another code
// in the column, and one that has another label there.
func (c *stackColumn) compareTextLabels(own TextLabels) (moved, reworded string) {
	for _, code := range own.codes() {
		label, taken := foldText(own[code]), foldText(c.field.TextLabels[code])
		earlier, known := c.textByLabel[label]
		switch {
		case taken == label || earlier == code:
		case known:
			moved = code
		case taken != "":
			reworded = code
		}
	}
	return moved, reworded
}

// conformText gives a part's words the stack's text codes. A part without
// labels may spell them out.
func (c *stackColumn) conformText(part int, own Field, cells *Column) {
	if c.textByLabel == nil {
		return
	}
	for i, word := range cells.Words {
		code, found := c.textRecoded[part][word]
		if !own.HasLabels() && word != "" && c.field.TextLabels[word] == "" {
			code, found = c.textByLabel[foldText(word)]
		}
		if found {
			cells.Words[i] = code
		}
	}
}
