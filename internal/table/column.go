package table

import (
	"math"
	"slices"
)

// A Column holds cells, each of which is a number, a word or missing. Readers
// do not decide a column's type: that is done once, from the fitting sample.
type Column struct {
	// Values is NaN where the cell is a word or missing. It may be infinite.
	Values []float64
	// Words is empty if no cell is a word, and else as long as Values. A word
	// is trimmed, valid UTF-8 and never "". Stored truth values are the words
	// true and false.
	Words []string
	// Sign is the percent or currency sign that the numbers were written with.
	Sign string
}

// Reset makes room for n cells and forgets the words. The caller then sets
// every cell, through Values or SetWord.
func (c *Column) Reset(n int) {
	c.Values = slices.Grow(c.Values[:0], n)[:n]
	c.Words, c.Sign = c.Words[:0], ""
}

// SetWord makes cell i a word.
func (c *Column) SetWord(i int, word string) {
	if len(c.Words) == 0 {
		c.Words = slices.Grow(c.Words, len(c.Values))[:len(c.Values)]
		clear(c.Words)
	}
	c.Values[i], c.Words[i] = math.NaN(), word
}

// Word returns cell i if it is a word, and else "".
func (c *Column) Word(i int) string {
	if len(c.Words) == 0 {
		return ""
	}
	return c.Words[i]
}

// Missing reports whether cell i is neither a number nor a word.
func (c *Column) Missing(i int) bool {
	return math.IsNaN(c.Values[i]) && c.Word(i) == ""
}

// Append adds cell i of src.
func (c *Column) Append(src *Column, i int) {
	c.Values = append(c.Values, src.Values[i])
	if word := src.Word(i); len(c.Words) > 0 {
		c.Words = append(c.Words, word)
	} else if word != "" {
		c.SetWord(len(c.Values)-1, word)
	}
}
