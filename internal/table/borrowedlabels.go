package table

import (
	"math"
	"strconv"
)

// A file without value labels, such as a CSV, is read by those of the files that it goes with.

// AddMissingLabel records that a labeled code was named as missing.
func (f *Field) AddMissingLabel(code, label string) {
	if f.MissingLabels == nil {
		f.MissingLabels = TextLabels{}
	}
	f.MissingLabels[code] = label
}

// clearMissingLabels makes gaps of the cells that hold a code of MissingLabels, or spell its label.
// A code that another file labels as an answer stays.
func (f Field) clearMissingLabels(cells *Column) {
	for code, label := range f.MissingLabels {
		number, key, labelKey := math.NaN(), "", ""
		if f.LevelName(code) == code {
			number, key = parseOrNaN(code), foldText(code)
		}
		if math.IsNaN(parseOrNaN(label)) {
			labelKey = foldText(label)
		}
		for i, value := range cells.Values {
			if value == number {
				cells.Values[i] = math.NaN()
			}
		}
		for i, word := range cells.Words {
			if folded := IDKey(foldText(word)); folded == key || folded == labelKey {
				cells.Words[i] = ""
			}
		}
	}
}

func parseOrNaN(word string) float64 {
	number, err := strconv.ParseFloat(word, 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

// A Codebook reads a column that has no labels, and is in no stack with a field, by that field's labels.
type Codebook struct {
	field Field
	codes map[string]string // by folded label
}

// NewCodebook takes a word that is a code for that code, and else for the lowest code with that label.
func NewCodebook(f Field) Codebook {
	c := Codebook{f, map[string]string{}}
	isCode := map[string]bool{}
	for code := range f.TextLabels {
		isCode[foldText(code)] = true
	}
	add := func(label, code string) {
		if c.codes[label] == "" && label != "" && !isCode[label] && math.IsNaN(parseOrNaN(label)) {
			c.codes[label] = code
		}
	}
	keys := f.ValueLabels.keys()
	for _, code := range f.ValueLabels.codes() {
		add(foldText(f.ValueLabels[code]), FormatNumber(code))
		add(keys[code], FormatNumber(code))
	}
	for _, code := range f.TextLabels.codes() {
		add(foldText(f.TextLabels[code]), code)
	}
	for label, alike := range map[string]string{"yes": "true", "no": "false"} {
		if code, found := c.codes[label]; found {
			add(alike, code)
		}
	}
	return c
}

// Encode replaces the labels that cells spell out with their codes, and reports whether there were any.
func (c Codebook) Encode(cells *Column, asText bool) (spelled bool) {
	c.field.clearMissingLabels(cells)
	for i, word := range cells.Words {
		code, found := c.codes[foldText(word)]
		switch {
		case !found:
			continue
		case asText || c.field.TextLabels[code] != "":
			cells.Words[i] = code
		default:
			cells.Values[i], cells.Words[i] = parseOrNaN(code), ""
		}
		spelled = true
	}
	return spelled
}
