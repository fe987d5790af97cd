package delimited

import (
	"math"

	"drss/internal/fault"
	"drss/internal/table"
	"drss/internal/warning"
)

// fewestTerms is how many numbers a sum needs before it means anything.
const fewestTerms = 5

// A columnSum sets a column's last value against those above it.
type columnSum struct {
	last, sum, size float64 // size is the sum of absolute values
	terms           int
}

// checkForSums looks for a last row of totals that no label gives away. In a
// file of one batch it can be proved and is skipped; in a longer one it can
// only be suspected.
func (s *scanner) checkForSums() []warning.Warning {
	records := s.batch.records
	if len(records) <= fewestTerms {
		return nil
	}
	sums, last := s.sumColumns(), records[len(records)-1]
	text := fault.Quote(string(s.batch.data[last.start:last.end]))
	if s.rows == 0 && areTotals(sums) {
		s.batch.records = records[:len(records)-1]
		return []warning.Warning{skipped(s.name, "line %d, which holds the sums of the rows above it: %s", last.line, text)}
	}
	if s.rows > 0 && resembleTotals(sums, 1+float64(s.rows)/float64(len(records))) {
		return []warning.Warning{warning.SuspiciousValue.New(
			"%s: line %d, the last, is about as large as the sums of the columns: %s; if it is a row of totals, remove it",
			s.name, last.line, text)}
	}
	return nil
}

// sumColumns sums the last batch's columns that end in a number.
func (s *scanner) sumColumns() (sums []columnSum) {
	var want []table.Request
	for i := range s.columns {
		if s.columns[i].doubt == nil && !s.columns[i].wordy {
			want = append(want, table.Request{Column: i})
		}
	}
	columns := make([]table.Column, len(want))
	if s.batch.Read(want, nil, columns) != nil {
		return nil // the caller's own Read reports what matters to it
	}
	for _, column := range columns {
		above := column.Values[:len(column.Values)-1]
		c := columnSum{last: column.Values[len(above)]}
		for _, v := range above {
			if v != 0 && !math.IsNaN(v) {
				c.sum, c.size, c.terms = c.sum+v, c.size+math.Abs(v), c.terms+1
			}
		}
		if !math.IsNaN(c.last) {
			sums = append(sums, c)
		}
	}
	return sums
}

// areTotals reports whether every last value is its column's sum, and not by
// chance, as it may be where small numbers of both signs cancel.
func areTotals(sums []columnSum) bool {
	evidence := 0
	for _, c := range sums {
		switch {
		case !(math.Abs(c.last-c.sum) <= 1e-9*c.size) || math.IsInf(c.size, 0):
			return false
		case c.terms < fewestTerms:
		case math.Abs(c.sum) > 0.9*c.size:
			evidence += 2
		case c.last != math.Round(c.last):
			evidence++
		}
	}
	return evidence >= 2
}

// resembleTotals reports whether, in every column of one sign, the last value
// is near the sum that the whole file would have if it were like its last rows.
func resembleTotals(sums []columnSum, scale float64) bool {
	seen := false
	for _, c := range sums {
		if c.terms >= fewestTerms && math.Abs(c.sum) > 0.9*c.size {
			if !(c.last/(scale*c.sum) > 0.25) {
				return false
			}
			seen = true
		}
	}
	return seen
}
