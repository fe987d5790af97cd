package diagnose

import (
	"math"
	"slices"

	"drss/internal/base/irls"
	"drss/internal/base/num"
)

// manyValues is the number of distinct values over which a class can be seen to thin out.
const manyValues = 8

// A tally counts rows by their class, 0 or 1.
type tally [2]float64

func (t tally) rows() float64 { return t[0] + t[1] }

func (t tally) plus(other tally) tally { return tally{t[0] + other[0], t[1] + other[1]} }

func (t tally) minus(other tally) tally { return tally{t[0] - other[0], t[1] - other[1]} }

// tallyByValue counts the classes at each distinct value, the least first.
func tallyByValue(values, classes []float64) (tallies []tally) {
	last := math.NaN()
	for _, i := range num.Ascending(values) {
		if values[i] != last {
			tallies, last = append(tallies, tally{}), values[i]
		}
		tallies[len(tallies)-1][int(classes[i])]++
	}
	return tallies
}

func sum(tallies []tally) (total tally) {
	for _, t := range tallies {
		total = total.plus(t)
	}
	return total
}

// deviance is that of one rate for all the rows.
func (t tally) deviance() (deviance float64) {
	for _, rows := range t {
		if rows > 0 {
			deviance -= 2 * rows * math.Log(rows/t.rows())
		}
	}
	return deviance
}

// bestCut finds the cut of ordered values that leaves the least deviance. It returns the number of values below the
// cut, and the share of the classes' variance that it explains, which is φ² of the two-by-two table.
func bestCut(tallies []tally) (cut int, explained float64) {
	var below tally
	total := sum(tallies)
	least := total.deviance()
	for k, t := range tallies[:len(tallies)-1] {
		below = below.plus(t)
		above := total.minus(below)
		if deviance := below.deviance() + above.deviance(); deviance < least {
			cut, least = k+1, deviance
			explained = num.Square(below[0]*above[1]-below[1]*above[0]) / (below.rows() * above.rows() * total[0] * total[1])
		}
	}
	return cut, explained
}

// trendDeviance is that of a logistic regression of the classes on the ranks of ordered values.
func trendDeviance(tallies []tally) (deviance float64) {
	n, total := len(tallies), sum(tallies)
	if min(total[0], total[1]) == 0 {
		return 0
	}
	ranks, rates, rows, below := make([]float64, n), make([]float64, n), make([]float64, n), 0.0
	for k, t := range tallies {
		ranks[k], rates[k], rows[k] = (below+t.rows()/2)/total.rows()-0.5, t[1]/t.rows(), t.rows()
		below += t.rows()
	}
	line := irls.Problem{
		Family: irls.Binomial, Columns: [][]float64{slices.Repeat([]float64{1}, n), ranks}, Y: rates, Weight: rows,
		Offset: make([]float64, n),
	}.Solve().Coefficients
	for k, t := range tallies {
		logOdds := line[0] + line[1]*ranks[k]
		for class, sign := range []float64{-1, 1} {
			if t[class] > 0 {
				deviance -= 2 * t[class] * math.Log(irls.Binomial.Mean(sign*logOdds))
			}
		}
	}
	return deviance
}

// edgeStatistic is the likelihood ratio statistic of a trend over the values within a cut, and one rate beyond it,
// against a trend over all. It is divided by any overdispersion, as where each value is that of a whole region.
func edgeStatistic(tallies, within []tally) float64 {
	trend := trendDeviance(within)
	residual := trend
	for _, t := range within {
		residual -= t.deviance()
	}
	gain := trendDeviance(tallies) - trend - sum(tallies).minus(sum(within)).deviance()
	return gain / max(1, residual/float64(len(within)))
}

// A side is the rows on one side of a cut, and total counts those on both.
type side struct{ own, total tally }

// rarer is the class that is rarer on the side than in the total.
func (s side) rarer() int { return num.Indicator[int](s.own[1]*s.total[0] < s.own[0]*s.total[1]) }

// isPure reports whether the side has next to none of its rarer class, beside the excused rows. The margin is for
// errors in the data.
func (s side) isPure(excused float64) bool {
	const minRows, strayShare = 15, 0.02
	class := s.rarer()
	return min(s.total[0], s.total[1], s.own.rows()) >= minRows &&
		s.own[class] <= excused+strayShare*min(s.total[class], s.own.rows())
}

// share is the part of its commoner class that the side holds.
func (s side) share() float64 { return s.own[1-s.rarer()] / s.total[1-s.rarer()] }

// hasEdge reports whether one class stops short at some value. Death by day 30 does so in the days survived, however
// many were lost before that day. Under a mere predictor a class thins out by degrees. So a trend that ends at the
// cut must fit far better than one that goes on. Where either side has too few values to show a trend, it is enough
// that the cut explains leastExplained.
//
// Days that are counted up to 30 make a heap at the top. It may hold the last day's events.
func hasEdge(values, classes []float64, leastExplained float64) bool {
	// A cut that is the best of many needs a likelihood ratio far above the usual ones.
	const leastDeviance, leastShare, heapFactor = 18, 0.3, 2
	tallies := tallyByValue(values, classes)
	total := sum(tallies)
	cut, explained := bestCut(tallies)
	halves := [2][]tally{tallies[:cut], tallies[cut:]}
	for half, within := range halves {
		beyond, beyondValues := side{sum(halves[1-half]), total}, len(halves[1-half])
		class, excused := beyond.rarer(), 0.0
		held := len(slices.DeleteFunc(slices.Clone(within), func(t tally) bool { return t[class] == 0 }))
		heap := half == 0 && beyondValues == 1 && held >= manyValues
		if heap {
			excused = heapFactor * total[class] / float64(held)
		}
		switch {
		case !beyond.isPure(excused) || beyond.share() < leastShare:
		case min(len(within), beyondValues) < manyValues && explained >= leastExplained:
			return true
		case (heap || beyondValues >= manyValues) && held > 1 && edgeStatistic(tallies, within) >= leastDeviance:
			return true
		}
	}
	return false
}

// splitsInTwo reports whether a cut with many values on each side explains leastExplained of the classes, and one class
// ends there.
func splitsInTwo(values, classes []float64, leastExplained float64) bool {
	tallies := tallyByValue(values, classes)
	cut, explained := bestCut(tallies)
	if min(cut, len(tallies)-cut) < manyValues || explained < leastExplained {
		return false
	}
	// Classes that do not overlap at all fit a trend as well as a cut.
	below, above := sum(tallies[:cut]), sum(tallies[cut:])
	apart := side{below, below.plus(above)}.isPure(0) && side{above, below.plus(above)}.isPure(0)
	return apart || hasEdge(values, classes, leastExplained)
}
