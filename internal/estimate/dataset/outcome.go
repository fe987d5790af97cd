package dataset

import (
	"math"
	"slices"

	"drss/internal/num"
	"drss/internal/random"
	"drss/internal/spec"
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
	// Categories holds the first spelling of each level by its key, if shares are asked for.
	Categories map[string]string
	// Unused counts the outcomes in files whose rows count as unlabeled.
	Unused int64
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
	for key, word := range more.Categories {
		f.noteCategory(key, word)
	}
	f.Unused += more.Unused
}

// noteCategory stops at one more than the limit.
func (f *OutcomeFacts) noteCategory(key, word string) {
	if f.Categories == nil {
		f.Categories = map[string]string{}
	}
	if _, seen := f.Categories[key]; !seen && len(f.Categories) <= spec.MaxCategories {
		f.Categories[key] = word
	}
}

func (f *OutcomeFacts) noteOther(level string) {
	const maxListed = 10
	same := func(other string) bool { return table.LevelKey(other) == table.LevelKey(level) }
	if len(f.Others) < maxListed && !slices.Contains(f.Others, level) && !slices.ContainsFunc(f.Others, same) {
		f.Others = append(f.Others, level)
	}
}

func (r *Reader) readOutcome(k int) error {
	o, y, facts, flags := r.Layout.Outcomes[k], r.Y[k], &r.Facts[k], r.Cells(RoleLabeled)
	var cells *table.Column
	var read outcomeReader
	if o.At != None {
		cells, read = &r.Columns[o.At], r.newOutcomeReader(k, r.outcomeField(k), r.Keys, facts)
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
			return r.faultAt(o.At, i, "is missing; give it on every row of the reference, or remove the column there")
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
			y[i], problem = read.value(cells, i)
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

// An outcomeReader turns the cells of an outcome into numbers.
type outcomeReader struct {
	positive string // a level's key, or ""
	shares   bool
	keys     table.KeyCache
	facts    *OutcomeFacts
	labels   table.ValueLabels
	answers  *table.Answers
}

func (t *Table) newOutcomeReader(k int, field table.Field, keys table.KeyCache, facts *OutcomeFacts) outcomeReader {
	o := outcomeReader{"", t.Settings.Shares, keys, facts, field.ValueLabels, new(field.Answers())}
	if !t.Layout.Outcomes[k].Companion {
		o.positive = LevelKeyOf(t.Settings.Positive, field)
	}
	return o
}

// categoryValue stands for a level of the outcome until all levels are known.
func categoryValue(key string) float64 { return float64(random.Text(key) >> 12) }

// value reads a cell that is not missing, or says what is wrong with it.
func (o outcomeReader) value(cells *table.Column, i int) (y float64, problem string) {
	word := cells.Word(i)
	switch {
	case o.shares:
		o.facts.noteCategory(o.keys.Key(word), word)
		return categoryValue(o.keys.Key(word)), ""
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
			"or name the event of a text outcome with " + option.Positive.String() + ", or ask for " + option.Shares.String() +
			" (for another decimal mark, use " + option.Decimal.String() + ")"
	}
	o.facts.TruthWord = word
	return y, ""
}

// MaxValue is the largest size of an outcome. It keeps fourth powers finite.
const MaxValue = 1e70
