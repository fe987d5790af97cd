package report

import (
	"slices"
	"strings"

	"drss/internal/result"
)

// Parts are the pieces of a result's table, for a page that lays them out itself.
type Parts struct {
	Title                               string
	Overall, Groups, Sensitivity, Ahead []Block
	Facts                               [][2]string // label and value
}

// A Block is a paragraph or a grid.
type Block struct {
	Text string
	Grid *Grid
}

// Split words and rounds a result as WriteResult does.
func Split(r *result.Result) Parts {
	overall, groups := byScope(r.Estimates)
	parts := Parts{
		Title: title(r), Facts: diagnosticFacts(r), Sensitivity: blocks(sensitivityBlocks(r)), Ahead: blocks(planBlocks(r, nil)),
	}
	switch {
	case r.Question.Form == result.Ranking:
		ranking := rankingBlocks(r)
		parts.Overall, parts.Groups = blocks(ranking[:2]), blocks(slices.Concat(ranking[2:], jointNote(r)))
	case len(groups) > 0:
		parts.Overall = blocks(document{estimateGrid(r, "", overall)})
		parts.Groups = blocks(slices.Concat(document{estimateGrid(r, "", groups)}, jointNote(r), testBlocks(r)))
	case len(overall) > 0:
		parts.Overall = blocks(append(document{estimateGrid(r, "", overall)}, jointNote(r)...))
	}
	return parts
}

// MethodGrid lists answers to one question, by method. Its title names the question, unless that goes without saying.
func MethodGrid(r *result.Result, entries []result.Estimate) *Grid {
	grid := comparisonGrid(r, entries)
	first := entries[0]
	title := []string{shorten(first.Outcome), quantityCell(r, first, first.Method).shown}
	grid.Title = strings.Join(slices.DeleteFunc(title, func(s string) bool { return s == "" }), ": ")
	var shown []int
	for j, name := range grid.Header {
		if name != "" && name != "Outcome" {
			shown = append(shown, j)
		}
	}
	return new(grid.pick(shown))
}

// BaselineGrids are the usual Table 1, before and after weighting.
func BaselineGrids(r *result.Result) (list []Block) {
	for after, title := range []string{"Before weighting", "After weighting"} {
		grid := Grid{Title: title, Header: []string{"Mean (SD), or share"}}
		for _, arm := range r.Data.Arms {
			grid.Header = append(grid.Header, shorten(r.Settings.Treatment)+" = "+shorten(arm.Name))
		}
		grid.Header = append(grid.Header, "Difference in SDs")
		for _, line := range r.Diagnostics.Baseline {
			c, row := []result.Comparison{line.Before, line.After}[after], []Cell{Text(shorten(line.Term))}
			for arm, mean := range c.Means {
				spread := slices.Max(line.Before.SDs) / 3
				row = append(row, figure(Round(mean, spread)+" ("+Round(c.SDs[arm], spread)+")"))
				if line.Share {
					row[len(row)-1] = figure(toPlace(100*mean, -1) + "%")
				}
			}
			grid.add(append(row, figure(toPlace(c.Difference, -2)))...)
		}
		list = append(list, Block{Grid: &grid})
	}
	return list
}

// blocks leaves out the headings.
func blocks(d document) (list []Block) {
	for _, block := range d {
		switch block := block.(type) {
		case paragraph:
			list = append(list, Block{Text: string(block)})
		case Grid:
			list = append(list, Block{Grid: &block})
		}
	}
	return list
}

// String is the cell as people see it.
func (c Cell) String() string { return c.shown }

// Numeric reports whether a column holds numbers, which align to the right.
func (g Grid) Numeric(column int) bool { return g.numeric(column) }

// Percent shows a share, and never shows a part as all or nothing.
func Percent(share float64) string { return percent(share) }

// Shorten cuts the middle out of a long name.
func Shorten(name string) string { return shorten(name) }
