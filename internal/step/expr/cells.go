package expr

import (
	"math"
	"strconv"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A use is what an expression wants of a column's cells.
type use int

const (
	asAmount use = iota
	asCode       // a number that is only tested for equality
	asTruth
	asDate
)

func (u use) kind() kind {
	if u == asDate {
		return date
	}
	return number
}

// A reading is one use of a column.
type reading struct {
	*Column
	use     use
	answers table.Answers
	// codesTruths says that the column has Yes and No on other codes than 0 and 1.
	codesTruths bool
}

func (c *compiler) readNumbers(n *node, use use) numbers {
	at, r := c.input(n.column, false), &reading{n.column, use, n.column.Field.Answers(), n.column.Field.CodesTruths()}
	if use == asTruth {
		c.AsTruths = append(c.AsTruths, n.column)
	} else {
		c.AsCodes = append(c.AsCodes, n.column)
	}
	asStored := use == asCode || use == asAmount && len(r.Field.ValueLabels) == 0 || use == asDate && r.Field.Date
	return func(f *frame, live mask) []float64 {
		cells := &f.inputs[at]
		if asStored && len(cells.Words) == 0 {
			return cells.Values
		}
		out := f.vector()
		for i, v := range cells.Values {
			var problem string
			switch word := cells.Word(i); {
			case word != "":
				out[i], problem = r.cachedWord(f, word)
			case asStored || math.IsNaN(v):
				out[i] = v
			default:
				out[i], problem = r.number(v)
			}
			if problem != "" && f.reports(live, i) {
				f.failure = &Failure{Row: i, Column: r.Column, Value: cells.Text(i), Problem: problem, place: n.place}
			}
		}
		return out
	}
}

func (r *reading) number(v float64) (value float64, problem string) {
	switch {
	case r.use == asDate:
		return r.Date(table.FormatNumber(v))
	case r.use != asCode && r.IsNoAnswer(v):
		label := fault.Quote(r.Field.ValueLabels[v])
		return 0, "is the code for " + label + ", and no amount; to make it a gap, add " + table.MissingIn(r.Field.Name, table.FormatNumber(v))
	case r.use == asAmount && r.codesTruths:
		return 0, "is the code for " + fault.Quote(r.Field.ValueLabels[v]) + ", and no amount; for 1 and 0, compare the " +
			`column with a label, as in x == "Yes"`
	case r.use != asTruth:
		return v, ""
	}
	answer, problem := r.answers.Value(v)
	if problem != "" || answer != 0 && answer != 1 {
		return 0, "is neither true nor false; compare the column with something, as in x > 0"
	}
	return answer, ""
}

func (r *reading) cachedWord(f *frame, word string) (value float64, problem string) {
	const mostCached = 1 << 15
	if value, known := f.parsed[parsedWord{r, word}]; known {
		return value, ""
	}
	value, problem = r.word(word)
	if len(f.parsed) >= mostCached {
		clear(f.parsed)
	}
	if problem == "" {
		f.parsed[parsedWord{r, word}] = value
	}
	return value, problem
}

func (r *reading) word(word string) (value float64, problem string) {
	if table.IsMissingMark(word) {
		return math.NaN(), ""
	}
	if r.use == asDate {
		return r.Date(word)
	}
	if value, ok := table.Truth(word); ok && (r.Binary || r.Kind == table.Empty) {
		return value, ""
	}
	if table.IsPaddedCode(word) {
		value, _ := strconv.ParseFloat(word, 64)
		return r.number(value)
	}
	if r.use == asTruth {
		return 0, `is neither true nor false; compare the column with something, as in x == "a"`
	}
	return 0, "is not a number; correct it, name it with " + option.Missing.String() + " if it marks a gap, " +
		"or compare the column with text in quotes"
}

// IsGap reports whether a cell has no value. A mark such as NA can be a level only of a column of text.
func (c *Column) IsGap(cells *table.Column, i int) bool {
	if !math.IsNaN(cells.Values[i]) {
		return false
	}
	word := cells.Word(i)
	return word == "" || c.Kind != table.Category && table.IsMissingMark(word)
}

func (c *compiler) readGaps(n *node) numbers {
	at := c.input(n.column, n.kind == text)
	return func(f *frame, _ mask) []float64 {
		out := f.vector()
		for i := range out {
			out[i] = truth(n.column.IsGap(&f.inputs[at], i))
		}
		return out
	}
}

// readWords spells a column's cells, with value labels in the place of their codes.
func (c *compiler) readWords(n *node) words {
	at, column := c.input(n.column, true), n.column
	return func(f *frame, _ mask) []string {
		cells := &f.inputs[at]
		if len(cells.Words) > 0 && !column.Field.HasLabels() && column.Kind == table.Category {
			return cells.Words
		}
		out := make([]string, f.rows)
		for i, word := range cells.Words {
			if !column.IsGap(cells, i) {
				out[i] = column.Field.LevelName(word)
			}
		}
		return out
	}
}
