package delimited

import (
	"bytes"
	"regexp"
	"slices"

	"drss/internal/io/cell"
)

var (
	// withheld matches what publishers write for a number that they hold back or could not measure.
	withheld = regexp.MustCompile(`^([<>≤≥]=? ?(\d|(?i:l?lo[dq]|[mr]?[dr]l)$).*|[*†‡?:.…x–—-]{1,3}|X|\((D|S|X|Z|NA)\)|\[([cxzu]|low)\]|` +
		`(?i:n\.?[dap]\.?|n/d|bdl|supp?\.?|suppressed|withheld|redacted|masked|confidential|unknown|missing|pending))$`)
	digits = regexp.MustCompile(`\d+`)
)

// unitRows returns the rows from a position on that are no data, though they are under the header.
func (p profile) unitRows(first int) []sampleRow {
	if p.sample.opts.AllRows {
		return nil
	}
	end := first
	for end+1 < len(p.sample.rows) && end-first < maxUnitRows && p.isUnits(end) {
		end++
	}
	return p.sample.rows[first:end]
}

// isUnits reports whether the row at a position under the header holds units,
// questions or a rule. Words in a row that is otherwise like the data are not enough.
func (p profile) isUnits(at int) bool {
	row := p.sample.rows[at]
	numbers, words := p.overNumbers(row)
	if numbers > 0 || words == 0 || slices.ContainsFunc(row.cells, cell.IsNumber) {
		return false
	}
	if isRule(row) {
		return true
	}
	bracketed := slices.ContainsFunc(row.cells, func(text []byte) bool {
		return len(text) > 1 && (text[0] == '(' || text[0] == '[' || text[0] == '-' && text[1] == '-')
	})
	return (words > 1 || bracketed || p.used > 1 && filled(row.cells) == 1) && !p.isLikeData(at)
}

// isRule knows a row of nothing but dashes, which also stand for the lack of a unit.
func isRule(row sampleRow) bool {
	isOther := func(text []byte) bool { return len(bytes.Trim(text, "-=:+ ")) > 0 }
	return !slices.ContainsFunc(row.cells, isOther)
}

// isLikeData reports whether a row's words over numbers all stand for withheld
// ones, or most of its other words are like those below them.
func (p profile) isLikeData(at int) bool {
	row, below := p.sample.rows[at], p.sample.rowsBelow(at)
	var units, alike, unlike int
	for column, text := range row.cells[:min(len(row.cells), len(p.numeric))] {
		switch {
		case p.sample.parser.IsMissing(text):
		case p.numeric[column]:
			if !withheld.Match(text) && !recurs(below, column, text) {
				units++
			}
		case withheld.Match(text):
		case recursButForDigits(below, column, text):
			alike++
		default:
			unlike++
		}
	}
	return units == 0 || alike > unlike
}

// rowsBelow returns the rows after a position, up to any repeat of the row
// before it, which is where the next of several joined files begins.
func (s *sample) rowsBelow(at int) []sampleRow {
	below := s.rows[at+1:]
	if end := slices.IndexFunc(below, func(row sampleRow) bool { return bytes.Equal(s.text(row), s.text(s.rows[at-1])) }); end >= 0 {
		return below[:end]
	}
	return below
}

func recurs(rows []sampleRow, column int, text []byte) bool {
	return slices.ContainsFunc(rows, func(row sampleRow) bool { return bytes.Equal(row.cell(column), text) })
}

// recursButForDigits also finds Clinic 2 like Clinic 1, and one date like another.
func recursButForDigits(rows []sampleRow, column int, text []byte) bool {
	if !digits.Match(text) {
		return recurs(rows, column, text)
	}
	shape := func(text []byte) []byte { return digits.ReplaceAll(text, []byte("0")) }
	want := shape(text)
	return slices.ContainsFunc(rows[:min(len(rows), maxTitleRows)], func(row sampleRow) bool {
		return bytes.Equal(shape(row.cell(column)), want)
	})
}
