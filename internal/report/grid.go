package report

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/text"
)

// A Grid is a header and rows of the same length.
type Grid struct {
	Title  string // for people, so not in CSV or JSON
	Header []string
	Rows   [][]Cell
}

// A Cell is text or a number. The zero Cell is empty.
type Cell struct {
	shown   string
	exact   *float64
	numeric bool // aligned to the right, and never wrapped
}

// Text is a cell that stays text in every format.
func Text(text string) Cell { return Cell{shown: text} }

// Number is a cell that people see as shown, and CSV and JSON hold exactly. It
// is empty if value is not finite.
func Number(value float64, shown string) Cell {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Cell{}
	}
	return Cell{shown: shown, exact: &value, numeric: true}
}

// Count is a cell with a whole number.
func Count[N int | int64](n N) Cell { return Number(float64(n), text.Thousands(int64(n))) }

// figure is a cell with numbers that only people see.
func figure(shown string) Cell { return Cell{shown: shown, numeric: true} }

// optional is a cell with a number that may not exist.
func optional(value *float64) Cell {
	if value == nil {
		return Cell{}
	}
	return number(*value)
}

func number(value float64) Cell { return Number(value, significant(value, 4)) }

// WriteGrid writes a grid in any format. In JSON it is a list of objects whose
// keys are the header.
func WriteGrid(w io.Writer, style Style, grid Grid) error {
	objects := make([]map[string]any, len(grid.Rows))
	for i, row := range grid.Rows {
		objects[i] = map[string]any{}
		for j, cell := range row {
			if cell.exact != nil {
				objects[i][grid.Header[j]] = *cell.exact
			} else if cell.shown != "" {
				objects[i][grid.Header[j]] = cell.shown
			}
		}
	}
	return view{objects, grid, document{grid}}.write(w, style)
}

func (g *Grid) add(cells ...Cell) { g.Rows = append(g.Rows, cells) }

func (g Grid) numeric(column int) bool {
	return slices.ContainsFunc(g.Rows, func(row []Cell) bool { return row[column].numeric })
}

// pick returns the grid with only the given columns.
func (g Grid) pick(columns []int) Grid {
	picked := Grid{Title: g.Title, Rows: make([][]Cell, len(g.Rows))}
	for _, j := range columns {
		picked.Header = append(picked.Header, g.Header[j])
		for i, row := range g.Rows {
			picked.Rows[i] = append(picked.Rows[i], row[j])
		}
	}
	return picked
}

// compact drops the columns that are empty in every row.
func (g Grid) compact() Grid {
	var used []int
	for j := range g.Header {
		if slices.ContainsFunc(g.Rows, func(row []Cell) bool { return row[j].shown != "" }) {
			used = append(used, j)
		}
	}
	return g.pick(used)
}

func writeCSV(out *bytes.Buffer, grid Grid) {
	fields := make([]string, len(grid.Header))
	for j, name := range grid.Header {
		fields[j] = csvText(name)
	}
	out.WriteString(strings.Join(fields, ",") + "\n")
	for _, row := range grid.Rows {
		for j, cell := range row {
			if cell.exact != nil {
				fields[j] = exact(*cell.exact)
			} else {
				fields[j] = csvText(cell.shown)
			}
		}
		out.WriteString(strings.Join(fields, ",") + "\n")
	}
}

// csvText also quotes semicolons and tabs, which encoding/csv does not. Some
// spreadsheets split there, and the rest could then start a formula.
func csvText(cell string) string {
	cell = text.Guard(cell)
	if strings.ContainsAny(cell, ",;\t\"\r\n") {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}

// exact spells a number in the fewest digits that read back as it.
func exact(value float64) string {
	if value == math.Trunc(value) && math.Abs(value) < 1e15 {
		return strconv.FormatInt(int64(value), 10)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}
