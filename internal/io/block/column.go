// Package block holds what the readers of typed formats share: a batch in
// memory, the spelling of stored values, and the reading of numbers in text.
package block

import (
	"math"
	"slices"

	"drss/internal/io/cell"
	"drss/internal/table"
)

// A Column gathers one column's cells in order. Text stays unread until a
// worker asks for it.
type Column struct {
	// Values is NaN where the cell is not a stored number.
	Values []float64

	// Cells beyond the end of words or of ends have no word or no text.
	words []string
	text  []byte
	ends  []int
}

// Reset empties the column and keeps its memory.
func (c *Column) Reset() {
	c.Values, c.words, c.text, c.ends = c.Values[:0], c.words[:0], c.text[:0], c.ends[:0]
}

// AddNumber adds a stored number, or a gap if it is NaN.
func (c *Column) AddNumber(value float64) { c.Values = append(c.Values, value) }

// Extend adds n numbers for the caller to fill in.
func (c *Column) Extend(n int) []float64 {
	start := len(c.Values)
	c.Values = slices.Grow(c.Values, n)[:start+n]
	return c.Values[start:]
}

// AddText adds a cell that cell.Parser is to read.
func (c *Column) AddText(text []byte) { c.AddExact(math.NaN(), text) }

// AddExact adds a stored number whose spelling a float64 cannot give back.
func (c *Column) AddExact(value float64, spelling []byte) {
	c.Values = append(c.Values, value)
	c.setText(len(c.Values)-1, spelling)
}

// Gather adds the given cells of src, and a gap for each negative index.
func (c *Column) Gather(src *Column, indices []int32) {
	if len(src.words) > 0 {
		c.padWords()
		for _, index := range indices {
			word := ""
			if index >= 0 {
				word = src.wordAt(int(index))
			}
			c.words = append(c.words, word)
		}
	}
	start := len(c.Values)
	values := c.Extend(len(indices))
	for i, index := range indices {
		if index >= 0 {
			values[i] = src.Values[index]
		} else {
			values[i] = math.NaN()
		}
	}
	if len(src.ends) > 0 {
		for i, index := range indices {
			c.setText(start+i, src.textAt(int(index)))
		}
	}
}

func (c *Column) padWords() {
	for len(c.words) < len(c.Values) {
		c.words = append(c.words, "")
	}
}

func (c *Column) setText(i int, text []byte) {
	if len(text) == 0 {
		return
	}
	for len(c.ends) < i {
		c.ends = append(c.ends, len(c.text))
	}
	c.text = append(c.text, text...)
	c.ends = append(c.ends, len(c.text))
}

func (c *Column) textAt(i int) []byte {
	switch {
	case i < 0 || i >= len(c.ends):
		return nil
	case i == 0:
		return c.text[:c.ends[0]]
	}
	return c.text[c.ends[i-1]:c.ends[i]]
}

func (c *Column) wordAt(i int) string {
	if i >= len(c.words) {
		return ""
	}
	return c.words[i]
}

// ReadWords reads now the text that no decimal mark could make a number, and
// that is no mark for a gap. That pays for a dictionary, whose cells are
// gathered many times each.
func (c *Column) ReadWords(opts cell.Options) {
	if len(c.ends) == 0 {
		return
	}
	parser, unread := cell.NewParser(opts), *c
	c.text, c.ends = nil, nil
	c.padWords()
	var read table.Column
	read.Reset(1)
	for i, value := range c.Values {
		if text := unread.textAt(i); !math.IsNaN(value) || cell.IsNumber(text) ||
			table.IsMissingMark(string(cell.Trim(text))) {
			c.setText(i, text)
		} else {
			parser.Set(&read, 0, text, cell.Unknown, true)
			c.words[i] = read.Word(0)
		}
	}
}
