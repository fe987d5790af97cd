package delimited

import (
	"bytes"
	"slices"

	"drss/internal/io/cell"
)

const (
	maxTitleRows = 50
	maxUnitRows  = 3
)

// A profile says which columns hold anything, and which hold numbers, going by
// rows that are far enough down to be data.
type profile struct {
	sample  *sample
	numeric []bool
	// used and numerics count such columns.
	used, numerics int
}

func (s *sample) profile() profile {
	body := s.rows[min(maxTitleRows, len(s.rows)/2):]
	body = body[:min(len(body), maxTitleRows)]
	p := profile{sample: s, numeric: make([]bool, s.width)}
	for column := range p.numeric {
		numbers, words := 0, 0
		for _, row := range body {
			if len(row.cells) != s.width {
				continue
			}
			if text := row.cells[column]; cell.IsNumber(text) {
				numbers++
			} else if !s.parser.IsMissing(text) {
				words++
			}
		}
		if numbers+words > 0 {
			p.used++
		}
		p.numeric[column] = numbers > 0 && numbers >= 2*words
		if p.numeric[column] {
			p.numerics++
		}
	}
	return p
}

// overNumbers counts a row's numbers and words in the numeric columns.
func (p profile) overNumbers(row sampleRow) (numbers, words int) {
	for column, text := range row.cells[:min(len(row.cells), len(p.numeric))] {
		switch {
		case !p.numeric[column] || p.sample.parser.IsMissing(text):
		case cell.IsNumber(text):
			numbers++
		default:
			words++
		}
	}
	return numbers, words
}

// fits reports whether a row has about as many fields as a header would.
func (p profile) fits(row sampleRow) bool {
	width := p.sample.width
	return len(row.cells) >= width-1 && filled(row.cells[min(width, len(row.cells)):]) == 0
}

// isData reports whether a row has numbers, and no words, where the data has
// numbers. Rising whole numbers, such as years or 0, 1, 2, can be names.
func (p profile) isData(row sampleRow) bool {
	numbers, words := p.overNumbers(row)
	if numbers == 0 || words > 0 {
		return false
	}
	var previous []byte
	for column, text := range row.cells {
		if column >= len(p.numeric) || !p.numeric[column] || column == 0 && len(text) == 0 {
			continue
		}
		whole := len(text) > 0 && len(bytes.Trim(text, "0123456789")) == 0
		if !whole || len(text) < len(previous) || len(text) == len(previous) && bytes.Compare(text, previous) <= 0 {
			return true
		}
		previous = text
	}
	return numbers < 2
}

// findHeader returns the row that names the columns. It is the first that fits
// the data, unless a later row of words names more columns: then the first was
// a title, export details or the names of groups of columns.
func (p profile) findHeader() int {
	rows := p.sample.rows[:min(len(p.sample.rows), maxTitleRows+1)]
	first := slices.IndexFunc(rows, p.fits)
	if first < 0 {
		return 0
	}
	header, most, dataSeen := first, filled(rows[first].cells), p.isData(rows[first])
	for i := first + 1; i < len(rows); i++ {
		row, n := rows[i], filled(rows[i].cells)
		if !p.fits(row) {
			continue
		}
		numbers, words := p.overNumbers(row)
		names := numbers == 0 && 2*words > p.numerics
		isTitle := most == 1 && n > 2 || 3*most <= n || most == 1 && n == 2 && row.afterGap
		if names && (n > most || n == most && row.afterGap && !dataSeen) || isTitle && !dataSeen && !p.isData(row) {
			header = i
		}
		most, dataSeen = max(most, n), dataSeen || numbers > 0 && words == 0 && 2*n > p.used
	}
	if header > 0 && p.isData(rows[header]) {
		return header - 1 // a header of the wrong width, which its rows will show
	}
	return header
}

// isUnits reports whether a row just under the header holds units, questions
// or a rule. One stray word in a row of data is not enough.
func (p profile) isUnits(row sampleRow) bool {
	numbers, words := p.overNumbers(row)
	if numbers > 0 || words == 0 || slices.ContainsFunc(row.cells, cell.IsNumber) {
		return false
	}
	bracketed := slices.ContainsFunc(row.cells, func(text []byte) bool {
		return len(text) > 1 && (text[0] == '(' || text[0] == '[' || text[0] == '-' && text[1] == '-')
	})
	return words > 1 || bracketed || p.used > 1 && filled(row.cells) == 1
}
