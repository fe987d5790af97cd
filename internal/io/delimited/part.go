// Package delimited reads CSV and its relatives. Open works out a file's layout
// from its first rows; Scan only cuts records, and all parsing is left to
// Batch.Read, which may run in parallel.
package delimited

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// Limits, well above real use, that keep a wrong file from filling memory.
const (
	MaxColumns    = 100_000
	MaxLineBytes  = 16 << 20
	MaxBatchBytes = 1 << 30
)

type part struct {
	name string
	open func() (io.ReadCloser, error)
	size int64
	layout
	readers sync.Pool // of *reader
	// What the search for totals found at either end.
	head, tail memo
}

// A layout is what the first rows tell about a file.
type layout struct {
	separator byte
	fields    []table.Field
	columns   []column
	// width is the number of fields in a row: more than len(fields) where rows
	// end in separators.
	width int
	// header is the header's line as it is written, to know it if it repeats.
	header []byte
	// The rows begin at this byte of the text, on this line.
	bodyOffset, bodyLine int64
	notes                []warning.Warning
	// totalLines has the first line of each word such as Total in the first rows.
	totalLines map[string]int64
}

// A column is how one column writes its numbers.
type column struct {
	mark cell.Mark
	// doubt is set if its numbers have two readings.
	doubt error
	// numeric and wordy say what most of its first cells were, if anything.
	numeric, wordy bool
	// dotted is set if it has words such as .go, among which .c is no mark for a gap.
	dotted bool
	// onlyWhole is set if a later 1.234 could be its first number with thousands.
	onlyWhole bool
	// A column is unsettled if its first rows showed no unit. The first number
	// that is read then sets adopted to its Mark plus one.
	unsettled bool
	adopted   atomic.Uint32
}

// Open reads the layout of a delimited file. Each call of open must give the
// whole text again, as UTF-8 without a byte-order mark.
func Open(name string, open func() (io.ReadCloser, error), size int64, opts cell.Options) (table.Part, error) {
	if _, err := opts.Mark(); err != nil {
		return nil, err
	}
	text, err := open()
	if err != nil {
		return nil, err
	}
	defer text.Close()
	s, err := takeSample(name, text, opts)
	if err != nil {
		return nil, err
	}
	p := &part{name: name, open: open, size: size}
	p.layout, err = s.layout()
	if err != nil {
		return nil, err
	}
	p.readers.New = func() any { return &reader{parser: cell.NewParser(opts)} }
	return p, nil
}

func (p *part) Name() string          { return p.name }
func (p *part) Fields() []table.Field { return p.fields }
func (p *part) Size() int64           { return p.size }

func lineError(name string, line int64, format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %s", name, line, fmt.Sprintf(format, args...))
}

func quoteError(name string, line int64) error {
	return lineError(name, line, `a quote opens a field and is not closed at the field's end; `+
		`the file may be cut short, or else remove the quote or write it as "" inside quotes`)
}

func longLineError(name string, line int64) error {
	return lineError(name, line, "the row is longer than the limit of %d MiB; check that the file is a table with one row a line",
		MaxLineBytes>>20)
}

func skipped(name, format string, args ...any) warning.Warning {
	return warning.RowsSkipped.New("%s: skipped %s", name, fmt.Sprintf(format, args...))
}

// counted gives "1 row" or "2 rows".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
