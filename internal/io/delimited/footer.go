package delimited

import (
	"bytes"
	"regexp"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/io/totals"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// maxFooterRows is how many rows a scan holds back, as they may be the footer.
const maxFooterRows = 20

var remark = regexp.MustCompile("^(?i:```|~~~|# |\\* |©|\\(\\d+ rows?|(sources?|notes?|quelle|fuente) ?:|" +
	"(generated|exported|printed) (on|at|by|from)|end of )")

func isTotalLabel(text []byte) bool {
	return len(text) > 2 && text[0] > '9' && totals.LabelOf(string(text)) == totals.Total
}

func firstFilled(cells [][]byte) (int, []byte) {
	for i, text := range cells {
		if len(text) > 0 {
			return i, text
		}
	}
	return len(cells), nil
}

// A footer is what was found at the end of a file.
type footer struct {
	notes []warning.Warning
	// subtotal is the line of one in the footer, and kept that of a row that only seemed part of it. Either may be 0.
	subtotal, kept int64
}

// findFooter returns the first record of the totals and remarks at the end of the last batch.
func (s *scanner) findFooter() (start int) {
	r := s.readers.Get().(*reader)
	defer s.readers.Put(r)
	records := s.batch.records
	start = len(records)
	for end := start; end > max(1, len(records)-maxFooterRows); end-- {
		cells := s.splitter.cells(s.batch.data, records[end-1])
		_, label := firstFilled(cells)
		if s.allRows && (len(cells) == s.width || isTotalLabel(label)) {
			break
		}
		// Rows such as SD and Max belong to the footer only below a total.
		if (end == start || isTotalLabel(label)) && s.isFooter(r.sharedParser, records[:end]) {
			start = end - 1
		} else if totals.LabelOf(string(label)) != totals.Statistic {
			break
		}
	}
	return start
}

// dropFooter takes totals and remarks off the end of the last batch.
func (s *scanner) dropFooter() (f footer, err error) {
	records, kept := s.batch.records, s.findFooter()
	data, err := s.keptInFooter(kept)
	if err != nil {
		return f, err
	}
	if data > 0 {
		f.kept = records[kept].line
		kept += data
	}
	for _, r := range slices.Backward(records[kept:]) {
		if _, label := firstFilled(s.splitter.cells(s.batch.data, r)); isTotalLabel(label) && isSubtotalLabel(label) {
			f.subtotal = r.line
		}
	}
	if kept < len(records) {
		first, remedy := records[kept], "; "+option.AllRows.String()+" keeps every row"
		if s.allRows {
			remedy = ""
		}
		f.notes = append(f.notes, skipped(s.name, "%s of totals or remarks at the end, from line %d: %s%s",
			counted(len(records)-kept, "row"), first.line, fault.Quote(string(s.batch.data[first.start:first.end])), remedy))
		// The gap above a footer is part of it.
		if s.width == 1 {
			for kept > 1 && records[kept-1].start == records[kept-1].end {
				kept--
			}
		}
		if s.empty.line > records[kept-1].line {
			s.empty = tally{}
		}
	}
	s.batch.records = records[:kept]
	return f, nil
}

// isFooter reports whether the last of records is a total or a remark.
func (s *scanner) isFooter(parser *cell.Parser, records []record) bool {
	data, last := s.batch.data, records[len(records)-1]
	cells := s.splitter.cells(data, last)
	at, label := firstFilled(cells)
	if at >= len(s.columns) || parser.IsMissing(label) || cell.IsNumber(label) {
		return false
	}
	c := &s.columns[at]
	if isTotalLabel(label) {
		return c.numeric || s.width > 1 && !s.isLevel(label, at, records)
	}
	if at > 0 || len(cells) == s.width && filled(cells) > 1 {
		return false
	}
	if remark.Match(label) {
		return s.width > 1 || c.numeric || label[0] == '`'
	}
	if s.width == 1 {
		return false
	}
	// A row that was cut short has no line end, and follows the others directly.
	if s.followsGap(records) {
		return len(cells) != s.width || !c.wordy || bytes.ContainsRune(label, ' ')
	}
	return c.numeric && !slices.ContainsFunc(cells, cell.IsNumber) && (int(last.end) < len(data) || bytes.ContainsRune(label, ' '))
}

// followsGap reports whether a blank row lies between the last of records and
// the last whole row before it.
func (s *scanner) followsGap(records []record) bool {
	data := s.batch.data
	for i := len(records) - 1; i > max(0, len(records)-1-maxFooterRows); i-- {
		above := records[i-1]
		cells := s.splitter.cells(data, above)
		if records[i].line > above.line+1+int64(countBreaks(data[above.start:above.end])) {
			// Some files have a blank line after every row.
			return i < 2 || above.line == records[i-2].line+1
		}
		if len(cells) == s.width && filled(cells) > 1 {
			break
		}
	}
	return false
}

// isLevel reports whether a word such as Average, which the last of records has
// in a column, is also in earlier rows.
func (s *scanner) isLevel(label []byte, column int, records []record) bool {
	last := len(records) - 1
	if first, ok := s.totalLines[string(label)]; ok && first < records[last].line {
		return true
	}
	return slices.ContainsFunc(records[max(0, last-maxFooterRows):last], func(r record) bool {
		cells := s.splitter.cells(s.batch.data, r)
		return column < len(cells) && bytes.Equal(cells[column], label)
	})
}
