package dataset

import (
	"math"
	"slices"

	"drss/internal/num"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// OutcomeFacts are what all the labels together say about the outcome's type.
type OutcomeFacts struct {
	NotBinary bool
	TruthWord string // such as "yes", if there was one
	Events    int64
	// Others holds a few of the levels that are not --positive.
	Others []string
}

// Merge adds the facts of further labels.
func (f *OutcomeFacts) Merge(more OutcomeFacts) {
	f.NotBinary, f.Events = f.NotBinary || more.NotBinary, f.Events+more.Events
	if f.TruthWord == "" {
		f.TruthWord = more.TruthWord
	}
	for _, level := range more.Others {
		f.noteOther(level)
	}
}

func (f *OutcomeFacts) noteOther(level string) {
	const maxListed = 10
	same := func(other string) bool { return table.LevelKey(other) == table.LevelKey(level) }
	if len(f.Others) < maxListed && !slices.Contains(f.Others, level) && !slices.ContainsFunc(f.Others, same) {
		f.Others = append(f.Others, level)
	}
}

func (r *Reader) readOutcomes() error {
	outcome, flags := r.Cells(RoleOutcome), r.Cells(RoleLabeled)
	var read outcomeReader
	if outcome != nil {
		read = r.newOutcomeReader(r.Stack.Field(r.Layout.Want[r.Layout.At[RoleOutcome]].Column), r.Keys, &r.Facts)
	}
	for i := range r.Y {
		r.Y[i] = math.NaN()
		if flags != nil {
			counts, ok := table.Truth(flags.Text(i))
			if !ok && (!flags.Missing(i) || outcome != nil && !outcome.Missing(i)) {
				return r.Fault(RoleLabeled, i,
					"is not 0 or 1; "+option.Labeled.String()+" must say of each outcome whether it counts")
			}
			if counts == 0 {
				continue
			}
		}
		if outcome != nil && !outcome.Missing(i) {
			var problem string
			if r.Y[i], problem = read.value(outcome, i); problem != "" {
				return r.Fault(RoleOutcome, i, problem)
			}
		}
		if r.labels != nil {
			if err := r.join(i); err != nil {
				return err
			}
		}
		if y := r.Y[i]; !math.IsNaN(y) {
			r.Facts.NotBinary = r.Facts.NotBinary || y != 0 && y != 1
			r.Facts.Events += int64(num.Indicator[int](y == 1))
		} else if flags != nil {
			return r.Fault(RoleLabeled, i, "says that the row is labeled, but its outcome is missing; "+
				"give the outcome, or set this to 0")
		}
	}
	return nil
}

// An outcomeReader turns the cells of an outcome into numbers.
type outcomeReader struct {
	positive string // a level's key, or ""
	keys     table.KeyCache
	facts    *OutcomeFacts
	labels   table.ValueLabels
	answers  *table.Answers
}

func (t *Table) newOutcomeReader(field table.Field, keys table.KeyCache, facts *OutcomeFacts) outcomeReader {
	return outcomeReader{levelKeyOf(t.Settings.Positive, field), keys, facts, field.ValueLabels, new(field.Answers())}
}

// value reads a cell that is not missing, or says what is wrong with it.
func (o outcomeReader) value(cells *table.Column, i int) (y float64, problem string) {
	word := cells.Word(i)
	switch {
	case word == "" && math.Abs(cells.Values[i]) > MaxValue:
		return 0, "is infinite or too large to use; correct it, or name it with " + option.Missing.String()
	case word == "":
		return o.answers.Value(cells.Values[i])
	case o.positive != "" && o.keys.Key(word) == o.positive:
		return 1, ""
	case o.positive != "":
		o.facts.noteOther(o.labels.Name(word))
		return 0, ""
	}
	y, ok := table.Truth(o.keys.Key(word))
	if !ok {
		return 0, "is not a number; correct it, name it with " + option.Missing.String() +
			" if it marks a row without a label, " +
			"or name the event of a text outcome with " + option.Positive.String() +
			" (for another decimal mark, use " + option.Decimal.String() + ")"
	}
	o.facts.TruthWord = word
	return y, ""
}

// MaxValue is the largest size of an outcome. It keeps fourth powers finite.
const MaxValue = 1e70
