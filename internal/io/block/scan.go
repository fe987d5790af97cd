package block

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// MaxColumns is the most columns that a file may have.
const MaxColumns = 100_000

// A Layout describes a part. Readers embed it, and add the method Scan.
type Layout struct {
	File    string
	Bytes   int64
	Rows    int64
	Options cell.Options
	Columns []table.Field
	Styles  []Style

	// missingCodes holds, by column, the codes whose labels --missing names.
	missingCodes map[int][]float64
}

// Name is the part's name in messages.
func (l *Layout) Name() string { return l.File }

// Fields describes the columns.
func (l *Layout) Fields() []table.Field { return l.Columns }

// Size is the size of the stored file.
func (l *Layout) Size() int64 { return l.Bytes }

// AddField adds a column.
func (l *Layout) AddField(field table.Field, style Style) error {
	if len(l.Columns) == MaxColumns {
		return fmt.Errorf("%s has more than %d columns, which is the limit; export only those you need", l.File, MaxColumns)
	}
	field.Name, field.Date = cell.Name(field.Name), style == Date
	if style == Clock && field.Storage.Type == table.Undeclared {
		field.Storage = table.Storage{Type: table.AsTimeOfDay, Unit: time.Microsecond}
	}
	if len(field.ValueLabels) > 0 && len(l.Options.Missing) > 0 {
		l.removeMissingLabels(&field)
	}
	l.Columns, l.Styles = append(l.Columns, field), append(l.Styles, style)
	return nil
}

// removeMissingLabels takes from the next column's labels those that --missing
// names, by their code or by their text.
func (l *Layout) removeMissingLabels(field *table.Field) {
	parser, kept, column := cell.NewParser(l.Options), table.ValueLabels{}, len(l.Columns)
	if l.missingCodes == nil {
		l.missingCodes = map[int][]float64{}
	}
	for code, label := range field.ValueLabels {
		switch {
		case parser.IsMissingNumber(code):
			field.AddMissingLabel(table.FormatNumber(code), label)
		case parser.NamesLabel(label):
			field.AddMissingLabel(table.FormatNumber(code), label)
			l.missingCodes[column] = append(l.missingCodes[column], code)
		default:
			kept[code] = label
		}
	}
	field.ValueLabels = kept
}

// Share is how much of the stored file a run of rows accounts for.
func (l *Layout) Share(first int64, rows int) int64 {
	upTo := func(row int64) int64 {
		high, low := bits.Mul64(uint64(l.Bytes), uint64(row))
		share, _ := bits.Div64(high, low, uint64(l.Rows))
		return int64(share)
	}
	return upTo(first+int64(rows)) - upTo(first)
}

// Readable returns an error if the column cannot be read.
func (l *Layout) Readable(column int) error {
	if field := l.Columns[column]; field.Unreadable != "" {
		return fmt.Errorf("%s, column %s cannot be read: %s; leave it out with %s", l.File, fault.Quote(field.Name), field.Unreadable, option.Exclude)
	}
	return nil
}

// Changed is the error for a file that is no longer the one that was opened.
func (l *Layout) Changed() error {
	return fmt.Errorf("%s changed while it was being read; run again when nothing is writing to it", l.File)
}

// A Scan makes the batches of one pass over a part.
type Scan struct {
	// Columns lists the part's columns that each batch holds, once each.
	Columns []int

	layout  *Layout
	markers []Marker
	singles []float64 // the codes of --missing, rounded as a float32 column has them
	next    int64
	batches sync.Pool
	parsers sync.Pool
}

// NewScan starts a pass over the given columns, less those that cannot be read.
func NewScan(layout *Layout, columns []int) *Scan {
	columns = slices.Compact(slices.Sorted(slices.Values(columns)))
	columns = slices.DeleteFunc(columns, func(j int) bool { return layout.Readable(j) != nil })
	s := &Scan{Columns: columns, layout: layout, markers: make([]Marker, len(columns))}
	s.batches.New = func() any {
		return &Batch{scan: s, Columns: make([]Column, len(columns)), notations: make([]Notation, len(columns))}
	}
	s.parsers.New = func() any { return cell.NewParser(layout.Options) }
	for _, code := range layout.Options.Missing {
		if mark, _ := layout.Options.Mark(); mark == cell.Comma {
			code = strings.Replace(code, ",", ".", 1)
		}
		if value, err := strconv.ParseFloat(strings.TrimSpace(code), 32); err == nil {
			s.singles = append(s.singles, value)
		}
	}
	return s
}

// Next returns an empty batch for the next rows, or nil after the last. The
// reader fills its columns, and then calls Seal on the batches in order.
func (s *Scan) Next() *Batch {
	if s.next >= s.layout.Rows {
		return nil
	}
	b := s.batches.Get().(*Batch)
	b.First, b.rows, b.Lines = s.next, int(min(table.BlockRows, s.layout.Rows-s.next)), b.Lines[:0]
	s.next += int64(b.rows)
	for k := range b.Columns {
		b.Columns[k].Reset()
	}
	return b
}

// Seal fixes how a filled batch reads numbers in text, and returns it.
func (s *Scan) Seal(b *Batch) *Batch {
	parser := s.parsers.Get().(*cell.Parser)
	defer s.parsers.Put(parser)
	for k := range b.Columns {
		column, marker := &b.Columns[k], &s.markers[k]
		marker.Stored = marker.Stored || slices.ContainsFunc(column.Values, func(v float64) bool { return !math.IsNaN(v) })
		if len(column.ends) > 0 {
			s.learn(marker, column, parser)
			b.notations[k] = marker.Notation()
		}
	}
	return b
}

func (s *Scan) learn(marker *Marker, column *Column, parser *cell.Parser) {
	if marker.Full() {
		return
	}
	// Once a decimal mark has been used, later cells must not overturn it.
	if marker.Notation().mark.Decimal() != 0 && marker.detector.Settled(0) {
		return
	}
	for i, value := range column.Values {
		if word := column.wordAt(i); word != "" {
			marker.Add(s.layout.Options, []byte(word))
		} else if text := column.textAt(i); math.IsNaN(value) && !parser.IsMissing(text) {
			marker.Add(s.layout.Options, text)
		}
	}
	marker.AddStored(column.Values)
}
