package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
)

// A sample has sampleRows rows, or fewer if they take over sampleBytes, but at
// least minSampleRows if they fit in MaxLineBytes.
const (
	sampleRows    = 1000
	minSampleRows = 2 * maxTitleRows
	sampleBytes   = 256 << 10
)

// A sample is the start of a file.
type sample struct {
	name   string
	opts   cell.Options
	parser *cell.Parser
	// start stands after the lines that sep= and --skip account for.
	start     lexer
	separator byte
	rows      []sampleRow // those that are not blank
	width     int         // the commonest number of fields
}

type sampleRow struct {
	record
	cells [][]byte
	// afterGap is set if a blank row precedes it.
	afterGap bool
	// The next record begins here.
	nextOffset, nextLine int64
}

// cell returns a field's text, or nothing if the row is shorter.
func (r sampleRow) cell(column int) []byte {
	if column >= len(r.cells) {
		return nil
	}
	return r.cells[column]
}

func takeSample(name string, text io.Reader, opts cell.Options) (*sample, error) {
	separator, err := ParseDelimiter(opts.Delimiter)
	if err != nil {
		return nil, err
	}
	skip := 0
	if opts.Skip != nil {
		skip = *opts.Skip
		if skip < 0 {
			return nil, fault.Usage("%s is %d; it must be 0 or more", option.Skip, skip)
		}
	}
	s := &sample{name: name, opts: opts, parser: cell.NewParser(opts), start: lexer{line: 1}}
	if err := s.readHead(text, skip); err != nil {
		return nil, err
	}
	if declared := declaredSeparator(s.start.data[:s.start.lineEnd(0)]); declared != 0 {
		skip = max(skip, 1)
		if separator == 0 {
			separator = declared
		}
	}
	s.start.skipLines(skip)
	s.separator = separator
	if separator == 0 {
		s.separator = s.detectSeparator()
	}
	return s, s.splitRows()
}

func (s *sample) readHead(text io.Reader, skip int) error {
	l := &s.start
	for lines := 0; lines <= skip+sampleRows && len(l.data) <= MaxLineBytes+2; {
		size := len(l.data)
		if size >= sampleBytes && lines > skip+minSampleRows {
			break
		}
		l.data = slices.Grow(l.data, max(size, readBytes)+slack)
		n, err := readSome(text, l.data[size:size+readBytes])
		l.data = l.data[:size+n]
		l.final = errors.Is(err, io.EOF)
		if l.final {
			break
		} else if err != nil {
			return err
		}
		lines += max(bytes.Count(l.data[size:], []byte("\n")), bytes.Count(l.data[size:], []byte("\r")))
	}
	return nil
}

// records returns up to n rows that are not blank under a separator, without
// their cells, and what stopped it at which line.
func (s *sample) records(separator byte, n int) (rows []sampleRow, stop status, line int64) {
	l, cutter, gap := s.start, splitter{separator: separator}, false
	l.separator = separator
	for len(rows) < n {
		r, status := l.next()
		if status != found {
			return rows, status, r.line
		}
		if cutter.blank(l.data, r) {
			gap = true
			continue
		}
		rows = append(rows, sampleRow{record: r, afterGap: gap, nextOffset: int64(l.pos), nextLine: l.line})
		gap = false
	}
	return rows, found, l.line
}

func (s *sample) splitRows() error {
	rows, stop, line := s.records(s.separator, sampleRows)
	switch {
	case stop == badQuote:
		return quoteError(s.name, line)
	case len(rows) == 0 && stop == needMore:
		return longLineError(s.name, line)
	case len(rows) == 0 && s.opts.Skip != nil && *s.opts.Skip > 0:
		return fmt.Errorf("%s has nothing after line %d; give a smaller %s", s.name, *s.opts.Skip, option.Skip)
	case len(rows) == 0:
		return fmt.Errorf("%s is empty: it has no header and no rows; export it again", s.name)
	}
	cutter, counts := splitter{separator: s.separator}, make([]int, len(rows))
	for i := range rows {
		counts[i] = cutter.count(s.start.data, rows[i].record)
		if counts[i] > MaxColumns {
			return lineError(s.name, rows[i].line, "the row has %d fields, over the limit of %d; export fewer columns", counts[i], MaxColumns)
		}
		rows[i].cells = cutter.cells(s.start.data, rows[i].record)
	}
	s.rows = rows
	s.width, _ = commonest(counts)
	return nil
}

func (s *sample) text(row sampleRow) []byte { return s.start.data[row.start:row.end] }

// commonest returns the usual number of fields, and how many rows have it.
// Among equals the larger wins, as titles and footers are short. Rows of one
// field count only if nearly all are such.
func commonest(counts []int) (width, rows int) {
	seen := map[int]int{}
	for _, n := range counts {
		seen[n]++
		if n > 1 && (seen[n] > rows || seen[n] == rows && n > width) {
			width, rows = n, seen[n]
		}
	}
	if rows == 0 || seen[1] > rows && counts[len(counts)-1] == 1 && counts[len(counts)/2] == 1 && 3*rows < seen[1] {
		return 1, seen[1]
	}
	return width, rows
}
