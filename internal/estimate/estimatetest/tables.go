// Package estimatetest makes small tables, asks questions of them, and checks the answers. It is for the
// tests of the core and of each question.
package estimatetest

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"drss/internal/base/random"
	"drss/internal/models"
	"drss/internal/table"
)

// Dice draw the cells of a table.
type Dice struct{ *rand.Rand }

// NewDice returns dice that follow from the seed.
func NewDice(seed uint64) Dice { return Dice{random.New(seed)} }

// Normal is a standard normal draw.
func (d Dice) Normal() float64 { return d.NormFloat64() }

// Flip is 1 with the given log-odds, and else 0.
func (d Dice) Flip(logOdds float64) float64 {
	if d.Float64() < models.Logistic(logOdds) {
		return 1
	}
	return 0
}

// Label keeps y with the given log-odds, and else gives a gap.
func (d Dice) Label(y, logOdds float64) float64 {
	if d.Flip(logOdds) == 0 {
		return math.NaN()
	}
	return y
}

// Build makes a table whose cells are numbers or words. NaN is a gap. Spaces separate the header's names.
func Build(header string, rows int, row func(i int) []any) *table.InMemory {
	part := &table.InMemory{Title: "study.csv"}
	for name := range strings.FieldsSeq(header) {
		part.Header = append(part.Header, table.Field{Name: name})
		part.Columns = append(part.Columns, table.Column{Values: make([]float64, rows)})
	}
	for i := range rows {
		for c, cell := range row(i) {
			SetCell(&part.Columns[c], i, cell)
		}
	}
	return part
}

// SetCell writes a word, an int or a float64 into row i.
func SetCell(c *table.Column, i int, cell any) {
	if len(c.Words) > 0 {
		c.Words[i] = ""
	}
	switch cell := cell.(type) {
	case string:
		c.SetWord(i, cell)
	case int:
		c.Values[i] = float64(cell)
	default:
		c.Values[i] = cell.(float64)
	}
}

// Position is the place of a column, or -1.
func Position(part *table.InMemory, name string) int {
	return slices.IndexFunc(part.Header, func(f table.Field) bool { return f.Name == name })
}

// Column returns a column's cells.
func Column(part *table.InMemory, name string) *table.Column {
	return &part.Columns[Position(part, name)]
}

// Values returns a column's numbers.
func Values(part *table.InMemory, name string) []float64 { return Column(part, name).Values }

// RowsOf copies the rows that keep accepts.
func RowsOf(part *table.InMemory, keep func(i int) bool) *table.InMemory {
	copied := &table.InMemory{Title: part.Title, Header: slices.Clone(part.Header)}
	copied.Columns = make([]table.Column, len(part.Columns))
	for i := range int(part.Size()) {
		if !keep(i) {
			continue
		}
		for c := range part.Columns {
			copied.Columns[c].Append(&part.Columns[c], i)
		}
	}
	return copied
}

// With returns a copy of the table with a column replaced or added.
func With(part *table.InMemory, name string, cell func(i int) any) *table.InMemory {
	made := Build(name, int(part.Size()), func(i int) []any { return []any{cell(i)} })
	copied := &table.InMemory{Title: part.Title, Header: slices.Clone(part.Header), Columns: slices.Clone(part.Columns)}
	if at := Position(part, name); at >= 0 {
		copied.Columns[at] = made.Columns[0]
	} else {
		copied.Header, copied.Columns = append(copied.Header, made.Header[0]), append(copied.Columns, made.Columns[0])
	}
	return copied
}

// WithCell returns a copy of the table with one cell replaced.
func WithCell(part *table.InMemory, name string, row int, cell any) *table.InMemory {
	copied := RowsOf(part, func(int) bool { return true })
	SetCell(Column(copied, name), row, cell)
	return copied
}

// Selective has a mean of 1, and labels that favour rows with a high outcome.
func Selective(seed uint64, rows int, logOdds float64) *table.InMemory {
	d := NewDice(seed)
	return Build("y x1 x2", rows, func(int) []any {
		x1, x2 := d.Normal(), d.Normal()
		return []any{d.Label(1+x1+0.5*x2+d.Normal(), logOdds+0.7*x1), x1, x2}
	})
}

// Trial has a confounded treatment whose effect is 1 + x2/2.
func Trial(seed uint64, rows int, logOdds float64) *table.InMemory {
	d := NewDice(seed)
	return Build("y t x1 x2", rows, func(int) []any {
		x1, x2 := d.Normal(), d.Normal()
		t := d.Flip(logOdds + 0.7*x1)
		return []any{x1 + t*(1+0.5*x2) + d.Normal(), t, x1, x2}
	})
}

// IsNumber reports whether a cell is no gap.
func IsNumber(v float64) bool { return !math.IsNaN(v) }

// Indicator is 1 if the condition holds, and else 0.
func Indicator(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Graded has every outcome: each of 200 items under the models a, b and c.
func Graded() *table.InMemory {
	d, difficulty := NewDice(5), 0.0
	return Build("y size right said level model item b", 600, func(i int) []any {
		if i%3 == 0 {
			difficulty = d.Normal()
		}
		y := 5 + difficulty + []float64{0, 1, 0.05}[i%3] + 0.5*d.Normal()
		right := d.Flip(difficulty)
		return []any{
			y, 3 + d.Float64(), right, d.Flip(3*right - 1.5), []string{"low", "middle", "high"}[d.IntN(3)],
			"abc"[i%3 : i%3+1], i / 3, i % 3 % 2,
		}
	})
}

// Where lists a column's values in the rows that keep accepts.
func Where(part *table.InMemory, name string, keep func(i int) bool) []float64 {
	return Values(RowsOf(part, keep), name)
}
