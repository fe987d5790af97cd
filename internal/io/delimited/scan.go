package delimited

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"drss/internal/table"
	"drss/internal/warning"
)

// readBytes is small enough for fresh text to be searched while it is in cache.
const readBytes = 64 << 10

// A tally counts rows of one kind, and remembers where the first was.
type tally struct {
	count int
	line  int64
}

func (t *tally) add(other tally) {
	if t.count == 0 {
		t.line = other.line
	}
	t.count += other.count
}

// A scanner cuts a part's text into batches.
type scanner struct {
	*part
	ctx      context.Context
	text     io.Reader
	emit     func(table.Batch) error
	lexer    lexer
	splitter splitter
	batch    *batch
	passed   int64 // bytes that are no longer in the buffer, and in no batch yet
	rows     int64

	// gap holds the blank rows since the last record. They matter only if
	// another follows.
	gap                     tally
	empty, headers, swallow tally

	// seekTotals is off for the scan that serves the search itself.
	seekTotals, headSeen bool
	totals               finding
	sums                 tally
	firstSum             string
}

func (p *part) Scan(ctx context.Context, _ []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.scan(ctx, true, emit)
}

func (p *part) scan(ctx context.Context, seekTotals bool, emit func(table.Batch) error) ([]warning.Warning, error) {
	text, err := p.open()
	if err != nil {
		return nil, err
	}
	defer text.Close()
	if _, err := io.CopyN(io.Discard, text, p.bodyOffset); err != nil {
		return nil, fmt.Errorf("%s: %w", p.name, err)
	}
	s := &scanner{
		part: p, ctx: ctx, seekTotals: seekTotals, text: text, emit: emit, batch: newBatch(p), passed: p.bodyOffset,
		lexer: lexer{separator: p.separator, line: p.bodyLine}, splitter: splitter{separator: p.separator},
	}
	s.lexer.data = s.batch.data
	defer func() { s.batch.Release() }()
	for {
		r, status := s.lexer.next()
		switch status {
		case found:
			err = s.take(r)
		case needMore:
			if err = ctx.Err(); err == nil {
				err = s.fill()
			}
		case exhausted:
			return s.finish()
		default:
			err = quoteError(p.name, r.line)
		}
		if err != nil {
			return nil, err
		}
	}
}

// fill reads more text. It reads as much again as is pending, so that a long
// record is searched only a few times.
func (s *scanner) fill() error {
	l := &s.lexer
	pending := len(l.data) - l.pos
	if pending > MaxLineBytes+2 {
		return longLineError(s.name, l.line)
	}
	s.dropBlankRun()
	if len(l.data) > MaxBatchBytes {
		return lineError(s.name, l.line, "%d rows take more than the limit of %d MiB; export fewer columns",
			table.BlockRows, MaxBatchBytes>>20)
	}
	size, more := len(l.data), max(readBytes, pending)
	if cap(l.data) < size+more+slack {
		// Doubling leaves far less garbage than append's small steps.
		l.data = slices.Grow(l.data, size+more+slack)
	}
	n, err := readSome(s.text, l.data[size:size+more])
	l.data, l.final = l.data[:size+n], errors.Is(err, io.EOF)
	if l.final {
		return nil
	}
	return err
}

// readSome fills at least half of buffer, unless the text ends or fails.
func readSome(text io.Reader, buffer []byte) (n int, err error) {
	for 2*n < len(buffer) && err == nil {
		var more int
		more, err = text.Read(buffer[n:])
		n += more
	}
	return n, err
}

// dropBlankRun keeps a long run of blank rows from growing the buffer.
func (s *scanner) dropBlankRun() {
	l, kept := &s.lexer, 0
	if records := s.batch.records; len(records) > 0 {
		kept = int(records[len(records)-1].end)
	}
	if l.pos-kept > readBytes {
		s.passed += int64(l.pos - kept)
		l.data = append(l.data[:kept], l.data[l.pos:]...)
		l.seek(kept)
	}
}

// take adds a record to the batch, unless it is blank or the header again.
func (s *scanner) take(r record) error {
	data := s.lexer.data
	row := data[r.start:r.end]
	switch {
	case len(row) > MaxLineBytes:
		return longLineError(s.name, r.line)
	case s.splitter.blank(data, r) && (s.width > 1 || !r.quoted):
		if s.width == 1 || bytes.IndexByte(row, s.separator) >= 0 {
			s.gap.add(tally{1, r.line})
		}
		return nil
	case s.isHeader(row):
		s.headers.add(tally{1, r.line})
		return nil
	case s.lexer.line > r.line+1 && s.looksLikeRows(row):
		s.swallow.add(tally{1, r.line})
	}
	if s.gap.count > 0 {
		return s.closeGap(r)
	}
	s.batch.records = append(s.batch.records, r)
	if len(s.batch.records) < table.BlockRows+maxFooterRows {
		return nil
	}
	return s.cutFull()
}

// cutFull emits the first rows of a full batch, unless taking totals out has made room.
func (s *scanner) cutFull() (err error) {
	if s.seekTotals && !s.headSeen {
		s.headSeen = true
		s.totals, err = s.head.get(s.searchHead)
		if err != nil {
			return err
		}
	}
	s.dropTotals(table.BlockRows)
	if len(s.batch.records) < table.BlockRows+maxFooterRows {
		return nil
	}
	return s.cut(table.BlockRows, s.batch.records[table.BlockRows].start)
}

// closeGap takes r, which follows blank rows. In a one-column file they are
// missing cells.
func (s *scanner) closeGap(r record) error {
	gap := s.gap
	s.gap = tally{}
	s.batch.records = append(s.batch.records, r)
	if s.width > 1 {
		s.empty.add(gap)
		gap.count = 0
	}
	for i := 0; ; i++ {
		if len(s.batch.records) >= table.BlockRows+maxFooterRows {
			if err := s.cutFull(); err != nil {
				return err
			}
		}
		if i == gap.count {
			return nil
		}
		last := len(s.batch.records) - 1
		at := s.batch.records[last].start
		s.batch.records = slices.Insert(s.batch.records, last, record{start: at, end: at, line: gap.line + int64(i)})
	}
}

// isHeader knows the header where files were joined end to end, each perhaps
// with its byte-order mark.
func (s *scanner) isHeader(row []byte) bool {
	const mark = "\uFEFF"
	if len(row) == len(s.header)+len(mark) && string(row[:len(mark)]) == mark {
		row = row[len(mark):]
	}
	return bytes.Equal(row, s.header) && (s.width > 1 || !s.columns[0].wordy)
}

// looksLikeRows reports whether each line of a record would be a whole row by
// itself, as when two stray quotes enclose the rows between them.
func (s *scanner) looksLikeRows(row []byte) bool {
	for line := range bytes.FieldsFuncSeq(row, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if bytes.Count(line, []byte{s.separator}) != s.width-1 {
			return false
		}
	}
	return s.width > 1
}

// cut emits the first n records, and moves the text from the given place on,
// with its records, to a new batch.
func (s *scanner) cut(n int, from uint32) error {
	full, next, l := s.batch, newBatch(s.part), &s.lexer
	next.data = append(slices.Grow(next.data, int(from)+2*readBytes), l.data[from:]...)
	next.data = slices.Grow(next.data, slack)
	for _, r := range full.records[n:] {
		r.start, r.end = r.start-from, r.end-from
		next.records = append(next.records, r)
	}
	full.data, full.records, full.bytes = l.data, full.records[:n], s.passed+int64(from)
	s.batch, s.passed, l.data = next, 0, next.data
	s.rows += int64(n)
	l.seek(l.pos - int(from))
	return s.emit(full)
}

// finish emits the rows that are left, less any footer.
func (s *scanner) finish() ([]warning.Warning, error) {
	notes := slices.Clone(s.notes)
	s.batch.data = s.lexer.data
	footer, subtotal := s.dropFooter()
	if s.seekTotals && !s.totals.whole {
		tail, err := s.tail.get(func() (finding, error) { return s.searchTail(subtotal) })
		if err != nil {
			return nil, err
		}
		s.totals = finding{lines: slices.Concat(s.totals.lines, tail.lines), notes: slices.Concat(s.totals.notes,
			tail.notes)}
	}
	s.dropTotals(len(s.batch.records))
	notes = slices.Concat(notes, footer, s.totals.notes)
	if t := s.sums; t.count > 0 {
		notes = append(notes, skipped(s.name, "%s with the sums of other rows, the first on line %d: %s",
			counted(t.count, "row"), t.line, s.firstSum))
	}
	if len(s.batch.records) > table.BlockRows {
		if err := s.cut(table.BlockRows, s.batch.records[table.BlockRows].start); err != nil {
			return nil, err
		}
	}
	if n := len(s.batch.records); n > 0 {
		s.batch.last = true
		if err := s.cut(n, uint32(len(s.lexer.data))); err != nil {
			return nil, err
		}
	}
	if t := s.empty; t.count > 0 {
		notes = append(notes, skipped(s.name, "%s with every cell empty, the first on line %d; "+
			"to count such a row, write NA in one of its cells", counted(t.count, "row"), t.line))
	}
	if t := s.headers; t.count > 0 {
		notes = append(notes, skipped(s.name, "%s of the header, the first on line %d", counted(t.count, "repeat"), t.line))
	}
	if t := s.swallow; t.count > 0 {
		notes = append(notes, warning.SuspiciousValue.New(
			"%s: in %s, the first on line %d, quotes join lines that look like rows of their own; "+
				"if the quotes are stray, remove them", s.name, counted(t.count, "place"), t.line))
	}
	return notes, nil
}
