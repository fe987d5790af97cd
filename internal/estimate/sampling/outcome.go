package sampling

import (
	"fmt"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/fault"
	"drss/internal/num"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

func (p *Sampler) checkOutcome(d *FitSample) error {
	facts, name := d.Sample.Outcome, fault.Quote(p.Settings.Outcome)
	d.Data.Binary = !facts.NotBinary
	switch positive := fault.Quote(p.Settings.Positive); {
	case facts.NotBinary && facts.TruthWord != "":
		return p.strayTruthWord(d)
	case d.Data.Binary && len(p.Settings.At) > 0:
		return fmt.Errorf("the outcome %s is 0 or 1, so its quantiles say nothing; use drss mean for its proportion",
			name)
	case facts.Events == 0 && len(facts.Others) > 1:
		return fault.Usage("%s %s is not a value of the outcome %s; %s", option.Positive, positive, name,
			fault.Suggest(p.Settings.Positive, facts.Others))
	case len(facts.Others) > 1:
		d.Warnings = append(d.Warnings, warning.SuspiciousValue.New("the outcome %s has more than two values: %s all "+
			"count as not %s; if one of them marks a row without a label, name it with %s", name,
			fault.List(facts.Others), positive, option.Missing))
	}
	d.warnSuspicious(p.Settings.Outcome, d.Y)
	if low, high := num.Extremes(d.Y); tooFine(low, high) {
		return errTooFine(p.Settings.Outcome)
	} else if low == high && !d.Data.Binary {
		d.Warnings = append(d.Warnings, warning.SuspiciousValue.New("the outcome %s is %s in all %s with a label, "+
			"so the interval cannot show how other rows may differ; check that this is the right column",
			name, table.FormatNumber(low), d.ofSample(len(slices.Concat(d.Labeled...)))))
	}
	if row, r, problem := d.CheckKnown(d.Data.Binary); problem != "" {
		at := p.Layout.At[r]
		return p.sampleFault(d, at, &table.BadCell{Row: row, Value: d.Sample.Kept.Columns[at].Text(row),
			Problem: problem})
	}
	return nil
}

func (p *Sampler) strayTruthWord(d *FitSample) error {
	problem := "is not a number, but other outcomes are; correct it, or name it with " + option.Missing.String()
	word := d.Sample.Outcome.TruthWord
	if cells := p.Layout.Cells(dataset.RoleOutcome, d.Sample.Kept.Columns); cells != nil {
		if row := slices.Index(cells.Words, word); row >= 0 {
			return p.sampleFault(d, p.Layout.At[dataset.RoleOutcome],
				&table.BadCell{Row: row, Value: word, Problem: problem})
		}
	}
	return fmt.Errorf("column %s: %s %s", fault.Quote(p.Settings.Outcome), fault.Quote(word), problem)
}
