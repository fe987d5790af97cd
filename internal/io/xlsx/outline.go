package xlsx

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/io/delimited"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// maxSummaryRows is the most rows that are taken off the end for their place alone.
const maxSummaryRows = 10

// A line break inside a cell is rendered as another character, so that lines are rows.
var (
	toOneLine   = strings.NewReplacer("\r\n", "\u2028", "\n", "\u2028", "\r", "\u2028", `"`, `""`, "\x00", "")
	fromOneLine = strings.NewReplacer("\u2028", "\n")
)

// An outline says where a sheet's table is.
type outline struct {
	columns []uint16
	fields  []table.Field
	rows    []row
	notes   []warning.Warning
	// mostlyZero lists the columns whose formulas may lack their results.
	mostlyZero []uint16
}

// findOutline tells the header and the data from titles, units and totals. The
// reader of delimited text does that on a rendering of the sheet, so that a
// sheet and its CSV export give the same rows. No value comes from the rendering.
func (s *sheet) findOutline(name string, opts cell.Options) (o outline, err error) {
	if len(s.rows) == 0 {
		return o, fmt.Errorf("%s is empty; choose another with %s", name, option.Sheet)
	}
	o.columns = s.usedColumns()
	if len(o.columns)*s.rows[len(s.rows)-1].number > MaxArea {
		return o, fmt.Errorf("%s spans more than the limit of %d cells; clear stray cells far from the table, or save it as CSV", name, MaxArea)
	}
	lastFilled, err := s.fillMerged()
	if err != nil {
		return o, fmt.Errorf("%s: %w", name, err)
	}
	var summaries []int
	if !opts.AllRows {
		summaries = s.dropSummaries()
	}
	if s.uncounted {
		o.mostlyZero = s.doubtZeros()
	}
	open := func() (io.ReadCloser, error) {
		return io.NopCloser(&rendering{sheet: s, columns: o.columns, rows: s.rows, dropped: summaries}), nil
	}
	export, err := delimited.Open(name, open, 0,
		cell.Options{Delimiter: ",", Decimal: ".", Missing: opts.Missing, MissingIn: opts.MissingIn,
			Skip: opts.Skip, AllRows: opts.AllRows})
	if err != nil {
		return o, err
	}
	o.fields = make([]table.Field, len(o.columns))
	for j, field := range export.Fields() {
		o.fields[j] = table.Field{Name: fromOneLine.Replace(field.Name), Unit: field.Unit}
	}
	o.notes, err = export.Scan(context.Background(), nil, func(batch table.Batch) error {
		defer batch.Release()
		for i := range batch.Rows() {
			r := row{number: int(batch.Line(i))}
			if at, found := s.findRow(r.number); found {
				r = s.rows[at]
			}
			if _, isSummary := slices.BinarySearch(summaries, r.number); !isSummary {
				o.rows = append(o.rows, r)
			}
		}
		return nil
	})
	if len(summaries) > 0 {
		o.note(warning.RowsSkipped, "%s: skipped the rows whose formulas sum up other rows, the first on line %d "+
			"(%d in all); %s keeps them",
			name, summaries[0], len(summaries), option.AllRows)
	}
	if len(o.rows) > 0 && lastFilled >= o.rows[0].number {
		o.note(warning.MergedCells, "%s: cells that are merged over several rows gave their value to each; unmerge them if it belongs to the first row alone", name)
	}
	return o, err
}

func (o *outline) note(code warning.Code, format string, args ...any) {
	o.notes = append(o.notes, code.New(format, args...))
}

func (o *outline) noteSheets(file, chosen string, others []string) {
	if len(others) > 0 {
		o.note(warning.RowsSkipped, "%s: read the sheet %s and skipped %s; %s chooses the sheet", file, fault.Quote(chosen), fault.List(others), option.Sheet)
	}
}

// A rendering streams a sheet as CSV, a line for each row from the first.
type rendering struct {
	sheet   *sheet
	columns []uint16
	rows    []row
	dropped []int // the lines to leave blank
	line    int
	pending bytes.Buffer
}

func (r *rendering) Read(dst []byte) (int, error) {
	for r.pending.Len() < len(dst) && len(r.rows) > 0 {
		var current row
		r.line++
		if r.rows[0].number == r.line {
			current, r.rows = r.rows[0], r.rows[1:]
		}
		if len(r.dropped) > 0 && r.dropped[0] == r.line {
			r.dropped = r.dropped[1:]
			r.pending.WriteByte('\n')
			continue
		}
		line := r.pending.AvailableBuffer()
		for _, column := range r.columns {
			if e := current.at(column); e.kind == text {
				line = append(append(append(line, '"'), toOneLine.Replace(r.sheet.texts[e.text])...), '"')
			} else {
				line = r.sheet.spell(line, e)
			}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
		r.pending.Write(line)
	}
	return r.pending.Read(dst)
}
