package picksfile

import (
	"context"
	"iter"
	"strconv"
	"strings"

	"drss/internal/estimate/dataset"
	"drss/internal/spec/roundname"
	"drss/internal/table"
)

const none = dataset.None

// losses are what an earlier file has and the new one lacks.
type losses struct {
	// These count labels, on the rows that its last round picked and on the others.
	pickedLabels, otherLabels int64
	// notes names a filled column after its last round's, where no plan writes one.
	notes string
	// otherTable is set if a cell has another value in the new file, or a row is not there.
	otherTable bool
	// more is set for anything else, such as the cells of a column that the new file lacks.
	more bool
}

// typedLabels counts the labels that no plan can have written. A label of a row that was not picked
// may have come with another table.
func (l losses) typedLabels() int64 {
	if l.otherTable {
		return l.pickedLabels
	}
	return l.pickedLabels + l.otherLabels
}

func (l losses) losesAnything() bool { return l != losses{} }

// A comparison goes through two files row by row, with their columns matched by name.
type comparison struct {
	losses
	earlier, later *textTable
	// inLater has the new file's column for each of the earlier one's, or none.
	inLater []int
	// These are columns of the earlier file, or none. The first two are its last round's.
	pick, propensity, outcome, labeled int
	// drawn is set once a picked row has a label, and redrawn once a row's pick or propensity differs.
	drawn, redrawn bool
}

func newComparison(earlier, later *textTable, outcome, labeled string) *comparison {
	c := &comparison{earlier: earlier, later: later, pick: none, propensity: none}
	c.outcome, _ = earlier.Lookup(outcome)
	c.labeled, _ = earlier.Lookup(labeled)
	for column, name := range earlier.Names {
		same, _ := later.Lookup(name)
		c.inLater = append(c.inLater, same)
		switch {
		case roundname.Round(name, roundname.Pick) > 0:
			c.pick = column
		case roundname.Round(name, roundname.Chance) > 0:
			c.propensity = column
		}
	}
	if c.pick == none {
		c.propensity = none
	}
	return c
}

// run returns what it has found so far, also with an error.
func (c *comparison) run(ctx context.Context) (losses, error) {
	nextLater, stop := iter.Pull2(c.later.rows(ctx))
	defer stop()
	for row, err := range c.earlier.rows(ctx) {
		if err != nil {
			return c.losses, err
		}
		laterRow, err, exists := nextLater()
		if err != nil {
			return c.losses, err
		}
		c.otherTable = c.otherTable || !exists
		c.compareRow(row, laterRow)
	}
	// Labels are of no use without the propensities with which they were drawn.
	c.more = c.more || c.earlier.incomplete || c.drawn && c.redrawn
	return c.losses, nil
}

func (c *comparison) compareRow(row, laterRow []string) {
	picked := isTrue(wordAt(row, c.pick))
	labeled := wordAt(row, c.outcome) != "" && (c.labeled == none || isTrue(row[c.labeled]))
	c.drawn = c.drawn || picked && labeled
	for column, word := range row {
		laterWord := wordAt(laterRow, c.inLater[column])
		switch {
		case word == "" || sameCell(word, laterWord):
		case column == c.pick && (picked || table.LevelKey(word) == "0"), column == c.propensity && isNumber(word):
			c.redrawn = true
		case column == c.outcome && labeled && picked:
			c.pickedLabels++
		case column == c.outcome && labeled && c.pick != none && laterWord == "":
			c.otherLabels++
		case c.propensity != none && column > max(c.pick, c.propensity) && c.inLater[column] == none:
			c.notes = c.earlier.Names[column]
		case laterWord == "":
			c.more = true
		default:
			c.otherTable = true
		}
	}
}

func wordAt(row []string, column int) string {
	if column == none || row == nil {
		return ""
	}
	return row[column]
}

func isTrue(word string) bool {
	truth, _ := table.Truth(word)
	return truth == 1
}

// sameCell allows for a spreadsheet that has saved 1.50 as 1.5 or 1,5, and true as TRUE.
func sameCell(a, b string) bool {
	if a == b || table.LevelKey(a) == table.LevelKey(b) {
		return true
	}
	x, okA := parseNumber(a)
	y, okB := parseNumber(b)
	return okA && okB && x == y
}

func isNumber(word string) bool {
	_, ok := parseNumber(word)
	return ok
}

func parseNumber(word string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64)
	return x, err == nil
}
