package delimited

import (
	"bytes"
	"slices"

	"drss/internal/io/cell"
	"drss/internal/io/totals"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// keptInFooter counts the first rows of the footer that are data after all: a
// firm may be called Total. The footer begins at the given record of the batch.
func (s *scanner) keptInFooter(start int) (int, error) {
	end := start
	for end < len(s.batch.records) && s.mayBeData(end) {
		end++
	}
	if s.purpose == forSums || end == start {
		return 0, nil
	}
	kept, err := s.footer.get(func() (finding, error) { return s.checkClaims(start, end) })
	return len(kept.lines), err
}

// mayBeData reports whether only a name such as Total sets a record apart from the data.
func (s *scanner) mayBeData(at int) bool {
	records := s.batch.records
	if s.followsGap(records[:at+1]) || at+1 < len(records) && s.labelOf(records[at+1]) == totals.Statistic {
		return false
	}
	cells := s.splitter.cells(s.batch.data, records[at])
	_, label := firstFilled(cells)
	if len(cells) != s.width || len(cells) > 2 && filled(cells) == 1 || !isTotalLabel(label) || isSubtotalLabel(label) {
		return false
	}
	for i := range s.columns {
		isWord := len(cells[i]) > 0 && !cell.IsNumber(cells[i]) && !table.IsMissingMark(string(cells[i]))
		if s.columns[i].numeric && isWord && !withheld.Match(cells[i]) {
			return false
		}
	}
	return true
}

func (s *scanner) labelOf(r record) totals.Label {
	_, label := firstFilled(s.splitter.cells(s.batch.data, r))
	return totals.LabelOf(string(label))
}

func isSubtotalLabel(label []byte) bool { return bytes.HasPrefix(bytes.ToLower(label), []byte("sub")) }

// checkClaims lists the lines of the records from start on, up to the first that sums up the rows above.
func (s *scanner) checkClaims(start, end int) (data finding, err error) {
	var claims, above ledger
	if !claims.add(s.batch, start, end) || !above.add(s.batch, 0, start) {
		return data, nil
	}
	sums := above.Sum(0, start)
	if s.rows > 0 {
		// A row of this size needs no further pass to be known as a total.
		if claims.Share(0, sums.Plus(s.totals.first), s.rows+int64(start)) > leastShare {
			return data, nil
		}
		sums, err = s.sumAll()
		if err != nil {
			return data, err
		}
	}
	for row, line := range claims.lines {
		if claims.SumsUp(row, sums) {
			break
		}
		data.lines = append(data.lines, line)
	}
	return data, nil
}

// sumAll adds up the rows above the footer, in a pass of its own.
func (s *scanner) sumAll() (sums totals.Sums, err error) {
	_, err = s.scan(s.ctx, forSums, func(emitted table.Batch) error {
		defer emitted.Release()
		var l ledger
		if l.add(emitted.(*batch), 0, emitted.Rows()) {
			sums = l.Sum(0, emitted.Rows()).Plus(sums)
		}
		return nil
	})
	return sums, err
}

// noteKeptFooter warns of a last row that is called a total and was kept, unless the search has said so.
func (s *scanner) noteKeptFooter(line int64) []warning.Warning {
	if line == 0 || len(s.totals.notes) > 0 || slices.Contains(s.totals.lines, line) {
		return nil
	}
	return []warning.Warning{namedTotal(s.name, line)}
}

func namedTotal(name string, line int64) warning.Warning {
	return warning.SuspiciousValue.New("%s: line %d is named like a total, but its numbers do not sum up the other "+
		"rows, so it was kept; remove it if it is a total, or confirm it with %s", name, line, option.AllRows)
}
