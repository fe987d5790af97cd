package cell

import (
	"encoding/csv"
	"slices"
	"strings"

	"drss/internal/table"
)

// A ColumnMarks is one reading of a value of --missing-in, COL=MARKS.
type ColumnMarks struct{ Column, Marks string }

// Readings lists the ways to split COL=MARKS, from the longest name. There may
// be several, since names and marks can hold an equals sign.
func Readings(item string) (readings []ColumnMarks) {
	for at := len(item) - 1; at > 0; at-- {
		if item[at] == '=' {
			readings = append(readings, ColumnMarks{strings.TrimSpace(item[:at]), strings.TrimSpace(item[at+1:])})
		}
	}
	return readings
}

// List splits the marks at the commas that are not within double quotes.
func (c ColumnMarks) List() []string {
	reader := csv.NewReader(strings.NewReader(c.Marks))
	reader.LazyQuotes, reader.TrimLeadingSpace, reader.FieldsPerRecord = true, true, -1
	lines, _ := reader.ReadAll() // with these settings, any text can be read
	return slices.DeleteFunc(slices.Concat(lines...), func(mark string) bool { return Name(mark) == "" })
}

// MarksByPlace returns the marks that --missing-in names among the fields of a part.
func (o Options) MarksByPlace(fields []table.Field) map[table.Place][]string {
	if len(o.MissingIn) == 0 {
		return nil
	}
	find, marks := table.PlaceFinder(fields), map[table.Place][]string{}
	for _, item := range o.MissingIn {
		for _, reading := range Readings(item) {
			if place, found := find(reading.Column); found {
				marks[place] = append(marks[place], reading.listFor(fields[place.Column])...)
				break
			}
		}
	}
	return marks
}

// listFor is List, unless the marks as a whole are one of the field's labels.
func (c ColumnMarks) listFor(field table.Field) []string {
	for _, label := range field.Labels() {
		if strings.EqualFold(label, Name(c.Marks)) && !IsNumber([]byte(label)) {
			return []string{c.Marks}
		}
	}
	return c.List()
}

// WithMissing returns the options with further marks of a missing value.
func (o Options) WithMissing(marks []string) Options {
	o.Missing = slices.Concat(o.Missing, marks)
	return o
}

// NamesCell reports whether a word is one of the options' marks, or spells a number that is.
func (p *Parser) NamesCell(word string) bool {
	if p.IsNamed(word) {
		return true
	}
	if !p.HasMissingNumbers() {
		return false
	}
	n, ok := parse([]byte(word), p.decimal)
	return ok && p.IsMissingNumber(n.value)
}

// NamesLabel reports whether the options' marks name a value label. A number stands for a code, never for a label.
func (p *Parser) NamesLabel(label string) bool {
	// The value of --missing is split at commas, and so must a label be.
	unnamed := func(piece string) bool { return !p.IsNamed(Name(piece)) }
	return (p.IsNamed(label) || !slices.ContainsFunc(strings.Split(label, ","), unnamed)) && !IsNumber([]byte(label))
}
