package labelplan

import (
	"maps"
	"slices"
	"strconv"

	"drss/internal/estimate/dataset/rounds"
	"drss/internal/spec"
	"drss/internal/table"
)

// valueLabels says how a column of Stata or SPSS codes is written in a format that has no labels.
// The labels replace the codes where that gives the same answer, and else stand beside them.
type valueLabels struct {
	words  map[float64]string // in place of the codes
	beside map[float64]string // in a column of their own
	// gapCodes stand for no answer in a covariate of numbers, which reads them as gaps.
	gapCodes []float64
}

func (c *copiedColumn) decideLabels(next *spec.Settings) {
	labels := c.source.ValueLabels
	if len(labels) == 0 {
		return
	}
	if c.isOutcome {
		c.decideOutcomeLabels(next)
		return
	}
	if c.isCovariate && c.kind == table.Number && !c.hasOtherRole {
		c.gapCodes = labels.NoAnswers()
	}
	_, nameIsTaken := c.stack.Lookup(c.name + rounds.LabelSuffix)
	switch truths := labels.Truths(); {
	case !c.hasOtherRole && (c.kind == table.Category || c.isGroup && !c.isCovariate):
		c.words = labels.Words()
	case !c.hasOtherRole && c.hasOnly(truths) && !c.isGroup:
		c.words = truths
	case !nameIsTaken:
		c.beside = labels.Words()
	}
	// The groups keep their names, while the models see the codes.
	if c.beside != nil && c.isGroup {
		next.By = c.name + rounds.LabelSuffix
		next.Exclude = append(next.Exclude, next.By)
	}
}

// hasOnly reports whether each of the column's codes has a word or is a gap.
func (c *copiedColumn) hasOnly(words map[float64]string) bool {
	return words != nil && !slices.ContainsFunc(c.census.DistinctNumbers(), func(code float64) bool {
		return words[code] == "" && !slices.Contains(c.gapCodes, code)
	})
}

// decideOutcomeLabels writes the outcome as its event was named, by label or by code, since the next
// labels will be typed alike. A file of labels holds codes, so the event is then named by its code.
func (c *copiedColumn) decideOutcomeLabels(next *spec.Settings) {
	labels, answers := c.source.ValueLabels, c.source.Answers()
	codes, truths := slices.Sorted(maps.Keys(labels)), labels.Truths()
	_, notNumber := strconv.ParseFloat(next.Positive, 64)
	for _, code := range codes {
		y, problem := answers.Value(code)
		switch {
		case next.Positive != "" && notNumber != nil && table.LevelKey(labels[code]) == table.LevelKey(next.Positive):
			c.words = labels.Words()
		case next.Positive == "" && truths != nil && y == 1 && problem == "" && !isCoded01(truths):
			c.words = truths
		default:
			continue
		}
		if next.Labels != "" {
			c.words, next.Positive = nil, table.FormatNumber(code)
		} else if next.Positive != "" {
			next.Positive = c.words[code]
		}
		return
	}
}

func isCoded01(truths map[float64]string) bool { return truths[0] != "" && truths[1] != "" }

// labelsBeside spells out the labels of codes. A group without a label goes by its code.
func (c *copiedColumn) labelsBeside(codes *table.Column) table.Column {
	if c.beside == nil {
		return table.Column{}
	}
	out := gaps(len(codes.Values))
	for i, code := range codes.Values {
		word := c.beside[code]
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
