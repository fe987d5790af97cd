package report

import "drss/internal/result"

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
		Overall: blocks(document{estimateGrid(r, "", overall)}),
	}
	if len(groups) > 0 {
		parts.Groups = blocks(append(document{estimateGrid(r, "", groups)}, testBlocks(r)...))
	}
	return parts
}

// MethodGrid lists answers to one question, by method.
func MethodGrid(r *result.Result, entries []result.Estimate) *Grid {
	grid := comparisonGrid(r, entries)
	grid.Title = ""
	return &grid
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
