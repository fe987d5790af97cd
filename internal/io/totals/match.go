package totals

import "math"

// A tally sums a column's values over some rows.
type tally struct {
	sum, size, squares float64 // size is the sum of absolute values
	cells, terms       int     // terms leaves out zeros
}

func (t *tally) add(v float64) {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return
	}
	t.sum, t.size, t.squares, t.cells = t.sum+v, t.size+math.Abs(v), t.squares+v*v, t.cells+1
	if v != 0 {
		t.terms++
	}
}

func (t tally) plus(more tally) tally {
	return tally{
		t.sum + more.sum, t.size + more.size, t.squares + more.squares, t.cells + more.cells, t.terms + more.terms,
	}
}

func (t tally) since(start tally) tally {
	return tally{
		t.sum - start.sum, t.size - start.size, t.squares - start.squares, t.cells - start.cells, t.terms - start.terms,
	}
}

func (t tally) hasOneSign() bool { return math.Abs(t.sum) > 0.9*t.size }

// varies reports whether the terms differ, so that their sum is no mere multiple of one.
func (t tally) varies() bool { return t.squares*float64(t.terms) > (1+1e-9)*t.size*t.size }

// lastPlace returns the place of a number's last digit that is not 0, such as 0.01 or 100.
func lastPlace(v float64) float64 {
	if v == 0 {
		return 1
	}
	place := math.Pow10(int(math.Floor(math.Log10(math.Abs(v)))))
	for range 12 {
		if digits := v / place; math.Abs(digits-math.Round(digits)) < 1e-13*math.Abs(digits) {
			break
		}
		place /= 10
	}
	return place
}

// asSum reports whether v is the sum, but for rounding, and how likely a value
// of the data is to come as close. Where signs differ, sums stay within the
// data's range and are met more often: tries says how many chances there were.
func (t tally) asSum(v, tries float64) (chance float64, ok bool) {
	miss, sum := math.Abs(v-t.sum), math.Abs(t.sum)
	if t.terms == 0 || !(miss <= max(1, 0.01*sum)) {
		return 1, false
	}
	place := lastPlace(v)
	allowed := max(1e-3*sum, place/2)
	if place < 1 { // the terms may be rounded too
		allowed = max(allowed, place*math.Sqrt(float64(t.terms)))
	} else if place > 1 {
		allowed = max(1e-3*sum, 0.5, min(place/2, 0.01*sum))
	}
	width := max(2*miss, place)
	switch {
	case miss > allowed:
		return 1, false
	case t.terms == 1:
		return 1, true
	case t.hasOneSign(): // a value that large is the largest, as one in terms+1 is
		return min(1, width/sum/float64(t.terms+1)), true
	}
	return min(1, tries*width/math.Sqrt(t.squares)), true
}

// asMean is asSum for the mean.
func (t tally) asMean(v float64) (chance float64, ok bool) {
	mean := t.sum / float64(t.cells)
	miss := math.Abs(v - mean)
	if !(miss <= max(0.5, 1e-9*t.size)) {
		return 1, false
	}
	place := min(1, lastPlace(v))
	if miss > max(0.51*place, 1e-9*math.Abs(mean)) {
		return 1, false
	}
	if variance := t.squares/float64(t.cells) - mean*mean; t.cells > 2 && variance > 1e-9*mean*mean {
		return min(1, max(place, 2*miss)/math.Sqrt(variance)), true
	}
	return 1, true
}

// A match says how well a row's numbers sum up a run of other rows.
type match struct {
	// chance is that of a row of data doing as well.
	chance float64
	// filled is set if the row has a number to compare, and summed if one is a sum.
	filled, summed bool
	// contradicted is set if some number is neither a sum, a mean nor a count.
	contradicted bool
}

func (m match) beats(other match) bool {
	if m.chance != other.chance {
		return m.chance < other.chance
	}
	return !m.contradicted && (other.contradicted || m.summed)
}

// A test is how strictly a row is compared.
type test struct {
	fewestTerms int
	tries       float64
	// labeled counts means as evidence, and unanimous gives up at a contradiction.
	labeled, unanimous bool
}

// isCommon reports whether a value recurs among a column's data, or is a small
// multiple of one that does. The digits of a price, say, would make such a match
// look closer than it is.
func (t *Table) isCommon(j int, v float64) bool {
	if t.counts == nil {
		t.counts = map[int]map[float32]int{}
	}
	if t.counts[j] == nil {
		t.counts[j] = map[float32]int{}
		for row, value := range t.Columns[j] {
			if t.Labels[row] < Mention && !math.IsNaN(value) {
				t.counts[j][float32(value)]++
			}
		}
	}
	const fewest, largestMultiple = 3, 12
	for k := 1.0; k <= largestMultiple; k++ {
		if unit := v / k; t.counts[j][float32(unit)] >= fewest && (k == 1 || unit > 1.5*lastPlace(unit)) {
			return true
		}
	}
	return false
}

func (t *Table) compare(row int, now, start []tally, how test) match {
	m, least := match{chance: 1}, 1.0
	for j, column := range t.Columns {
		v, run := column[row], now[j].since(start[j])
		if math.IsNaN(v) || v == 0 && run.terms == 0 {
			continue
		}
		chance, ok := run.asSum(v, how.tries)
		m.filled, m.summed = true, m.summed || ok
		if !ok {
			chance, ok = run.asMean(v)
			if !how.labeled || chance > 0.05 {
				chance = 1
			}
		}
		isEvidence := run.terms >= how.fewestTerms && (how.labeled || run.varies())
		if isEvidence && (chance > 0.01 && !how.labeled || chance < 1 && !t.isCommon(j, v)) {
			m.chance, least = m.chance*chance, min(least, chance)
		}
		m.contradicted = m.contradicted || !ok && v != float64(run.cells)
		if m.contradicted && how.unanimous {
			return match{chance: 1, contradicted: true}
		}
	}
	if m.contradicted { // some of many columns match by chance, so only the best counts
		m.chance = min(1, least*float64(len(t.Columns)))
	}
	return m
}
