// Package levels finds the strings that an expression looks for and that no row has. A misspelt one
// would else change an answer in silence.
package levels

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/step/expr"
	"drss/internal/table"
	"drss/internal/warning"
)

// mostNames is how many of a column's levels are kept for suggestions.
const mostNames = 1000

// Sightings say which levels some rows had.
type Sightings struct {
	// Seen has an entry for each level that is looked for.
	Seen []bool
	// Names holds the first levels of each column, while one of its levels is unseen.
	Names map[string][]string
}

// Add takes over the sightings of later rows. Adding the same ones twice changes nothing.
func (s *Sightings) Add(later Sightings) {
	s.Seen = append(s.Seen, make([]bool, max(0, len(later.Seen)-len(s.Seen)))...)
	for k, seen := range later.Seen {
		s.Seen[k] = s.Seen[k] || seen
	}
	for column, names := range later.Names {
		for _, name := range names {
			s.addName(column, name)
		}
	}
}

func (s *Sightings) addName(column, name string) {
	if s.Names == nil {
		s.Names = map[string][]string{}
	}
	if names := s.Names[column]; len(names) < mostNames && !slices.Contains(names, name) {
		s.Names[column] = append(names, name)
	}
}

// A Watch looks for levels in the rows that are scanned, until it has seen them all.
type Watch struct {
	stack  *table.Stack
	levels []expr.Level

	mutex    sync.Mutex
	found    Sightings
	keys     table.KeyCache
	finished map[int]bool // the parts that were watched to their end
}

// NewWatch watches the stack's columns. Those with a negative number are only shown to Note.
func NewWatch(stack *table.Stack, levels []expr.Level) *Watch {
	found := Sightings{Seen: make([]bool, len(levels))}
	return &Watch{stack: stack, levels: levels, found: found, keys: table.KeyCache{}, finished: map[int]bool{}}
}

// Sightings are those of all rows so far.
func (w *Watch) Sightings() (s Sightings) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	s.Add(w.found)
	return s
}

// Note looks through cells of a column, which were read as text.
func (w *Watch) Note(column *expr.Column, cells *table.Column) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	words, keys := map[string]bool{"": true}, map[string]bool{}
	for _, word := range cells.Words {
		if words[word] {
			continue
		}
		name := column.Field.LevelName(word)
		words[word], keys[w.keys.Key(name)] = true, true
		w.found.addName(column.Name, name)
	}
	for k, level := range w.levels {
		w.found.Seen[k] = w.found.Seen[k] || level.Column == column && keys[level.Key]
	}
}

// pending lists the columns that a part must yet be searched in, and the requests for them.
func (w *Watch) pending(index int) (columns []*expr.Column, want []table.Request) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for k, level := range w.levels {
		if !w.found.Seen[k] && !w.finished[index] && level.Column.Index >= 0 && !slices.Contains(columns, level.Column) {
			columns = append(columns, level.Column)
			want = append(want, table.Request{Column: level.Column.Index, AsText: true, Literal: true})
		}
	}
	return columns, want
}

// Wrap watches the scans of the stack's part with the given index.
func (w *Watch) Wrap(index int) table.Part { return part{w.stack.Parts[index], w, index} }

type part struct {
	table.Part
	watch *Watch
	index int
}

func (p part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	w := p.watch
	_, want := w.pending(p.index)
	cells := make([]table.Column, len(want))
	want = slices.Concat(table.EveryReading(columns), w.stack.InPart(p.index, want))
	notes, err := table.ScanFor(ctx, p.Part, want, func(b table.Batch) error {
		watched, want := w.pending(p.index)
		if err := w.stack.Block(p.index, b).Read(want, nil, cells); err != nil {
			return err
		}
		for k, column := range watched {
			w.Note(column, &cells[k])
		}
		return emit(b)
	})
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.finished[p.index] = w.finished[p.index] || err == nil
	return notes, err
}

// Check refuses an unseen level that looks like a slip, or any if strict, and warns of the others.
func (w *Watch) Check(s Sightings, strict bool) (warnings []warning.Warning, err error) {
	for k, seen := range s.Seen {
		if seen {
			continue
		}
		level := w.levels[k]
		advice, isSlip := w.advise(level, s.Names[level.Column.Name])
		message := fmt.Sprintf("%s: column %s is never %s; %s", level.Title(), fault.Quote(level.Column.Name),
			fault.Quote(level.Name), advice)
		if isSlip || strict {
			return nil, fault.Usage("%s%s", message, level.Pointer())
		}
		warnings = append(warnings, warning.UnknownLevel.New("%s", message))
	}
	return num.Distinct(warnings), nil
}

// advise suggests a level. Short names, and those with digits, are alike without being slips.
func (w *Watch) advise(level expr.Level, names []string) (advice string, isSlip bool) {
	const shortest = 4
	if table.IsMissingMark(level.Name) || len(names) == 0 {
		return "test for a gap with missing(x)", true
	}
	unnamed := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		key := table.LevelKey(name)
		return slices.ContainsFunc(w.levels, func(l expr.Level) bool { return l.Column == level.Column && l.Key == key })
	})
	advice = fault.Suggest(level.Name, unnamed)
	if !strings.HasSuffix(advice, "?") {
		return "it has " + fault.List(names), false
	}
	return advice, len([]rune(level.Name)) >= shortest && !strings.ContainsFunc(level.Name, unicode.IsDigit)
}
