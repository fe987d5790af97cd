package totals

import "math"

// How unlikely it must be that a row of data does as well as one that is called a total.
const (
	chanceOfOneSum   = 0.05 // beside numbers that are no sums
	chanceOfOneMean  = 0.01 // likewise
	chanceOfAllMeans = 0.2
)

// SumsUp reports whether the numbers of a row that is called a total bear the
// name out: whether they are the sums, means or counts of a run of rows. Sums
// may be somewhat out of date.
func (t *Table) SumsUp(row int, run Sums) bool {
	var sums, roughSums, others int
	bestSum, bestMean, allMeans := 1.0, 1.0, 1.0
	for j, column := range run.columns {
		v := t.Columns[j][row]
		if math.IsNaN(v) || v == 0 && column.terms == 0 {
			continue
		}
		sumChance, isSum := column.asSum(v, 1)
		meanChance, isMean := column.asMean(v)
		switch {
		case isSum:
			sums++
			bestSum = min(bestSum, sumChance)
		case isMean:
			bestMean, allMeans = min(bestMean, meanChance), allMeans*meanChance
		case column.isLong() && (isAboutOne(v/column.sum) || v == float64(run.rows)):
			roughSums++
		default:
			others++
		}
	}
	if others == 0 {
		return sums+roughSums > 0 || allMeans < chanceOfAllMeans
	}
	tries := float64(len(run.columns))
	return roughSums >= others || bestSum*tries < chanceOfOneSum || bestMean*tries < chanceOfOneMean
}

// isLong reports whether a sum is far above its usual term.
func (t tally) isLong() bool { return t.terms >= 2*fewestTerms && t.hasOneSign() }

// isAboutOne reports whether a ratio is that of a sum to one that is somewhat out of date.
func isAboutOne(ratio float64) bool { return ratio > 0.8 && ratio < 1.25 }

// doubles reports whether a value ends a run in which each is about twice the
// last, as in 1, 2, 4, 8. Any such value is close to the sum of those before it.
func (t *Table) doubles(j, row int) bool {
	const halvings, least, most = 3, 0.43, 0.57
	column := t.Columns[j]
	halves := func(step int) bool {
		for k := range halvings {
			next := row + (k+1)*step
			if next < 0 || next >= len(column) {
				return false
			}
			if ratio := column[next] / column[next-step]; !(ratio > least && ratio < most) {
				return false
			}
		}
		return true
	}
	return halves(upward) || halves(downward)
}
