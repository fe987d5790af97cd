package quantile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// A ranking is the labeled outcomes' distinct values, with their normal scores.
type ranking struct {
	// cuts holds the score that lies between each value and the next.
	values, scores, cuts []float64
	of                   []int // each labeled row's position among values
	ties                 []int
}

func rank(y []float64) (r ranking) {
	sorted := slices.Sorted(slices.Values(y))
	score := func(rank float64) float64 { return distuv.UnitNormal.Quantile((rank + 0.5) / float64(len(y)+1)) }
	for from := 0; from < len(sorted); {
		to := from + 1
		for to < len(sorted) && sorted[to] == sorted[from] {
			to++
		}
		r.values, r.scores = append(r.values, sorted[from]), append(r.scores, score(float64(from+to)/2))
		r.cuts = append(r.cuts, score(float64(to)))
		r.ties, from = append(r.ties, to-from), to
	}
	for _, v := range y {
		at, _ := slices.BinarySearch(r.values, v)
		r.of = append(r.of, at)
	}
	return r
}

// extend adds values beyond both ends, along each tail's slope against its
// normal scores, for the quantiles that no label reaches. An end that several
// labels share, such as a cost of 0, is taken to be a bound.
func (r *ranking) extend() {
	const steps, step, bound = 100, 0.05, 5
	last := len(r.values) - 1
	beyond := func(end, inner int, sign float64) (values, cuts []float64) {
		if r.ties[end] >= bound {
			return nil, nil
		}
		for i := 1.0; i <= steps; i++ {
			values = append(values, r.values[end]+sign*step*i*(r.values[end]-r.values[inner])/(r.scores[end]-r.scores[inner]))
			cuts = append(cuts, r.cuts[end]+sign*step*i)
		}
		return values, cuts
	}
	tail := max(1, last/4)
	lowValues, lowCuts := beyond(0, tail, -1)
	highValues, highCuts := beyond(last, last-tail, 1)
	slices.Reverse(lowValues)
	slices.Reverse(lowCuts)
	r.values, r.cuts = slices.Concat(lowValues, r.values, highValues), slices.Concat(lowCuts, r.cuts, highCuts)
	r.cuts[len(r.cuts)-1], r.scores, r.ties = math.Inf(1), nil, nil
	for k := range r.of {
		r.of[k] += len(lowValues)
	}
}

// cut is the score just above one of the values.
func (r *ranking) cut(value float64) float64 {
	at, _ := slices.BinarySearch(r.values, value)
	return r.cuts[at]
}

// within is the ranking of some of the labels, on the same scale. It has their values, and as many as
// spread of the others.
func (r *ranking) within(labels []int32, spread int) (own ranking) {
	places := models.Gather(r.of, labels)
	for k := range spread {
		places = append(places, k*(len(r.values)-1)/(spread-1))
	}
	slices.Sort(places)
	places = slices.Compact(places)
	for _, at := range places {
		own.values, own.cuts = append(own.values, r.values[at]), append(own.cuts, r.cuts[at])
	}
	for _, k := range labels {
		at, _ := slices.BinarySearch(places, r.of[k])
		own.of = append(own.of, at)
	}
	return own
}

// steps is the labeled rows' weighted distribution function.
func (r *ranking) steps(weights []float64) []float64 {
	heights := make([]float64, len(r.values))
	for k, at := range r.of {
		heights[at] += weights[k]
	}
	var below float64
	total := vec.Sum(weights)
	for at, weight := range heights {
		below += weight
		heights[at] = below / total
	}
	return heights
}
