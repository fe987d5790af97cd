package table

import (
	"math"
	"strconv"
	"strings"
)

// cellsOf reads cells with "|" between them, as a reader would hand them over.
func cellsOf(text string) *Column {
	var c Column
	words := strings.Split(text, "|")
	c.Reset(len(words))
	for i, word := range words {
		v, err := strconv.ParseFloat(word, 64)
		c.Values[i] = v
		if word == "" {
			c.Values[i] = math.NaN()
		} else if err != nil {
			c.SetWord(i, word)
		}
	}
	return &c
}

// counted lists n cells: each number from 0, between a prefix and a suffix.
func counted(n int, prefix, suffix string) string {
	words := make([]string, n)
	for i := range words {
		words[i] = prefix + strconv.Itoa(i) + suffix
	}
	return strings.Join(words, "|")
}

func censusOf(cells *Column) *Census {
	var c Census
	c.Add(cells)
	return &c
}

// partOf takes each column's name, and then its cells.
func partOf(title string, namesAndCells ...string) *InMemory {
	part := &InMemory{Title: title}
	for i := 0; i < len(namesAndCells); i += 2 {
		part.Header, part.Columns = append(part.Header, Field{Name: namesAndCells[i]}), append(part.Columns, *cellsOf(namesAndCells[i+1]))
	}
	return part
}
