package sampling

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/dataset/label"
	"drss/internal/table"
	"drss/internal/warning"
)

// encode screens and types the columns, and turns the sample's into features.
func (p *Sampler) encode(d *FitSample, columns []dataset.Covariate) (dataset.Features, error) {
	var e dataset.Features
	var cells []table.Column
	for _, c := range columns {
		column, name := &d.Sample.Kept.Columns[c.At], p.Stack.Names[c.Column]
		var census table.Census
		census.Add(column)
		if drop, notice := p.screen(d, c, column, &census); drop {
			d.Warnings = append(d.Warnings, notice...)
			continue
		}
		hadWords := slices.ContainsFunc(column.Words, func(w string) bool { return w != "" && !table.IsMissingMark(w) })
		encoding, bad := table.Learn(name, column, &census, c.Hints)
		if bad != nil {
			return e, p.sampleFault(d, c.At, bad)
		}
		d.fillFromTable(&encoding, c.At, column.Values, hadWords)
		if encoding.Kind == table.Empty {
			return e, fmt.Errorf("column %s is empty; leave it out", fault.Quote(name))
		}
		if encoding.Kind == table.Number {
			if note, ok := encoding.Warning(&census); ok && !slices.Contains(d.Warnings, note) {
				d.Warnings = append(d.Warnings, note)
			}
			if c.Role == dataset.None {
				d.warnSuspicious(name, column.Values)
			}
			if math.Abs(encoding.Fill) < 1/label.MaxValue && tooFine(num.Extremes(column.Values)) {
				return e, errTooFine(name)
			}
		}
		e.At, e.Encodings, cells = append(e.At, c.At), append(e.Encodings, encoding), append(cells, *column)
	}
	encoder := table.NewEncoder(e.Encodings)
	x, at, bad := encoder.Encode(d.Len(), cells)
	if bad != nil {
		return e, p.sampleFault(d, e.At[at], bad)
	}
	e.X, e.Gaps = x, encoder.Gaps
	return e, nil
}

// warnSuspicious reports whether there was anything to warn of.
func (d *FitSample) warnSuspicious(column string, values []float64) bool {
	var codes []string
	rows := 0
	for _, code := range table.SuspiciousCodes(values) {
		codes, rows = append(codes, table.FormatNumber(code.Value)), rows+code.Rows
	}
	if rows > 0 {
		d.Warn(warning.SuspiciousValue, "column %s is %s in %s, far from its other values, and this was used as a "+
			"number; if it means \"missing\", add %s",
			fault.Quote(column), strings.Join(codes, " or "), d.ofSample(rows), table.MissingIn(column, codes...))
	}
	return rows > 0
}

// tooFine reports whether the powers of the values' differences would round to 0.
func tooFine(low, high float64) bool { return num.Between(high-low, 0, 1/label.MaxValue) }

func errTooFine(column string) error {
	return fmt.Errorf("the values of column %s differ by less than %g, which is too little to compute with; "+
		"rescale the column", fault.Quote(column), 1/label.MaxValue)
}

func (p *Sampler) sampleFault(d *FitSample, at int, bad *table.BadCell) error {
	kept := &d.Sample.Kept
	return p.Stack.Fault(int(kept.Part[bad.Row]), kept.Line[bad.Row], p.Layout.Want[at].Column, bad)
}
