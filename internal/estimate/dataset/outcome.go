package dataset

import (
	"math"

	"drss/internal/base/num"
	"drss/internal/estimate/dataset/label"
	"drss/internal/spec/option"
	"drss/internal/table"
)

func (r *Reader) readOutcome(k int) error {
	o, y, facts, flags := r.Layout.Outcomes[k], r.Y[k], &r.Facts[k], r.Cells(RoleLabeled)
	var cells *table.Column
	var read label.Reader
	if o.At != None {
		cells, read = &r.Columns[o.At], label.NewReader(r.meaningOf(k), r.outcomeField(k), r.Keys, facts)
	}
	if o.Companion {
		flags = nil
	}
	unlabeled := !r.SourceOf(r.Block.Part).Labeled
	for i := range y {
		y[i] = math.NaN()
		given := cells != nil && !cells.Missing(i)
		switch {
		case unlabeled && !o.InEveryFile:
			facts.Unused += int64(num.Indicator[int](given))
			continue
		case unlabeled && !given:
			return r.faultAt(o.At, i, "is missing; give it on every row of this file, or remove the column from it")
		case flags != nil:
			counts, ok := table.Truth(flags.Text(i))
			if !ok && (!flags.Missing(i) || given) {
				return r.Fault(RoleLabeled, i,
					"is not 0 or 1; "+option.Labeled.String()+" must say of each outcome whether it counts")
			}
			if counts == 0 {
				continue
			}
		}
		if given {
			var problem string
			y[i], problem = read.Value(cells, i)
			if problem != "" {
				return r.faultAt(o.At, i, problem)
			}
		}
		if r.labels != nil {
			if err := r.join(k, i); err != nil {
				return err
			}
		}
		if !math.IsNaN(y[i]) {
			facts.NotBinary = facts.NotBinary || y[i] != 0 && y[i] != 1
			facts.Least, facts.Greatest = min(facts.Least, y[i]), max(facts.Greatest, y[i])
			facts.Events += int64(num.Indicator[int](y[i] == 1))
		} else if flags != nil {
			return r.Fault(RoleLabeled, i, "says that the row is labeled, but its outcome is missing; "+
				"give the outcome, or set this to 0")
		}
	}
	return nil
}

func (t *Table) outcomeField(k int) table.Field {
	if at := t.Layout.Outcomes[k].At; at != None {
		return t.Stack.Field(t.Layout.Want[at].Column)
	}
	return table.Field{}
}

func (t *Table) meaningOf(k int) label.Meaning {
	if t.Layout.Outcomes[k].Companion {
		return label.Meaning{Shares: t.Settings.Shares}
	}
	return label.Meaning{Positive: t.Settings.Positive, Shares: t.Settings.Shares}
}
