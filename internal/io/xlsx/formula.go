package xlsx

import (
	"regexp"
	"slices"
	"strings"
)

// A formula is what a cell's formula says of the cell's part in the table.
type formula uint8

const (
	constant formula = iota
	computed
	// follower uses only single cells of its column, in other rows.
	follower
	// aggregate sums up other rows, but not of its own column.
	aggregate
	// statistic is over other rows of its own column, and sum adds them up.
	statistic
	sum
)

var (
	quotedText = regexp.MustCompile(`"[^"]*"`)
	// cellRange matches a cell or a range, with any sheet before it and any bracket after it.
	cellRange   = regexp.MustCompile(`(!?)\$?\b([A-Z]{1,3}\$?\d+)(?::\$?([A-Z]{1,3}\$?\d+))?\b(\(?)`)
	tableColumn = regexp.MustCompile(`\[[^\[\]@#]+\]\)`)
	aggregates  = regexp.MustCompile(`\b(SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|COUNT|MIN|MAX|STDEV|VAR)[A-Z.]*\(`)
	addsUp      = regexp.MustCompile(`\b(SUM[A-Z]*|SUBTOTAL|AGGREGATE)\(`)
)

// A reading is a formula's kind and, for a follower, how many rows above it the first cell lies that it uses.
type reading struct {
	formula formula
	above   int32
}

// readFormula classifies the formula of a cell.
func readFormula(source string, column, row int) reading {
	source = strings.ToUpper(quotedText.ReplaceAllString(source, ""))
	isAggregate := aggregates.MatchString(source)
	var singles []int
	ownColumn, elsewhere := false, tableColumn.MatchString(source)
	if strings.Contains(source, "@") || strings.Contains(source, "#THIS ROW") {
		return reading{formula: computed}
	}
	for _, m := range cellRange.FindAllStringSubmatch(source, -1) {
		if m[4] != "" { // a function, such as LOG10
			continue
		}
		left, top := splitAddress(strings.ReplaceAll(m[2], "$", ""))
		right, bottom := left, top
		if m[3] != "" {
			right, bottom = splitAddress(strings.ReplaceAll(m[3], "$", ""))
		}
		switch {
		case top <= row && row <= bottom:
			return reading{formula: computed}
		case m[1] != "" || column < left || column > right:
			elsewhere = elsewhere || top < bottom
		case m[3] != "" && (top < bottom || isAggregate):
			ownColumn = true
		default:
			singles = append(singles, top)
		}
	}
	const fewestAddends = 3
	switch {
	case ownColumn && addsUp.MatchString(source),
		len(singles) >= fewestAddends && (addsUp.MatchString(source) || !strings.ContainsAny(source, "-*/(")):
		return reading{formula: sum}
	case ownColumn:
		return reading{formula: statistic}
	case elsewhere && isAggregate:
		return reading{formula: aggregate}
	case len(singles) > 0:
		return reading{follower, int32(row - singles[0])}
	}
	return reading{formula: computed}
}

// formulaOf classifies the formula just read. One that is shared has its text only in its first cell.
func (r *sheetReader) formulaOf(shared string, column uint16) reading {
	if len(r.source) == 0 {
		if first, ok := r.shared[shared]; ok {
			return first
		}
		return reading{formula: computed}
	}
	read := readFormula(string(r.source), int(column), r.rowNumber)
	if shared != "" {
		r.shared[shared] = read
	}
	return read
}

func (r row) hasConstantNumber() bool {
	return slices.ContainsFunc(r.entries, func(e entry) bool { return e.formula == constant && e.kind != text })
}

// summaryColumns marks the columns in which formulas over the own column are
// the exception. Where they are the rule, as in MAX(A$1:A4)+1, they make data.
func (s *sheet) summaryColumns() map[uint16]bool {
	cells, summaries := make([]int, lastColumn), map[uint16]int{}
	for _, r := range s.rows {
		for _, e := range r.entries {
			cells[e.column]++
			if e.formula >= statistic {
				summaries[e.column]++
			}
		}
	}
	columns := map[uint16]bool{}
	for column, n := range summaries {
		columns[column] = 5*n <= 3*cells[column]
	}
	return columns
}

// dropSummaries takes out the rows whose formulas sum up other rows, wherever
// they are, with any remarks below the last.
func (s *sheet) dropSummaries() (dropped []int) {
	first := slices.IndexFunc(s.rows, row.hasConstantNumber)
	last := len(s.rows) - 1
	for last > first && !s.rows[last].hasConstantNumber() {
		last--
	}
	columns, isDropped := s.summaryColumns(), map[int]bool{}
	for i, r := range s.rows {
		if slices.ContainsFunc(r.entries, func(e entry) bool {
			switch {
			case e.kind == text:
			case e.formula == sum:
				return columns[e.column]
			case e.formula == statistic: // within the table and beside data, it fills a gap
				return columns[e.column] && (i <= first || i >= last || !r.hasConstantNumber())
			case e.formula == aggregate:
				return first >= 0 && (i < first || i > last && len(s.rows)-i <= maxSummaryRows)
			case e.formula == follower:
				return isDropped[r.number-e.above()] && !r.hasConstantNumber()
			}
			return false
		}) {
			isDropped[r.number], dropped = true, append(dropped, r.number)
		}
	}
	end := len(s.rows)
	for end > 0 && !slices.ContainsFunc(s.rows[end-1].entries, func(e entry) bool { return e.kind != text }) {
		end--
	}
	if end > 0 && isDropped[s.rows[end-1].number] && len(s.rows)-end <= maxSummaryRows {
		for _, remark := range s.rows[end:] {
			isDropped[remark.number], dropped = true, append(dropped, remark.number)
		}
	}
	if len(dropped) == len(s.rows) {
		return nil
	}
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return isDropped[r.number] })
	return dropped
}

// doubtZeros is for writers, such as XlsxWriter, that calculate nothing and save
// 0 as the result of a formula unless they are given one. A column with nothing
// but such zeros has no results. It returns the columns that have mostly zeros.
func (s *sheet) doubtZeros() (doubtful []uint16) {
	zeros, others := map[uint16][]*entry{}, map[uint16]int{}
	for _, r := range s.rows {
		for i := range r.entries {
			switch e := &r.entries[i]; {
			case e.formula == constant || e.kind == uncalculated:
			case e.kind == text || e.value != 0:
				others[e.column]++
			default:
				zeros[e.column] = append(zeros[e.column], e)
			}
		}
	}
	for column, entries := range zeros {
		if others[column] == 0 {
			for _, e := range entries {
				e.kind = uncalculated
			}
		} else if len(entries) >= 3*others[column] {
			doubtful = append(doubtful, column)
		}
	}
	return doubtful
}
