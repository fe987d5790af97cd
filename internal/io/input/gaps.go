package input

import (
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"drss/internal/base/fault"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// CheckMissingIn refuses a value of --missing-in whose column is in none of the parts.
func CheckMissingIn(items []string, parts []table.Part) error {
	if len(items) == 0 {
		return nil
	}
	stack, err := table.NewStack(parts)
	if err != nil {
		return err
	}
	finders := make([]func(string) (table.Place, bool), len(parts))
	for i, p := range parts {
		finders[i] = table.PlaceFinder(p.Fields())
	}
	isKnown := func(reading cell.ColumnMarks) bool {
		return slices.ContainsFunc(finders, func(find func(string) (table.Place, bool)) bool {
			_, found := find(reading.Column)
			return found
		})
	}
	for _, item := range items {
		if readings := cell.Readings(item); len(readings) > 0 && !slices.ContainsFunc(readings, isKnown) {
			name := readings[len(readings)-1].Column
			return fault.Usage("%s: %s has no column %s; %s", option.MissingIn, parts[0].Name(), fault.Quote(name),
				fault.Suggest(name, stack.Names))
		}
	}
	return nil
}

// A gappedPart turns the cells that --missing-in names into gaps, whatever the format.
type gappedPart struct {
	table.Part
	fields  []table.Field
	columns map[table.Place]*gapColumn
}

// A gapColumn holds the marks of one column.
type gapColumn struct {
	parsers sync.Pool // of *cell.Parser
	// singles are the marks as a column of 32-bit numbers stores them.
	singles []float64
	// style spells the stored dates or times that a mark may name.
	style block.Style
}

// withGaps applies --missing-in to the columns that the part has.
func withGaps(p table.Part, opts cell.Options) table.Part {
	byPlace := opts.MarksByPlace(p.Fields())
	if len(byPlace) == 0 {
		return p
	}
	out := &gappedPart{Part: p, fields: slices.Clone(p.Fields()), columns: map[table.Place]*gapColumn{}}
	for place, marks := range byPlace {
		field, own := &out.fields[place.Column], cell.Options{Decimal: opts.Decimal, Missing: marks}
		codes := removeNamedLabels(field, cell.NewParser(own))
		out.columns[place] = newGapColumn(field, own.WithMissing(codes))
	}
	return out
}

// removeNamedLabels takes from a field the labels that are named by their text
// or their code, and returns those codes.
func removeNamedLabels(field *table.Field, parser *cell.Parser) (codes []string) {
	field.ValueLabels, field.TextLabels = maps.Clone(field.ValueLabels), maps.Clone(field.TextLabels)
	field.MissingLabels = maps.Clone(field.MissingLabels)
	for code, label := range field.ValueLabels {
		if parser.IsMissingNumber(code) || parser.NamesLabel(label) {
			codes = append(codes, table.FormatNumber(code))
			delete(field.ValueLabels, code)
			field.AddMissingLabel(table.FormatNumber(code), label)
		}
	}
	for code, label := range field.TextLabels {
		if parser.NamesCell(code) || parser.NamesLabel(label) {
			codes = append(codes, code)
			delete(field.TextLabels, code)
			field.AddMissingLabel(code, label)
		}
	}
	return codes
}

func newGapColumn(field *table.Field, own cell.Options) *gapColumn {
	c := &gapColumn{}
	c.parsers.New = func() any { return cell.NewParser(own) }
	for _, mark := range own.Missing {
		if value, err := strconv.ParseFloat(strings.Replace(mark, ",", ".", 1), 32); err == nil && value != math.Trunc(value) {
			c.singles = append(c.singles, value)
		}
		if strings.Contains(mark, ":") {
			c.style = block.Clock
		}
	}
	if field.Date {
		c.style = block.Date
	}
	return c
}

func (p *gappedPart) Fields() []table.Field { return p.fields }
func (p *gappedPart) stamp() string         { return Stamp(p.Part) }

func (p *gappedPart) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.Part.Scan(ctx, columns, func(b table.Batch) error { return emit(gappedBatch{b, p}) })
}

type gappedBatch struct {
	table.Batch
	part *gappedPart
}

func (b gappedBatch) Read(want []table.Request, rows []int32, dst []table.Column) error {
	if err := b.Batch.Read(want, rows, dst); err != nil {
		return err
	}
	for i, request := range want {
		if c := b.part.columns[table.Place{Column: request.Column, Element: request.Element}]; c != nil {
			c.clear(&dst[i])
		}
	}
	return nil
}

func (c *gapColumn) clear(cells *table.Column) {
	parser := c.parsers.Get().(*cell.Parser)
	defer c.parsers.Put(parser)
	for i, value := range cells.Values {
		if !math.IsNaN(value) && c.namesNumber(value, parser) {
			cells.Values[i] = math.NaN()
		}
	}
	hasWords := false
	for i, word := range cells.Words {
		if word != "" && parser.NamesCell(word) {
			cells.Words[i] = ""
		}
		hasWords = hasWords || cells.Words[i] != ""
	}
	if !hasWords {
		cells.Words = cells.Words[:0]
	}
}

func (c *gapColumn) namesNumber(value float64, parser *cell.Parser) bool {
	// The mark 0 must not match 1970-01-01, while the mark 1900-01-01 must match.
	if c.style == block.Date {
		return parser.IsNamed(string(c.style.Append(nil, value)))
	}
	isClock := c.style == block.Clock && value >= 0 && value < 1
	return parser.IsMissingNumber(value) || slices.Contains(c.singles, value) ||
		isClock && parser.IsNamed(string(c.style.Append(nil, value)))
}
