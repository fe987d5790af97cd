package table

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// An agreement holds what the parts must agree on in one column.
type agreement struct {
	// The first parts with value labels, with stored dates and with a unit.
	labelsIn, datesIn, unitIn string
	// unitClash says which parts give different units.
	unitClash string
	byLabel   map[string]float64
	// By part: its codes as the stack has them, where they differ, and a warning.
	recoded map[int]map[float64]float64
	notes   map[int]warning.Warning
	textAgreement

	mutex sync.Mutex
	signs map[string]string // the first part with each sign; "" stands for bare numbers
}

// reconcile adds a part's field to the column's.
func (c *stackColumn) reconcile(part int, file string, own Field) {
	if c.notes == nil && own.HasLabels() {
		c.notes = map[int]warning.Warning{}
	}
	if own.Unreadable != "" {
		c.field.Unreadable, c.field.JSON, c.fieldIn = own.Unreadable, own.JSON, file
	}
	if own.Date && !c.field.Date {
		c.field.Date, c.datesIn = true, file
	}
	c.field.Text = c.field.Text || own.Text
	if own.Storage != c.field.Storage {
		c.field.Storage = Storage{}
	}
	if own.Sign != "" {
		c.noteSign(own.Sign, file)
	}
	switch {
	case c.field.Unit == "":
		c.field.Unit, c.unitIn = own.Unit, file
	case own.Unit != "" && !strings.EqualFold(own.Unit, c.field.Unit):
		c.unitClash = fmt.Sprintf("is in %s in %s, but in %s in %s",
			fault.Quote(c.field.Unit), c.unitIn, fault.Quote(own.Unit), file)
	}
	if len(own.ValueLabels) > 0 {
		c.mergeLabels(part, file, own.ValueLabels)
	}
	if len(own.TextLabels) > 0 {
		c.mergeTextLabels(part, file, own.TextLabels)
	}
	for code, label := range own.MissingLabels {
		c.field.AddMissingLabel(code, label)
	}
}

// mergeLabels matches a part's codes with the column's by their labels. A label
// that is only reworded keeps its code, unless others have moved.
func (c *stackColumn) mergeLabels(part int, file string, own ValueLabels) {
	if c.byLabel == nil {
		c.field.ValueLabels, c.byLabel, c.labelsIn = ValueLabels{}, map[string]float64{}, file
		c.recoded = map[int]map[float64]float64{}
	}
	all := c.field.ValueLabels
	if maps.Equal(all, own) {
		return
	}
	example, recode := c.compareLabels(file, own)
	codes, next := map[float64]float64{}, slices.Max(append(all.codes(), own.codes()...))+1
	keys, noAnswers := own.keys(), own.noAnswers()
	for _, code := range own.codes() {
		to, known := c.byLabel[keys[code]]
		switch {
		case !recode || all.wording(code) == own.wording(code):
			to = code
		case !known && all[code] == "":
			to = code
		case !known:
			to, next = next, next+1
		}
		c.field.Disputed = c.field.Disputed || recode && !known && !slices.Contains(noAnswers, code)
		codes[code] = to
		if all[to] == "" {
			all[to] = own[code]
		}
		if !known {
			c.byLabel[keys[code]] = to
		}
	}
	name := fault.Quote(c.field.Name)
	if recode {
		c.recoded[part] = codes
		c.notes[part] = warning.FilesDiffer.New("column %s has other codes in different files: %s; "+
			"its values were matched by their labels", name, example)
	} else if example != "" {
		c.notes[part] = warning.FilesDiffer.New("column %s has other labels in different files: %s; "+
			"its values were matched by their codes, so check that these mean the same", name, example)
	}
}

// compareLabels returns one way in which a part's labels differ from the
// column's, and whether its codes must be matched by their labels.
func (c *stackColumn) compareLabels(file string, own ValueLabels) (example string, recode bool) {
	all := c.field.ValueLabels
	noAnswers, ownNoAnswers, keys := all.noAnswers(), own.noAnswers(), own.keys()
	for _, code := range own.codes() {
		wording, taken := own.wording(code), all.wording(code)
		other, known := c.byLabel[keys[code]]
		switch {
		case taken == wording || known && other == code:
		case slices.Contains(ownNoAnswers, code) && (taken == "" || slices.Contains(noAnswers, code)):
		case known:
			return fmt.Sprintf("%s is %s in %s, but %s in %s",
				fault.Quote(own[code]), FormatNumber(other), c.labelsIn, FormatNumber(code), file), true
		case taken != "":
			example = fmt.Sprintf("%s is %s in %s, but %s in %s",
				FormatNumber(code), fault.Quote(all[code]), c.labelsIn, fault.Quote(own[code]), file)
			// Only labels without gaps between their codes can be a whole list of levels.
			if !shareAWord(wording, taken) && (own[code-1] != "" || own[code+1] != "") {
				return example, true
			}
		}
	}
	return example, false
}

func shareAWord(a, b string) bool {
	words := strings.Fields(b)
	return slices.ContainsFunc(strings.Fields(a), func(word string) bool { return slices.Contains(words, word) })
}

// noteSign records how a part writes its numbers, and describes any clash. As
// within a file, bare numbers may stand beside money but not beside percentages.
func (a *agreement) noteSign(sign, file string) (clash string) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.signs == nil {
		a.signs = map[string]string{}
	}
	if _, seen := a.signs[sign]; !seen {
		a.signs[sign] = file
	}
	for other, in := range a.signs {
		switch {
		case other == sign || in == file:
		case other != "" && sign != "":
			return fmt.Sprintf("is written with %s in %s, but with %s in %s", other, in, sign, file)
		case other == "%":
			return fmt.Sprintf("is written with %% in %s, but without in %s", in, file)
		case sign == "%":
			return fmt.Sprintf("is written with %% in %s, but without in %s", file, in)
		}
	}
	return ""
}

// conform puts the cells that a block has read on the scale of the whole stack,
// or refuses them.
func (b *Block) conform(request Request, rows []int32, cells *Column) error {
	c, file := b.stack.columns[request.Column], b.stack.Parts[b.Part].Name()
	own := b.stack.Parts[b.Part].Fields()[b.stack.columnIn(b.Part, request.Column)]
	bad := func(i int, problem string) error {
		row := i
		if rows != nil {
			row = int(rows[i])
		}
		return b.Fault(request.Column, &BadCell{Row: row, Value: cells.Text(i), Problem: problem})
	}
	if first := slices.IndexFunc(cells.Values, func(v float64) bool { return v != 0 && !math.IsNaN(v) }); first >= 0 {
		if c.field.Date && !own.Date {
			return bad(first, "is a plain number, but the column holds dates in "+c.datesIn+
				"; save it as dates in every file, or leave it out with "+option.Exclude.String())
		}
		clash := c.noteSign(cells.Sign, file)
		if c.unitClash != "" {
			clash = c.unitClash
		}
		if clash != "" {
			return fmt.Errorf("column %s %s; write it in one unit in every file", fault.Quote(c.field.Name), clash)
		}
	}
	if !own.HasLabels() {
		c.field.clearMissingLabels(cells)
	}
	c.conformText(b.Part, own, cells)
	if codes := c.recoded[b.Part]; codes != nil {
		if i := recode(cells, codes, c.field.TextLabels); i >= 0 {
			return bad(i, "has no label, and the files give the same labels other codes; "+
				"recode the column alike in every file, or leave it out with "+option.Exclude.String())
		}
	} else if c.byLabel != nil && len(own.ValueLabels) == 0 {
		encodeLabels(cells, c.byLabel, request.AsText)
	}
	return nil
}

// recode replaces a part's codes. It returns the first cell that has none of them, or -1.
func recode(cells *Column, codes map[float64]float64, texts TextLabels) int {
	for i, v := range cells.Values {
		word := cells.Word(i)
		if cells.Missing(i) || texts[word] != "" {
			continue
		}
		if word != "" {
			spelled, err := strconv.ParseFloat(word, 64)
			if err != nil {
				return i
			}
			v = spelled
		}
		to, ok := codes[v]
		if !ok {
			return i
		}
		cells.Values[i] = to
		if word != "" {
			cells.SetWord(i, FormatNumber(to))
		}
	}
	return -1
}

// encodeLabels serves a part that spells out the labels which others store as codes.
func encodeLabels(cells *Column, byLabel map[string]float64, asText bool) {
	for i, word := range cells.Words {
		code, ok := byLabel[foldText(word)]
		switch {
		case !ok || word == "":
		case asText:
			cells.Words[i] = FormatNumber(code)
		default:
			cells.Values[i], cells.Words[i] = code, ""
		}
	}
}
