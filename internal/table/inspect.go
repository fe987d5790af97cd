package table

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"drss/internal/warning"
)

// InspectOptions say how to read the columns.
type InspectOptions struct {
	Workers     int
	Categorical []string
	DateOrder   string
}

// A Profile describes each column of a table as it was read.
type Profile struct {
	Rows     int64             `json:"rows"`
	Filter   *Filter           `json:"filter,omitempty"` // set by the caller
	Columns  []ColumnProfile   `json:"columns"`
	Warnings []warning.Warning `json:"warnings"`
}

// A ColumnProfile describes one column, over all rows.
type ColumnProfile struct {
	Name string `json:"name"`
	// Type is a Kind's name, or else unreadable or mixed, with a Problem.
	Type    string `json:"type"`
	Missing int64  `json:"missing"`
	// Min, Max and Mean are over the finite values. Dates count in days.
	Min         *float64 `json:"min,omitempty"`
	Max         *float64 `json:"max,omitempty"`
	Mean        *float64 `json:"mean,omitempty"`
	First       string   `json:"first,omitempty"`
	Last        string   `json:"last,omitempty"`
	Binary      bool     `json:"binary,omitempty"`
	LooksLikeID bool     `json:"looks_like_id,omitempty"`
	// LevelCount stops at 262,144. Levels lists the commonest 20.
	LevelCount  int          `json:"level_count,omitempty"`
	Levels      []Level      `json:"levels,omitempty"`
	ValueLabels []ValueLabel `json:"value_labels,omitempty"`
	TextLabels  []TextLabel  `json:"text_labels,omitempty"`
	Problem     string       `json:"problem,omitempty"`
}

// A Level is one value of a category.
type Level struct {
	Name string `json:"name"`
	Rows int64  `json:"rows"`
}

// A ValueLabel is the name that the file gives to a number.
type ValueLabel struct {
	Value float64 `json:"value"`
	Label string  `json:"label"`
}

// A TextLabel is the name that the file gives to a code in text.
type TextLabel struct {
	Value string `json:"value"`
	Label string `json:"label"`
}

// Inspect reads every row and describes every column.
func Inspect(ctx context.Context, s *Stack, options InspectOptions) (*Profile, error) {
	categorical, err := s.Select(options.Categorical)
	if err != nil {
		return nil, err
	}
	var want []Request
	for column := range s.Names {
		if s.Usable(column) == nil {
			want = append(want, Request{Column: column, AsText: slices.Contains(categorical, column), Literal: true})
		}
	}
	profile := &Profile{Columns: make([]ColumnProfile, len(s.Names)), Warnings: []warning.Warning{}}
	watches := make([]watch, len(s.Names))
	type decoded struct {
		lines   []int64
		columns []Column
	}
	decode := func(b *Block) (decoded, error) {
		d := decoded{make([]int64, b.Rows()), make([]Column, len(want))}
		for row := range d.lines {
			d.lines[row] = b.Line(row)
		}
		return d, b.Read(want, nil, d.columns)
	}
	for part := range s.Parts {
		notes, err := Scan(ctx, s, part, want, options.Workers, func() func(*Block) (decoded, error) { return decode }, func(d decoded) error {
			for i, request := range want {
				watches[request.Column].add(part, d.lines, &d.columns[i])
			}
			profile.Rows += int64(len(d.lines))
			return nil
		})
		if err != nil {
			return nil, err
		}
		profile.Warnings = append(profile.Warnings, notes...)
	}
	for column := range s.Names {
		hints := s.Hints(column, slices.Contains(categorical, column), options.DateOrder)
		profile.Columns[column] = watches[column].profile(s, column, hints)
	}
	return profile, nil
}

// A watch follows one column through a table.
type watch struct {
	census   Census
	sequence Sequence
	numbers  extent
	infinite *BadCell
	places   map[int]place // of the cells that a problem may point to, by row
}

type place struct {
	part int
	line int64
}

type extent struct {
	low, high, sum, count float64
}

func (e *extent) add(v, times float64) {
	if e.count == 0 || v < e.low {
		e.low = v
	}
	if e.count == 0 || v > e.high {
		e.high = v
	}
	e.sum, e.count = e.sum+v*times, e.count+times
}

func (w *watch) add(part int, lines []int64, cells *Column) {
	if w.places == nil {
		w.places = map[int]place{}
	}
	first, known := w.census.rows, len(w.census.order)
	note := func(row int64) { w.places[int(row)] = place{part, lines[row-first]} }
	w.census.Add(cells)
	for _, seen := range w.census.order[known:] {
		note(seen.row)
	}
	if row := w.census.firstNumber.row; w.census.numbers > 0 && row >= first {
		note(row)
	}
	for i, v := range cells.Values {
		if !w.sequence.Settled() {
			w.sequence.Add(part, v)
		}
		if math.Abs(v) <= largest {
			w.numbers.add(v, 1)
		} else if !math.IsNaN(v) && w.infinite == nil {
			w.infinite = Type{}.ToNumbers(&Column{Values: []float64{v}})
			w.infinite.Row = int(first) + i
			note(first + int64(i))
		}
	}
}

func (w *watch) profile(s *Stack, column int, hints Hints) ColumnProfile {
	p := ColumnProfile{Name: s.Names[column], Missing: w.census.missing}
	if err := s.Usable(column); err != nil {
		p.Type, p.Problem = "unreadable", err.Error()
		return p
	}
	labels := s.Field(column).ValueLabels
	for _, value := range labels.codes() {
		p.ValueLabels = append(p.ValueLabels, ValueLabel{value, labels[value]})
	}
	texts := s.Field(column).TextLabels
	for _, code := range texts.codes() {
		p.TextLabels = append(p.TextLabels, TextLabel{code, texts[code]})
	}
	kind, bad := w.census.Type(hints)
	p.Type, p.LooksLikeID = kind.Kind.String(), s.IsRowNames(column) || LooksLikeID(&w.census, &w.sequence, hints)
	switch {
	case bad != nil:
		p.Type = "mixed"
	case kind.Kind == Category:
		p.LevelCount, p.Levels = w.census.levels()
		for _, mark := range w.census.marks {
			p.Missing -= mark.count
		}
	case kind.Kind != Empty:
		bad = cmp.Or(w.describeNumbers(kind, &p), w.infinite)
	}
	if bad != nil {
		at := w.places[bad.Row]
		p.Problem = s.Fault(at.part, at.line, column, bad).Error()
	}
	return p
}

func (w *watch) describeNumbers(kind Type, p *ColumnProfile) *BadCell {
	for _, seen := range w.census.order {
		one := Column{Values: []float64{math.NaN()}, Words: []string{seen.word}}
		if bad := kind.ToNumbers(&one); bad != nil {
			return seen.bad(bad.Problem)
		}
		w.numbers.add(one.Values[0], float64(seen.count))
	}
	if e := w.numbers; e.count > 0 {
		p.Min, p.Max, p.Mean = &e.low, &e.high, new(e.sum/e.count)
		p.Binary = kind.Kind == Number && w.census.onlyTruths()
		if kind.Kind == Date {
			p.First, p.Last = FormatDate(e.low), FormatDate(e.high)
		}
	}
	return nil
}

// levels counts a category's levels, and lists the commonest.
func (c *Census) levels() (int, []Level) {
	const listed = 20
	var levels []Level
	at := map[string]int{}
	add := func(word string, rows int64) {
		i, seen := at[LevelKey(word)]
		if !seen {
			i, at[LevelKey(word)] = len(levels), len(levels)
			levels = append(levels, Level{Name: word})
		}
		levels[i].Rows += rows
	}
	for _, seen := range slices.Concat(c.order, c.marks) {
		add(seen.word, seen.count)
	}
	for _, v := range slices.Sorted(maps.Keys(c.distinctNumbers)) {
		add(FormatNumber(v), c.distinctNumbers[v])
	}
	slices.SortStableFunc(levels, func(a, b Level) int { return cmp.Compare(b.Rows, a.Rows) })
	return len(levels), levels[:min(listed, len(levels))]
}
