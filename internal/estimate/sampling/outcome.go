package sampling

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

func (p *Sampler) checkOutcome(d *FitSample) error {
	facts, name := d.Sample.Outcomes[d.Index], fault.Quote(d.Outcome.Name)
	d.Data.Binary = !facts.NotBinary
	if facts.Doubt != "" {
		d.Warn(warning.SuspiciousValue, "the outcome %s has the code %s", name, facts.Doubt)
	}
	switch positive := fault.Quote(p.Settings.Positive); {
	case p.Settings.Shares && len(facts.Categories) < 2:
		return fmt.Errorf("the outcome %s is %s in every labeled row, so there are no shares to estimate; name that "+
			"level with %s in place of %s", name, fault.List(d.Coding.Categories.Names), option.Positive, option.Shares)
	case p.Settings.Shares:
		return nil
	case facts.NotBinary && facts.TruthWord != "":
		return p.strayTruthWord(d)
	case facts.Events == 0 && len(facts.Others) > 1:
		return fault.Usage("%s %s is not a value of the outcome %s; %s", option.Positive, positive, name,
			fault.Suggest(p.Settings.Positive, facts.Others))
	case len(facts.Others) > 1:
		d.Warnings = append(d.Warnings, warning.SuspiciousValue.New("the outcome %s has more than two values: %s all "+
			"count as not %s; if one of them marks a row without a label, name it with %s", name,
			fault.List(facts.Others), positive, option.MissingIn))
	}
	if !d.warnSuspicious(d.Outcome.Name, d.Y) {
		p.warnDwarfing(d)
	}
	if low, high := num.Extremes(d.Y); tooFine(low, high) {
		return errTooFine(d.Outcome.Name)
	} else if low == high && !d.Data.Binary && facts.Greatest-facts.Least == math.Abs(low) {
		d.Warnings = append(d.Warnings, warning.SuspiciousValue.New("the outcome %s is %s in all %s with a label, "+
			"so the interval cannot show how other rows may differ; check that this is the right column",
			name, table.FormatNumber(low), d.ofSample(len(slices.Concat(d.Labeled...)))))
	}
	return nil
}

// warnDwarfing finds an outcome many times further from the median than any other. Even a
// Pareto tail with no variance gives that to under one table in a hundred.
func (p *Sampler) warnDwarfing(d *FitSample) {
	labeled := slices.Concat(d.Labeled...)
	median := num.Median(models.Gather(d.Y, labeled))
	var furthest, next float64
	row, apart := 0, 0
	for _, i := range labeled {
		distance := math.Abs(d.Y[i] - median)
		apart += num.Indicator[int](distance > 0)
		next = max(next, min(distance, furthest))
		if distance > furthest {
			furthest, row = distance, int(i)
		}
	}
	if kept := &d.Sample.Kept; apart >= spec.MinLabels && furthest > p.Tuning.DwarfingFactor*next {
		d.Warn(warning.SuspiciousValue, "the outcome %s is %s on line %d of %s, which is %.0f times as far from the median "+
			"as any other label; it was used, so the answer rests on it; check that row",
			fault.Quote(d.Outcome.Name), table.FormatNumber(d.Y[row]), kept.Line[row],
			p.Stack.Parts[kept.Part[row]].Name(), furthest/next)
	}
}

func (p *Sampler) checkKnown(d *FitSample) error {
	asItIs := d.PredictionFeature == dataset.None || p.Settings.Method != spec.Calibrated
	d.PredictsProbabilities = d.Data.Binary && asItIs && !d.Known
	if row, r, problem := d.CheckKnown(d.PredictsProbabilities); problem != "" {
		at := p.Layout.At[r]
		return p.sampleFault(d, at, &table.BadCell{Row: row, Value: d.Sample.Kept.Columns[at].Text(row),
			Problem: problem})
	}
	return nil
}

func (p *Sampler) strayTruthWord(d *FitSample) error {
	problem := "is not a number, but other outcomes are; correct it, or name it with " + option.Missing.String()
	word := d.Sample.Outcomes[d.Index].TruthWord
	if at := d.Outcome.At; at != dataset.None {
		if row := slices.Index(d.Sample.Kept.Columns[at].Words, word); row >= 0 {
			return p.sampleFault(d, at, &table.BadCell{Row: row, Value: word, Problem: problem})
		}
	}
	return fmt.Errorf("column %s: %s %s", fault.Quote(d.Outcome.Name), fault.Quote(word), problem)
}
