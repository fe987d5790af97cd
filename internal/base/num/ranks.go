package num

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Ranks gives each value its rank from 0 to 1. Ties share their middle rank.
func Ranks(values []float64) []float64 {
	order, ranks := Ascending(values), make([]float64, len(values))
	for from, to := 0, 0; from < len(order); from = to {
		to++
		for to < len(order) && values[order[to]] == values[order[from]] {
			to++
		}
		for _, i := range order[from:to] {
			ranks[i] = float64(from+to) / float64(2*len(order))
		}
	}
	return ranks
}

// RankCorrelation is Spearman's. It is NaN if either list is constant.
func RankCorrelation(x, y []float64) float64 { return stat.Correlation(Ranks(x), Ranks(y), nil) }

// AUC is the chance that a value of a marked row exceeds one of another row, where a tie
// counts as half (Hanley and McNeil, 1982).
func AUC(values []float64, marked []bool) float64 {
	var sums, counts [2]float64
	for i, rank := range Ranks(values) {
		sums[Indicator[int](marked[i])] += rank
		counts[Indicator[int](marked[i])]++
	}
	return 0.5 + sums[1]/counts[1] - sums[0]/counts[0]
}

// Ascending orders the rows by their values, the least first.
func Ascending(values []float64) []int32 {
	type ranked struct {
		value float64
		row   int32
	}
	ranks := make([]ranked, len(values))
	for i, v := range values {
		ranks[i] = ranked{v, int32(i)}
	}
	slices.SortFunc(ranks, func(a, b ranked) int { return cmp.Or(cmp.Compare(a.value, b.value), int(a.row-b.row)) })
	order := make([]int32, len(ranks))
	for i, r := range ranks {
		order[i] = r.row
	}
	return order
}

// NormalScores are the standard normal quantiles of the values' ranks.
func NormalScores(values []float64) []float64 {
	scores := Ranks(values)
	for i, rank := range scores {
		scores[i] = distuv.UnitNormal.Quantile(rank)
	}
	return scores
}
