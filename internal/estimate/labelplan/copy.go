package labelplan

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"drss/internal/estimate/dataset"
	"drss/internal/fault"
	"drss/internal/result"
	"drss/internal/table"
	"drss/internal/warning"
)

// A tableCopy is the input with more columns: the outcome, if it has none yet, and each row's pick and chance.
type tableCopy struct {
	rows       table.RowWriter
	columns    []table.Request
	addOutcome bool
}

// startCopy gives the last two columns new names, and warns of any column that cannot be copied.
func startCopy(t *dataset.Table, dst *result.Result, rows table.RowWriter) (*tableCopy, error) {
	stack, c := t.Stack, &tableCopy{rows: rows, addOutcome: !t.Layout.Has(dataset.RoleOutcome) && t.Settings.Labels == ""}
	var fields []table.RowField
	var lost []string
	outcome := table.Field{}
	for column, name := range stack.Names {
		source := stack.Field(column)
		if stack.IsKey(column) || t.Steps.IsDerived(name) {
			continue
		}
		if stack.Usable(column) != nil && !source.JSON {
			lost = append(lost, name)
			continue
		}
		if stack.Unnamed(column) {
			name = ""
		}
		if source.Path != nil {
			outcome.Path = strings.Split(t.Settings.Outcome, ".")
		}
		c.columns = append(c.columns, table.Request{Column: column, AsText: true, Literal: true})
		fields = append(fields, table.RowField{Name: name, Text: true, Source: &source})
	}
	if c.addOutcome {
		fields = append(fields, table.RowField{Name: t.Settings.Outcome, Source: &outcome})
	}
	if lost != nil {
		dst.Warnings = append(dst.Warnings, warning.ColumnDropped.New("the picks lack %s, which could not be read; "+
			"join the picks to the table by key to see that", fault.List(lost)))
	}
	unused := func(name string) string {
		for _, taken := stack.Lookup(name); taken; _, taken = stack.Lookup(name) {
			name = dataset.LaterRound + name
		}
		return name
	}
	plan := dst.Plan
	plan.PickColumn, plan.ChanceColumn = unused(dataset.PickName), unused(dataset.ChanceName)
	return c, rows.Start(append(fields, table.RowField{Name: plan.PickColumn}, table.RowField{Name: plan.ChanceColumn}))
}

// write adds a block's rows. Those that do not count, such as rows of weight 0, get no chance.
func (c *tableCopy) write(b *pickBlock) error {
	n := len(b.copied[0].Values)
	gaps := func() table.Column { return table.Column{Values: slices.Repeat([]float64{math.NaN()}, n)} }
	picks, chances := table.Column{Values: make([]float64, n)}, gaps()
	for _, r := range b.rows {
		row := r.place.Row - 1 - b.first
		if chances.Values[row] = r.overall(); r.picked {
			picks.Values[row] = 1
		}
	}
	if c.addOutcome {
		b.copied = append(b.copied, gaps())
	}
	return c.rows.Write(append(b.copied, picks, chances))
}

// spellLabels puts value labels in the place of the codes that an expression knows by them.
func (c *tableCopy) spellLabels(t *dataset.Table, copied []table.Column) {
	for k, request := range c.columns {
		labels := t.Stack.Field(request.Column).ValueLabels
		if len(labels) == 0 || !t.Steps.ReadsAsText(t.Stack.Names[request.Column]) {
			continue
		}
		for i, word := range copied[k].Words {
			copied[k].Words[i] = labels.Name(word)
		}
	}
}

// copyCells keeps each cell's spelling, such as the zeros of 007, unless it is a
// number that would be read otherwise outside its file, such as 1,5 or 1.500. A column
// that the run uses as text, such as a key, holds no numbers.
func copyCells(b *table.Block, asText, used []table.Request) ([]table.Column, error) {
	want := slices.Clone(asText)
	for _, request := range asText {
		isText := b.HoldsJSON(request.Column) || slices.ContainsFunc(used, func(r table.Request) bool {
			return r.AsText && slices.Contains(b.Members(r.Column), request.Column)
		})
		want = append(want, table.Request{Column: request.Column, AsText: isText})
	}
	cells := make([]table.Column, len(want))
	if err := b.Read(want, nil, cells); err != nil {
		return nil, err
	}
	spelled, read := cells[:len(asText):len(asText)], cells[len(asText):]
	for c := range spelled {
		for i, v := range read[c].Values {
			word := spelled[c].Word(i)
			// A word that is no number at all is kept, as is a stored date's.
			plain, err := strconv.ParseFloat(word, 64)
			if word != "" && !math.IsNaN(v) && (err != nil || plain != v) && !b.StoresDate(asText[c].Column) {
				spelled[c].Values[i], spelled[c].Words[i] = v, ""
			}
		}
		b.SpellTruths(asText[c].Column, &spelled[c])
	}
	return spelled, nil
}
