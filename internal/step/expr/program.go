package expr

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/table"
)

// A Program evaluates an expression. Many goroutines may use it at once.
type Program struct {
	// Inputs lists what it reads, by each Column's Index. Columns holds the column of each.
	Inputs  []table.Request
	Columns []*Column
	// Kind is that of its values: Number, Date or Category.
	Kind table.Kind
	// Levels lists the strings that it compares columns with.
	Levels []Level
	// Tested lists the columns that it asks missing() about.
	Tested []*Column
	// AsCodes lists the columns that it reads by their stored numbers, and AsTruths those read as true or false.
	AsCodes, AsTruths []*Column
	// Tolerant says that it can have a value where one of its inputs has a gap.
	Tolerant bool

	// One of these is set.
	numbers numbers
	words   words
	frames  sync.Pool
}

// A Level is a string that an expression looks for in a column.
type Level struct {
	Column *Column
	Name   string
	// Key is the table.LevelKey of the cells that match, once value labels have replaced their codes.
	Key string
	place
}

// Title names the expression that holds the level.
func (l Level) Title() string { return l.title }

// Pointer is two more lines of a message, which show the level in its expression.
func (l Level) Pointer() string { return l.pointer() }

// A Failure is a row on which an expression has no value, and no gap either.
type Failure struct {
	Row int
	// Column is nil unless one cell is at fault. Problem then continues a sentence that starts with Value.
	Column         *Column
	Value, Problem string
	place
}

// In is the error for a failure on a line of a file.
func (f *Failure) In(file string, line int64) error {
	if f.Column != nil {
		return fmt.Errorf("%w; it is read by %s%s", fault.Cell(file, line, f.Column.Name, f.Value, f.Problem), f.title,
			f.pointer())
	}
	return fmt.Errorf("%s, line %d, %s: %s%s", file, line, f.title, f.Problem, f.pointer())
}

// Eval writes the values of n rows into dst, and leaves the inputs as they are. It returns the
// first row that fails, or nil.
func (p *Program) Eval(n int, inputs []table.Column, dst *table.Column) *Failure {
	f, _ := p.frames.Get().(*frame)
	if f == nil {
		f = &frame{keys: table.KeyCache{}, parsed: map[parsedWord]float64{}}
	}
	defer p.frames.Put(f)
	f.rows, f.inputs, f.failure = n, inputs, nil
	f.arena.Reset()
	dst.Reset(n)
	if p.numbers != nil {
		for i, v := range p.numbers(f, nil) {
			dst.Values[i] = v + 0 // no negative zero
		}
		return f.failure
	}
	for i, word := range p.words(f, nil) {
		dst.Values[i] = math.NaN()
		if word != "" {
			dst.SetWord(i, word)
		}
	}
	return f.failure
}

// Spell turns the program's numbers or dates into words, in place.
func (p *Program) Spell(cells *table.Column) {
	kind, spelled := number, map[float64]string{}
	if p.Kind == table.Date {
		kind = date
	}
	for i, v := range cells.Values {
		if math.IsNaN(v) {
			continue
		}
		word, known := spelled[v]
		if !known {
			word = spell(v, kind)
			spelled[v] = word
		}
		cells.SetWord(i, word)
	}
}

func spell(v float64, k kind) string {
	const secondsPerDay = 86400
	switch {
	case k != date:
		return table.FormatNumber(v)
	case v == math.Floor(v):
		return table.FormatDate(v)
	}
	return time.Unix(int64(math.Round(v*secondsPerDay)), 0).UTC().Format(time.DateTime)
}

// numbers and words evaluate a term on a block. A gap is NaN or "". The caller must not change the result.
type (
	numbers func(f *frame, live mask) []float64
	words   func(f *frame, live mask) []string
)

// A mask is 0 on the rows whose value will go unused, and which therefore cannot fail. nil stands for all rows.
type mask []float64

func (m mask) has(row int) bool { return m == nil || m[row] != 0 }

// A frame is the memory of one evaluation.
type frame struct {
	rows    int
	inputs  []table.Column
	failure *Failure
	arena   num.Arena
	keys    table.KeyCache
	parsed  map[parsedWord]float64
}

type parsedWord struct {
	reading *reading
	word    string
}

func (f *frame) vector() []float64 { return f.arena.Take(f.rows) }

// narrow returns the live rows on which values is, or is not, v.
func (f *frame) narrow(live mask, values []float64, v float64, equal bool) mask {
	narrowed := f.vector()
	for i, own := range values {
		narrowed[i] = truth(own == v == equal)
	}
	for i, was := range live {
		narrowed[i] *= was
	}
	return narrowed
}

// reports reports whether a failure on this row would be the one to return.
func (f *frame) reports(live mask, row int) bool {
	return live.has(row) && (f.failure == nil || row < f.failure.Row)
}

// input returns the place of a column among the program's inputs.
func (p *Program) input(column *Column, asText bool) int {
	request := table.Request{Column: column.Index, AsText: asText, Literal: true}
	if !slices.Contains(p.Inputs, request) {
		p.Inputs, p.Columns = append(p.Inputs, request), append(p.Columns, column)
	}
	return slices.Index(p.Inputs, request)
}
