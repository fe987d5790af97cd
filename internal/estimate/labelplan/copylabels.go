package labelplan

import (
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/estimate/dataset/label"
	"drss/internal/estimate/dataset/rounds"
	"drss/internal/spec"
	"drss/internal/table"
)

// valueLabels says how a column of Stata or SPSS codes is written in a format that has no labels.
// The labels replace the codes where that gives the same answer, and else stand beside them.
type valueLabels struct {
	words  table.Spelling // in place of the codes
	beside table.Spelling // in a column of their own
	// gapCodes are those that a covariate of numbers reads as gaps.
	gapCodes []float64
}

func (c *copiedColumn) decideLabels(next *spec.Settings, form label.Form) {
	words, truths := c.source.Words(), c.source.Truths()
	switch {
	case len(words) == 0:
		return
	case c.isOutcome && next.Positive != "":
		c.spellNamedEvent(next, form, words)
		return
	case c.isOutcome:
		c.spellYesAndNo(next, form, truths)
		return
	}
	if c.isCovariate && c.kind == table.Number && !c.hasOtherRole && !c.inExpressions.Used {
		c.gapCodes = c.source.ValueLabels.GapsAmong(&c.census)
	}
	needsCodes := c.hasOtherRole || c.expressionsNeedCodes()
	_, nameIsTaken := c.stack.Lookup(c.name + rounds.LabelSuffix)
	switch {
	case c.inExpressions.AsText:
		c.words = words
	case c.expressionsNeedLabels():
		c.words = truths
	case !needsCodes && (c.kind == table.Category || c.isGroup && !c.isCovariate):
		c.words = words
	case c.expressionsNeedLabels():
		c.words = truths
	case !needsCodes && c.hasOnly(truths) && !c.isGroup:
		c.words = truths
	case !nameIsTaken:
		c.beside = words
	}
}

func (c *copiedColumn) expressionsNeedCodes() bool {
	return c.inExpressions.AsCodes || c.inExpressions.AsTruth && len(c.source.Truths()) == 0
}

func (c *copiedColumn) expressionsNeedLabels() bool {
	return c.inExpressions.AsText || c.inExpressions.AsTruth && c.source.CodesTruths()
}

// checkExpressions refuses, before any row is labeled, what could not be asked of the copy.
func (c *tableCopy) checkExpressions() error {
	for _, column := range c.columns {
		if len(column.source.ValueLabels) > 0 && column.expressionsNeedCodes() && column.expressionsNeedLabels() {
			return fault.Usage("the expressions read column %s both by its codes and by its labels, and the picks can "+
				"hold only one of those; compare it with codes throughout, or with labels", fault.Quote(column.name))
		}
	}
	return nil
}

// groupByLabels lets the groups keep their names where labels stand beside codes. The models see the codes.
func (c *tableCopy) groupByLabels(next *spec.Settings) {
	layout, isRenamed := c.table.Layout, false
	var names []string
	for _, at := range layout.GroupsAt() {
		name := c.table.Stack.Names[layout.Want[at].Column]
		if slices.ContainsFunc(c.columns, func(own *copiedColumn) bool { return own.name == name && own.beside != nil }) {
			name, isRenamed = name+rounds.LabelSuffix, true
			next.Exclude = append(next.Exclude, name)
		}
		names = append(names, name)
	}
	switch {
	case !isRenamed:
	case next.ByEach != "":
		next.ByEach = strings.Join(names, ",")
	default:
		next.By = strings.Join(names, ",")
	}
}

// hasOnly reports whether each of the column's codes has a word or is a gap.
func (c *copiedColumn) hasOnly(words table.Spelling) bool {
	return len(words) > 0 && !slices.ContainsFunc(c.census.DistinctNumbers(), func(code float64) bool {
		return words[table.FormatNumber(code)] == "" && !slices.Contains(c.gapCodes, code)
	})
}

// spellNamedEvent writes the outcome as the next labels will be typed: like those in the file of
// labels, or else as the event was named, by its label or by its code.
func (c *copiedColumn) spellNamedEvent(next *spec.Settings, form label.Form, words table.Spelling) {
	event := c.source.KeyOf(next.Positive)
	_, notNumber := strconv.ParseFloat(next.Positive, 64)
	byLabel := notNumber != nil && !strings.EqualFold(next.Positive, event)
	switch {
	case words[event] == "":
	case form == label.AsWords, byLabel && !joinsCodes(next, form):
		c.words, next.Positive = words, words[event]
	case byLabel:
		next.Positive = event
	}
}

// spellYesAndNo keeps which answer counts as 1, in an outcome whose event was not named.
func (c *copiedColumn) spellYesAndNo(next *spec.Settings, form label.Form, truths table.Spelling) {
	switch {
	case len(truths) == 0:
	case truths["0"] != "" && truths["1"] != "": // it is read as stored
		if form == label.AsWords && truths["1"] == "no" {
			c.words, next.Positive = truths, "no"
		}
	case joinsCodes(next, form):
		for code, word := range truths {
			if word == "yes" {
				next.Positive = code
			}
		}
	default:
		c.words = truths
	}
}

// joinsCodes reports whether there is a file of labels whose codes mean nothing without the table's value labels.
func joinsCodes(s *spec.Settings, form label.Form) bool {
	return s.Labels != "" && form == label.AsCodes
}

// wordsAreLevels reports whether the spelled labels are sure to be read as a category.
func (c *copiedColumn) wordsAreLevels() bool {
	mayBeNumber := func(word string) bool { return word == "" || strings.ContainsAny(word, "0123456789") }
	for _, label := range c.source.TextLabels {
		if _, isTruth := table.Truth(label); isTruth || mayBeNumber(label) || c.padded {
			return false
		}
	}
	return !slices.ContainsFunc(c.census.DistinctNumbers(), func(code float64) bool {
		return mayBeNumber(c.words[table.FormatNumber(code)])
	})
}

// labelsBeside spells out the labels of codes. A group without a label goes by its code.
func (c *copiedColumn) labelsBeside(codes *table.Column) table.Column {
	if c.beside == nil {
		return table.Column{}
	}
	out := gaps(len(codes.Values))
	for i := range codes.Values {
		word := c.beside.Of(codes, i)
		if word == "" && c.isGroup {
			word = codes.Text(i)
		}
		if !c.format.typed {
			word = table.GuardMark(word)
		}
		if word != "" {
			out.SetWord(i, word)
		}
	}
	return out
}
