package table

import (
	"context"
	"errors"
	"math"
	"slices"

	"drss/internal/spec/option"
)

// previewRows is the most rows that are read for a preview.
const previewRows = 64 * BlockRows

// A Preview is what the first rows of a table show of a column.
type Preview struct {
	Field Field
	// Kind is Empty if those rows have no value. A mixed column has the kind of most of its cells.
	Kind Kind
	// Verbatim says that a copy needs the cells as text: they are codes such as 007, or have value labels.
	Verbatim bool
	// Binary says that it has only truth values.
	Binary bool

	dateOrder   string // "" if no date has shown it
	dateProblem string
	noAnswers   []float64
}

// Preview reads the first rows of a column, until they show its kind and the order of its dates.
func (s *Stack) Preview(ctx context.Context, column int, dateOrder string) (*Preview, error) {
	p := &Preview{Field: s.Field(column), dateOrder: dateOrder}
	p.noAnswers = p.Field.ValueLabels.noAnswers()
	want := []Request{{Column: column, Literal: true}, {Column: column, AsText: true}}
	cells, enough := make([]Column, len(want)), errors.New("the preview has rows enough")
	var census Census
	for part := range s.Parts {
		if !s.Has(part, column) {
			continue
		}
		_, err := ScanFor(ctx, s.Parts[part], s.InPart(part, want), func(b Batch) error {
			defer b.Release()
			if s.Block(part, b).Read(want, nil, cells) != nil {
				p.Kind = Category // it may yet be read as text, and any other use meets the error again
				return enough
			}
			census.Add(&cells[0])
			p.Verbatim = p.Verbatim || holdsCodes(&cells[0], &cells[1])
			if settled := p.learn(&census); settled || census.rows >= previewRows {
				return enough
			}
			return nil
		})
		if errors.Is(err, enough) {
			break
		}
		if err != nil {
			return nil, err
		}
	}
	if p.Field.Date {
		p.Kind = Date
	}
	return p, nil
}

// holdsCodes reports whether reading the cells as numbers would merge some of them.
func holdsCodes(read, spelled *Column) bool {
	return slices.ContainsFunc(spelled.Words, IsPaddedCode) ||
		slices.ContainsFunc(read.Values, func(v float64) bool { return math.Abs(v) >= 1<<53 })
}

// learn reports whether further rows would add nothing.
func (p *Preview) learn(c *Census) (settled bool) {
	for v := range c.distinctNumbers {
		p.Verbatim = p.Verbatim || p.Field.ValueLabels[v] != ""
	}
	p.Verbatim = p.Verbatim || p.Field.Text && c.numbers > 0 && c.holdsCodes()
	switch words := c.wordCells(); {
	case words+c.numbers == 0:
		return false
	case c.mostlyDates():
		p.Kind = Date
		return p.learnDates(c)
	case c.numbers >= words || c.onlyTruths():
		p.Kind, p.Binary = Number, c.onlyTruths()
	default:
		p.Kind = Category
	}
	return true
}

func (p *Preview) learnDates(c *Census) (settled bool) {
	if _, bad := c.dateType(Hints{DateOrder: "dmy"}); bad != nil && bad.Problem != notADate {
		p.dateProblem = bad.Problem
	}
	needsOrder := false
	for _, seen := range c.order {
		d, ok := splitDate(seen.word)
		if !ok || !d.eitherOrder || p.dateOrder != "" {
			continue
		}
		needsOrder = true
		_, dayFirst := d.days(false)
		_, monthFirst := d.days(true)
		if dayFirst && !monthFirst {
			p.dateOrder = "dmy"
		} else if monthFirst && !dayFirst {
			p.dateOrder = "mdy"
		}
	}
	return !needsOrder || p.dateOrder != ""
}

// Date reads a word of the column as days since 1970-01-01, or says what is wrong with it.
func (p *Preview) Date(word string) (days float64, problem string) {
	d, ok := splitDate(word)
	dayFirst, isDayFirst := d.days(false)
	monthFirst, isMonthFirst := d.days(true)
	switch {
	case !ok || !isDayFirst && !isMonthFirst:
		return 0, "is not a date; correct it, or name it with " + option.Missing.String() + " if it marks a gap"
	case p.dateProblem != "":
		return 0, p.dateProblem
	case isDayFirst && (p.dateOrder == "dmy" || dayFirst == monthFirst):
		return dayFirst, ""
	case isMonthFirst && p.dateOrder == "mdy":
		return monthFirst, ""
	case p.dateOrder != "":
		return 0, "is no date in the order " + p.dateOrder + "; save the dates in one order"
	}
	return 0, "is in a column whose first rows do not tell day/month from month/day; decide with " +
		option.DateOrder.String() + " dmy or " + option.DateOrder.String() + " mdy"
}

// IsNoAnswer reports whether a number of the column is a code for the lack of an answer.
func (p *Preview) IsNoAnswer(code float64) bool { return slices.Contains(p.noAnswers, code) }

// PlainDate reads a date whose day and month cannot be mistaken, as days since 1970-01-01.
func PlainDate(word string) (days float64, ok bool) {
	d, ok := splitDate(word)
	if !ok || d.eitherOrder || d.shortYear {
		return 0, false
	}
	return d.days(false)
}
