// Package totals finds the rows of a table that only sum up other rows. It goes
// by their numbers, and takes their words as a hint.
package totals

import "slices"

// A Table holds the columns of numbers, with NaN for any other cell.
type Table struct {
	Columns [][]float64
	Labels  []Label // of each row

	counts map[int]map[float32]int // of the values of some columns, in rows of data
}

const (
	// fewestTerms is how many numbers a sum needs before it means anything without a label.
	fewestTerms = 5
	// maxSections is how many subtotals a higher one is tried against.
	maxSections = 12
)

// How unlikely a match must be by chance for its row to be a total.
const (
	chanceAtAnEnd   = 0.02 // the first or last row, if none of its numbers contradicts
	chanceElsewhere = 2e-5
	chanceLabeled   = 1e-4 // shared between all the labeled rows
)

// Find lists the rows of totals, subtotals and the statistics below them, in order.
func (t *Table) Find() (rows []int) {
	found := make([]bool, len(t.Labels))
	t.findLabeled(found)
	if len(found) > 2 && t.Labels[0] == Total && !slices.Contains(t.Labels[1:], Total) {
		found[0] = true
	}
	// A total on top would spoil every sum below it, so it is looked for first.
	t.findUnlabeled(found, upward)
	t.findUnlabeled(found, downward)
	afterTotal := false
	for row, label := range t.Labels {
		isLast := len(found)-row <= maxSections && !slices.Contains(t.Labels[row:], Data)
		afterTotal = found[row] || afterTotal && label != Data && isLast
		if afterTotal {
			rows = append(rows, row)
		}
	}
	return rows
}

const (
	downward = 1
	upward   = -1
)

// walk visits the rows in one direction. Visit can compare its row with those
// passed, from the start or from an earlier total, and reports whether it is one.
func (t *Table) walk(step int, visit func(row int, best func(test) match) (isTotal bool)) {
	now := make([]tally, len(t.Columns))
	starts, row := [][]tally{slices.Clone(now)}, 0
	best := func(how test) match {
		m := t.compare(row, now, starts[len(starts)-1], how)
		for _, start := range starts[:len(starts)-1] {
			if other := t.compare(row, now, start, how); other.summed && other.beats(m) {
				m = other
			}
		}
		return m
	}
	if step == upward {
		row = len(t.Labels) - 1
	}
	for ; row >= 0 && row < len(t.Labels); row += step {
		isTotal := visit(row, best)
		if !isTotal {
			for j, column := range t.Columns {
				now[j].add(column[row])
			}
			continue
		}
		starts = append(starts, slices.Clone(now))
		if len(starts) > maxSections {
			starts = slices.Delete(starts, 1, 2)
		}
	}
}

// findLabeled tests the rows that mention a total: each by itself, and all
// together, since the subtotal of a small group proves little alone.
func (t *Table) findLabeled(found []bool) {
	if !slices.ContainsFunc(t.Labels, func(label Label) bool { return label >= Mention }) {
		return
	}
	matches := map[int]match{}
	for _, step := range []int{downward, upward} {
		t.walk(step, func(row int, best func(test) match) bool {
			if t.Labels[row] < Mention {
				return false
			}
			m := best(test{fewestTerms: 2, tries: 1, labeled: true})
			if earlier, ok := matches[row]; !ok || m.summed && m.beats(earlier) || m.chance < earlier.chance {
				matches[row] = m
			}
			return true
		})
	}
	fits := func(m match) bool { return m.chance < 0.01 || !m.contradicted }
	joint, agreeing, against := 1.0, 0, 0
	for row := range t.Labels {
		switch m, ok := matches[row]; {
		case !ok || !m.filled:
		case fits(m) && (m.summed || m.chance < 1):
			joint, agreeing = joint*m.chance, agreeing+1
		default:
			against++
		}
	}
	if against > agreeing+1 { // the word is a level, as Average is of a rating
		return
	}
	together := joint < 10*chanceLabeled && agreeing >= 4*against
	for row, m := range matches {
		found[row] = together && fits(m) || m.chance*float64(len(matches)) < chanceLabeled/maxSections
	}
}

func (t *Table) findUnlabeled(found []bool, step int) {
	end := slices.Index(found, false)
	if step == downward && end >= 0 {
		for row := end; row < len(found); row++ {
			if !found[row] && t.Labels[row] != Statistic {
				end = row
			}
		}
	}
	t.walk(step, func(row int, best func(test) match) bool {
		switch {
		case found[row]:
		case row == end:
			m := best(test{fewestTerms: fewestTerms, tries: 100})
			found[row] = m.chance < chanceElsewhere || m.chance < chanceAtAnEnd && !m.contradicted
		default:
			how := test{fewestTerms: fewestTerms, tries: float64(len(found)), unanimous: true}
			found[row] = best(how).chance < chanceElsewhere
		}
		return found[row]
	})
}

// Sums holds the sums of a run of rows, to measure another row against.
type Sums struct {
	columns []tally
	rows    int
}

// Sum adds up the rows from one position to just before another.
func (t *Table) Sum(from, to int) Sums {
	s := Sums{make([]tally, len(t.Columns)), to - from}
	for j, column := range t.Columns {
		for _, v := range column[from:to] {
			s.columns[j].add(v)
		}
	}
	return s
}

// Plus pools two runs of one table. The other may be the zero value.
func (s Sums) Plus(other Sums) Sums {
	pooled := Sums{slices.Clone(s.columns), s.rows + other.rows}
	for j, t := range other.columns {
		pooled.columns[j] = pooled.columns[j].plus(t)
	}
	return pooled
}

// Share returns how large a row is beside the sum that so many rows would have
// if they were like the run, in the column of one sign where it is largest.
func (t *Table) Share(row int, run Sums, rows int64) (share float64) {
	for j, others := range run.columns {
		v := t.Columns[j][row] / others.sum * float64(run.rows) / float64(rows)
		if others.terms >= 2*fewestTerms && others.hasOneSign() && v > share {
			share = v
		}
	}
	return share
}
