package delimited

import (
	"errors"
	"slices"
	"sync"

	"drss/internal/base/fault"
	"drss/internal/io/totals"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A file of one batch is searched for totals whole. Of a longer one only the
// ends are, unless they give cause to read it once more.
const (
	maxEndCells   = 1 << 18
	maxAuditCells = 1 << 22
	// maxSumColumns is how many columns of numbers are searched: the first and the last.
	maxSumColumns = 256
	// labelColumns is how many columns of words may hold a total's label.
	labelColumns = 4
	// leastShare is the part of the estimated sum from which a last row is no row of data.
	leastShare = 0.25
)

// A finding lists the lines that hold totals.
type finding struct {
	lines []int64
	notes []warning.Warning
	whole bool        // it covers the whole file
	first totals.Sums // of the first rows, if it does not
}

// A memo keeps a finding, so that every scan gives the same rows and only the first pays for it.
type memo struct {
	sync.Mutex
	finding *finding
}

func (m *memo) get(find func() (finding, error)) (finding, error) {
	m.Lock()
	defer m.Unlock()
	if m.finding == nil {
		f, err := find()
		if err != nil {
			return f, err
		}
		m.finding = &f
	}
	return *m.finding, nil
}

// A ledger gathers rows for the search.
type ledger struct {
	totals.Table
	lines []int64
}

// add reads some records of a batch. It reports false if they cannot be read,
// which the caller's own Read will say if it matters.
func (l *ledger) add(b *batch, from, to int) bool {
	var numbers, words []table.Request
	for i := range b.part.columns {
		if c := &b.part.columns[i]; !c.wordy && c.doubt == nil {
			numbers = append(numbers, table.Request{Column: i})
		} else if len(words) < labelColumns {
			words = append(words, table.Request{Column: i, AsText: true})
		}
	}
	if half := maxSumColumns / 2; len(numbers) > maxSumColumns {
		numbers = slices.Delete(numbers, half, len(numbers)-half)
	}
	some := &batch{part: b.part, storage: &storage{data: b.data, records: b.records[from:to]}}
	cells := make([]table.Column, len(numbers)+len(words))
	if some.Read(slices.Concat(numbers, words), nil, cells) != nil {
		return false
	}
	if l.Columns == nil {
		l.Columns = make([][]float64, len(numbers))
	}
	labels, known := make([]totals.Label, to-from), map[string]totals.Label{"": totals.Data}
	for j, column := range cells {
		if j < len(numbers) {
			l.Columns[j] = append(l.Columns[j], column.Values...)
		}
		for row, word := range column.Words {
			label, ok := known[word]
			if !ok {
				label = totals.LabelOf(word)
				known[word] = label
			}
			labels[row] = max(labels[row], label)
		}
	}
	l.Labels = append(l.Labels, labels...)
	for _, r := range some.records {
		l.lines = append(l.lines, r.line)
	}
	return true
}

// search finds the totals of a whole table, and warns of a first or last row
// that is nearly one.
func (l *ledger) search(name string) (f finding) {
	rows := l.Find()
	f.whole = true
	for _, row := range rows {
		f.lines = append(f.lines, l.lines[row])
	}
	if l.StartsWithTotal() && !slices.Contains(rows, 0) {
		f.notes = append(f.notes, namedTotal(name, l.lines[0]))
	}
	if len(rows) > 0 || len(f.notes) > 0 || len(l.lines) == 0 {
		return f
	}
	last := len(l.lines) - 1
	for i, row := range []int{0, last} {
		share := l.Share(row, l.Sum(1-i, last+1-i), int64(last))
		if share > 0.8 && share < 1.25 || share > 0.5 && l.Labels[row] >= totals.Mention {
			f.notes = append(f.notes, suspectedTotal(name, l.lines[row]))
		}
	}
	return f
}

func suspectedTotal(name string, line int64) warning.Warning {
	return warning.SuspiciousValue.New("%s: line %d is about as large as the sum of the other rows, and was kept; "+
		"if it is a total, remove it and any subtotals, or else confirm it with %s", name, line, option.AllRows)
}

var errUnchecked = errors.New("the file cannot be searched for totals")

// audit searches the whole file, or returns the fallback if it is too long.
func (s *scanner) audit(fallback finding) (finding, error) {
	var l ledger
	_, err := s.scan(s.ctx, forSearch, func(emitted table.Batch) error {
		defer emitted.Release()
		if !l.add(emitted.(*batch), 0, emitted.Rows()) || len(l.lines)*(2+len(l.Columns)) > maxAuditCells {
			return errUnchecked
		}
		return nil
	})
	if errors.Is(err, errUnchecked) {
		return fallback, nil
	}
	return l.search(s.name), err
}

func (s *scanner) endRows() int {
	return min(len(s.batch.records), table.BlockRows, max(maxTitleRows, maxEndCells/s.width))
}

// searchHead looks at the first rows of a file that has more than one batch.
func (s *scanner) searchHead() (f finding, err error) {
	var l ledger
	s.batch.data = s.lexer.data
	if !l.add(s.batch, 0, s.endRows()) {
		return finding{}, nil
	}
	first := l.Sum(1, len(l.lines))
	switch rows := l.Find(); {
	case l.StartsWithTotal() && len(rows) <= 1 && (slices.Contains(rows, 0) || l.Share(0, first, int64(len(l.lines))) > 0.9):
		f, err = s.audit(finding{lines: l.lines[:1]})
	case l.StartsWithTotal() && len(rows) == 0:
		f, err = s.audit(finding{notes: []warning.Warning{namedTotal(s.name, l.lines[0])}})
	case len(rows) > 0:
		f, err = s.audit(finding{notes: []warning.Warning{suspectedTotal(s.name, l.lines[rows[0]])}})
	case l.Share(0, first, int64(len(l.lines))) > 0.9:
		f, err = s.audit(finding{notes: []warning.Warning{suspectedTotal(s.name, l.lines[0])}})
	}
	f.first = first
	return f, err
}

// searchTail looks at the last rows, once the footer is off. Subtotal is the
// line of one in the footer, or 0.
func (s *scanner) searchTail(subtotal int64) (finding, error) {
	var l ledger
	n := len(s.batch.records)
	if !s.headSeen {
		if !l.add(s.batch, 0, n) {
			return finding{}, nil
		}
		return l.search(s.name), nil
	}
	if n == 0 || !l.add(s.batch, n-s.endRows(), n) {
		return finding{}, nil
	}
	last, all := len(l.lines)-1, s.rows+int64(n)
	for last > 0 && l.Labels[last] == totals.Statistic {
		last--
	}
	// The rows at both ends stand for all, since a file may be sorted.
	ends := l.Sum(0, last).Plus(s.totals.first)
	var fallback finding
	if subtotal > 0 {
		fallback.notes = append(fallback.notes, warning.SuspiciousValue.New(
			"%s: line %d is a subtotal, and the file is too long to search for others; remove any", s.name, subtotal))
	} else if l.Share(last, ends, all) > leastShare {
		fallback.notes = append(fallback.notes, suspectedTotal(s.name, l.lines[last]))
	}
	hasCause := len(fallback.notes) > 0 || l.Share(last, ends, table.BlockRows) > 0.5 ||
		l.Labels[last] == totals.Mention || len(l.Find()) > 0
	if !hasCause || all*int64(2+len(l.Columns)) > maxAuditCells {
		return fallback, nil
	}
	f, err := s.audit(fallback)
	if err == nil && len(f.lines) > 0 && f.lines[0] < s.batch.records[0].line {
		err = lineError(s.name, f.lines[0], "the row holds the sums of other rows, as do %d more; "+
			"remove the subtotals, or keep every row with %s", len(f.lines)-1, option.AllRows)
	}
	return f, err
}

// dropTotals removes the totals from the first n records of the batch.
func (s *scanner) dropTotals(n int) {
	if len(s.totals.lines) == 0 {
		return
	}
	kept := slices.DeleteFunc(s.batch.records[:n], func(r record) bool {
		_, isTotal := slices.BinarySearch(s.totals.lines, r.line)
		if isTotal {
			s.sums.add(tally{1, r.line})
			if s.sums.count == 1 {
				s.firstSum = fault.Quote(string(s.lexer.data[r.start:r.end]))
			}
		}
		return isTotal
	})
	s.batch.records = append(kept, s.batch.records[n:]...)
}
