package label

import (
	"math"

	"drss/internal/base/random"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A Meaning says how an outcome's cells become numbers.
type Meaning struct {
	// Positive names the level that counts as 1, or is "".
	Positive string
	// Shares says that every level is a category of its own.
	Shares bool
}

// A Reader turns the cells of an outcome into numbers.
type Reader struct {
	positive string // a level's key, or ""
	shares   bool
	keys     table.KeyCache
	facts    *Facts
	field    table.Field
	answers  *table.Answers
}

// NewReader returns a reader that notes in facts what it meets.
func NewReader(m Meaning, field table.Field, keys table.KeyCache, facts *Facts) Reader {
	return Reader{field.KeyOf(m.Positive), m.Shares, keys, facts, field, new(field.Answers())}
}

// CategoryValue stands for a level of the outcome until all levels are known.
func CategoryValue(key string) float64 { return float64(random.Text(key) >> 12) }

// Value reads a cell that is not missing, or says what is wrong with it.
func (o Reader) Value(cells *table.Column, i int) (y float64, problem string) {
	word := cells.Word(i)
	switch {
	case o.shares:
		o.facts.noteCategory(o.keys.Key(word), word)
		return CategoryValue(o.keys.Key(word)), ""
	case word == "" && math.Abs(cells.Values[i]) > MaxValue:
		return 0, "is infinite or too large to use; correct it, or name it with " + option.Missing.String()
	case word == "":
		o.facts.Doubt = max(o.facts.Doubt, o.answers.Doubt(cells.Values[i]))
		return o.answers.Value(cells.Values[i])
	case o.positive != "" && o.keys.Key(word) == o.positive:
		return 1, ""
	case o.positive != "":
		o.facts.noteOther(o.field.LevelName(word))
		return 0, ""
	}
	y, ok := table.Truth(o.keys.Key(o.answers.Word(word)))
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
