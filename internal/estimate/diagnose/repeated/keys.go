package repeated

import (
	"maps"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/table"
)

// A key is a column of words or whole numbers, which could name what a row is about. It may have been left
// out of the covariates.
type key struct {
	name    string
	column  int // in the table
	dropped bool
	coded
}

// coded holds a level for each row of the sample. Every level has a row.
type coded struct {
	codes  []int32
	levels int
}

// findKeys codes numbers in their order, and words as they first appear.
func findKeys(f *estimator.Fitter) (keys []key) {
	for _, c := range f.Table.Layout.Covariates {
		cells := &f.Sample.Kept.Columns[c.At]
		k := key{name: f.Table.Stack.Names[c.Column], column: c.Column, dropped: !slices.Contains(f.Covariates.At, c.At)}
		switch {
		case len(cells.Words) > 0:
			k.coded = codeWords(cells)
		case !slices.ContainsFunc(cells.Values, func(v float64) bool { return v != math.Trunc(v) }):
			k.coded = codeNumbers(cells.Values)
		default:
			continue
		}
		keys = append(keys, k)
	}
	return append(keys, membersOfID(f)...)
}

// membersOfID codes each column of an ID that has several, such as an item, a model and a try.
func membersOfID(f *estimator.Fitter) (keys []key) {
	layout, stack := f.Table.Layout, f.Table.Stack
	at := layout.At[dataset.RoleID]
	if at == dataset.None || !stack.IsKey(layout.Want[at].Column) {
		return nil
	}
	members, ids := stack.Members(layout.Want[at].Column), make([][]string, f.Len())
	for i := range ids {
		ids[i] = table.SplitKey(f.Sample.Kept.Columns[at].Word(i))
		if len(ids[i]) != len(members) { // a row without an ID
			return nil
		}
	}
	for m, column := range members {
		codes := codeBy(len(ids), func(i int) string { return ids[i][m] })
		keys = append(keys, key{name: stack.Names[column], column: column, coded: codes})
	}
	return keys
}

func codeWords(cells *table.Column) coded {
	return codeBy(len(cells.Values), cells.Text)
}

func codeBy[T comparable](rows int, value func(i int) T) coded {
	codes, known := make([]int32, rows), map[T]int32{}
	for i := range codes {
		v := value(i)
		code, seen := known[v]
		if !seen {
			code = int32(len(known))
			known[v] = code
		}
		codes[i] = code
	}
	return coded{codes, len(known)}
}

func codeNumbers(values []float64) coded {
	c := codeBy(len(values), func(i int) float64 { return values[i] })
	ofLevel, places := make([]float64, c.levels), make([]int32, c.levels)
	for i, code := range c.codes {
		ofLevel[code] = values[i]
	}
	for place, level := range num.Ascending(ofLevel) {
		places[level] = int32(place)
	}
	for i, code := range c.codes {
		c.codes[i] = places[code]
	}
	return c
}

// within splits each level by another column. The new levels are ordered by that column, and then as before.
func (c coded) within(other []int32) coded {
	values := make([]float64, len(other))
	for i, code := range c.codes {
		values[i] = float64(other[i])*float64(c.levels) + float64(code)
	}
	return codeNumbers(values)
}

func sizesOf(codes []int32) []float64 {
	return num.SumBy(codes, slices.Repeat([]float64{1}, len(codes)))
}

// balanced reports whether most levels have one number of rows, above 1. Chance gives that to about a
// quarter of them at most.
func (c coded) balanced() bool {
	counts := map[float64]int{0: 0}
	for _, size := range sizesOf(c.codes) {
		counts[size] += num.Indicator[int](size > 1)
	}
	return 2*slices.Max(slices.Collect(maps.Values(counts))) > c.levels
}

// together reports whether most rows that repeat a level follow a row of it.
func (c coded) together() bool {
	following := 0
	for i := 1; i < len(c.codes); i++ {
		following += num.Indicator[int](c.codes[i] == c.codes[i-1])
	}
	return 2*following > len(c.codes)-c.levels
}

// numberedBy reports whether the rows of a level all but always differ in another column, where chance would
// make many pairs of them alike.
func (c coded) numberedBy(other []int32) bool {
	const leastExpected, mostShare = 20, 0.05
	pairs := func(codes []int32) float64 {
		sizes := sizesOf(codes)
		return (vec.Dot(sizes, sizes) - vec.Sum(sizes)) / 2
	}
	rows := float64(len(other))
	expected := pairs(c.codes) * pairs(other) / (rows * (rows - 1) / 2)
	return expected >= leastExpected && pairs(c.within(other).codes) <= mostShare*expected
}
