package labelplan

import (
	"maps"
	"slices"
	"strings"

	"drss/internal/io/cell"
	"drss/internal/table"
)

// missingIn gives --missing-in the same meaning for the copy, which has no value labels and may lack a column.
func (c *tableCopy) missingIn() (items []string) {
	s := &c.table.Settings
	var fields []table.Field
	outcome := table.Field{Name: s.Outcome}
	for _, column := range c.columns {
		field := column.source
		field.Name, field.Elements = column.name, nil // an element that is used is a column of its own
		if column.isOutcome {
			outcome = field
		} else {
			fields = append(fields, field)
		}
	}
	fields = append(fields, outcome)

	ofOutcome := cell.Options{Missing: s.Missing}
	for _, item := range s.MissingIn {
		for place, marks := range (cell.Options{MissingIn: []string{item}}).MarksByPlace(fields) { // one or none
			if len(marks) == 1 && strings.Contains(marks[0], ",") { // only its label kept it from being two
				item = table.MissingInValue(fields[place.Column].Name, marks...)
			}
			items = append(items, item)
			if place.Column == len(fields)-1 {
				ofOutcome = ofOutcome.WithMissing(marks)
			}
		}
	}
	return append(items, otherSpellings(outcome, cell.NewParser(ofOutcome))...)
}

// otherSpellings names the code of each label that is named as missing, and the label of each code.
// The next outcomes may be typed as either.
func otherSpellings(outcome table.Field, named *cell.Parser) (items []string) {
	for _, code := range slices.Sorted(maps.Keys(outcome.MissingLabels)) {
		if !named.NamesCell(code) {
			items = append(items, table.MissingInValue(outcome.Name, code))
		}
		if label := outcome.MissingLabels[code]; !named.IsNamed(label) && !cell.IsNumber([]byte(label)) {
			items = append(items, table.MissingInValue(outcome.Name, label))
		}
	}
	return items
}
