package labelplan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/dataset/rounds"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A tableCopy writes the input with more columns: the outcome if it has none yet, each row's file if
// there are several, and each row's pick and propensity.
//
// The copy must mean what the input does. Where its cells alone cannot, its settings say the rest.
type tableCopy struct {
	table   *dataset.Table
	rows    table.RowWriter
	columns []*copiedColumn
	// lost names the columns that cannot be read.
	lost                []string
	addOutcome, addFile bool
}

func newTableCopy(t *dataset.Table, rows table.RowWriter) *tableCopy {
	c := &tableCopy{
		table: t, rows: rows, addFile: len(t.Stack.Parts) > 1,
		addOutcome: !t.Layout.Has(dataset.RoleOutcome) && t.Settings.Labels == "",
	}
	format := newCopyFormat(&t.Settings, table.DeclaresTypes(rows))
	for column, name := range t.Stack.Names {
		switch {
		case t.Stack.IsKey(column), t.Steps.IsDerived(name):
		case t.Stack.Usable(column) != nil && !t.Stack.Field(column).JSON:
			c.lost = append(c.lost, name)
		default:
			c.columns = append(c.columns, newCopiedColumn(t, column, format))
		}
	}
	return c
}

// surveyed lists the columns whose cells must all be seen before the first is written.
func (c *tableCopy) surveyed() []*copiedColumn {
	return slices.DeleteFunc(slices.Clone(c.columns), func(column *copiedColumn) bool { return !column.needsSurvey() })
}

// start writes the header, after the survey. It returns the settings under which the copy means what
// the table does, and warns of what it cannot keep.
func (c *tableCopy) start(pickName, propensityName string) (spec.Settings, []warning.Warning, error) {
	next := c.table.Settings
	next.Exclude, next.Categorical = c.surviving(next.Exclude), c.surviving(next.Categorical)
	next.MissingIn = c.missingIn()
	var fields []table.RowField
	var reread []string
	for _, column := range c.columns {
		column.decide(&next, c.table.LabelForm())
		fields = append(fields, column.fields()...)
		if !column.keepReading(&next) {
			reread = append(reread, column.name)
		}
	}
	c.groupByLabels(&next)
	if c.addOutcome {
		fields = append(fields, c.outcomeField())
	}
	if c.addFile {
		fields = append(fields, table.RowField{Name: c.fileName(), Text: true})
		next.Exclude = append(next.Exclude, c.fileName())
	}
	fields = append(fields, table.RowField{Name: pickName}, table.RowField{Name: propensityName})

	var warnings []warning.Warning
	if c.lost != nil {
		warnings = append(warnings, warning.ColumnDropped.New("the picks lack %s, which could not be read; "+
			"join the picks to the table by key to see that", fault.List(c.lost)))
	}
	if reread != nil {
		warnings = append(warnings, warning.SuspiciousValue.New("the picks keep the spelling of %s as text, which will "+
			"be read as codes and no longer as numbers; if they are codes, say so with %s, or else write the picks as CSV",
			fault.List(reread), option.Categorical))
	}
	return next, warnings, c.rows.Start(fields)
}

// surviving returns a list of columns without those that the copy lacks.
func (c *tableCopy) surviving(items []string) []string {
	stack := c.table.Stack
	columns, _ := stack.Select(items) // the layout has checked them
	var names []string
	for _, column := range columns {
		if !slices.Contains(c.lost, stack.Names[column]) {
			names = append(names, stack.Names[column])
		}
	}
	if len(names) == len(columns) {
		return slices.Clone(items)
	}
	return names
}

// outcomeField is the empty column for the labels. It is nested if other fields are.
func (c *tableCopy) outcomeField() table.RowField {
	s := &c.table.Settings
	field := table.RowField{Name: s.Outcome, Text: s.Positive != "", Source: &table.Field{}}
	if slices.ContainsFunc(c.columns, func(column *copiedColumn) bool { return column.source.Path != nil }) {
		field.Source.Path = strings.Split(s.Outcome, ".")
	}
	return field
}

// fileName is a name for the column of files that the table does not have yet.
func (c *tableCopy) fileName() string {
	name := rounds.FileName
	for n := 2; ; n++ {
		if _, taken := c.table.Stack.Lookup(name); !taken {
			return name
		}
		name = fmt.Sprint(rounds.FileName, "_", n)
	}
}

// spell returns a block's cells as they are written. Blocks may be spelled at the same time.
func (c *tableCopy) spell(b *table.Block) ([]table.Column, error) {
	cells, err := readCells(b, c.columns)
	if err != nil {
		return nil, err
	}
	var spelled []table.Column
	for k, column := range c.columns {
		spelled = append(spelled, column.spell(&cells[k])...)
	}
	if c.addOutcome {
		spelled = append(spelled, gaps(b.Rows()))
	}
	if c.addFile {
		files := gaps(b.Rows())
		files.Words = slices.Repeat([]string{c.table.Stack.Parts[b.Part].Name()}, b.Rows())
		spelled = append(spelled, files)
	}
	return spelled, nil
}

// write adds a block's rows. Those that do not count, such as rows of weight 0, get no propensity.
func (c *tableCopy) write(b *pickBlock) error {
	n := len(b.copied[0].Values)
	picks, propensities := table.Column{Values: make([]float64, n)}, gaps(n)
	for _, r := range b.rows {
		row := r.place.Row - 1 - b.first
		propensities.Values[row] = r.overall()
		if r.picked {
			picks.Values[row] = 1
		}
	}
	return c.rows.Write(append(b.copied, picks, propensities))
}

func gaps(n int) table.Column { return table.Column{Values: slices.Repeat([]float64{math.NaN()}, n)} }
