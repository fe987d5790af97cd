package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"drss/internal/base/fault"
	"drss/internal/table"
)

// Levels lists the values of a role column, in the order of their codes.
type Levels struct{ Keys, Names []string }

// MissingLevel names the level of rows that have no value.
const MissingLevel = "(missing)"

// CompareKeys sorts numbers by value, then words, and a gap last.
func CompareKeys(a, b string) int {
	rank := func(key string) (int, float64) {
		if v, err := strconv.ParseFloat(key, 64); err == nil {
			return 0, v
		} else if key == "" {
			return 2, 0
		}
		return 1, 0
	}
	rankA, valueA := rank(a)
	rankB, valueB := rank(b)
	return cmp.Or(cmp.Compare(rankA, rankB), cmp.Compare(valueA, valueB), cmp.Compare(a, b))
}

func (t *Table) fieldOf(r Role) table.Field {
	if !t.Layout.Has(r) {
		return table.Field{}
	}
	return t.Stack.Field(t.Layout.Want[t.Layout.At[r]].Column)
}

// SortedLevels orders the levels of a role, and names them by their value
// labels where the file has those.
func (t *Table) SortedLevels(r Role, names map[string]string) Levels {
	levels := Levels{Keys: slices.SortedFunc(maps.Keys(names), CompareKeys)}
	for _, key := range levels.Keys {
		levels.Names = append(levels.Names, levelName(key, names[key], t.fieldOf(r)))
	}
	return levels
}

// levelName is a level's value label, if the file has one, and else its first spelling.
func levelName(key, spelling string, field table.Field) string {
	if v, err := strconv.ParseFloat(key, 64); err == nil && field.ValueLabels[v] != "" {
		return field.ValueLabels[v]
	}
	return cmp.Or(field.TextLabels[spelling], table.IDKey(spelling), MissingLevel)
}

func (l Levels) codes() map[string]int32 {
	codes := make(map[string]int32, len(l.Keys))
	for code, key := range l.Keys {
		codes[key] = int32(code)
	}
	return codes
}

// move puts the level at from in place to.
func (l *Levels) move(from, to int) {
	key, name := l.Keys[from], l.Names[from]
	l.Keys = slices.Insert(slices.Delete(l.Keys, from, from+1), to, key)
	l.Names = slices.Insert(slices.Delete(l.Names, from, from+1), to, name)
}

// TooMany is the error for a role column with more levels than it may have.
func (t *Table) TooMany(r Role, limit int) error {
	name := t.Stack.Names[t.Layout.Want[t.Layout.At[r]].Column]
	return fmt.Errorf("column %s has more than %d distinct values, the limit for %s; group its values first",
		fault.Quote(name), limit, t.Layout.OptionOf(r))
}
