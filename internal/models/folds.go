package models

import (
	"cmp"
	"slices"

	"drss/internal/base/random"
)

// Folds deals the rows into k inner folds for a learner's own tuning. Clusters
// stay whole, and the classes of binary data are each spread evenly. With
// fewer than k rows or clusters, some folds are empty.
func (d Data) Folds(k int) []int32 {
	unitOf := func(i int) int32 { return int32(i) }
	if d.Clusters != nil {
		unitOf = func(i int) int32 { return d.Clusters[i] }
	}
	units := 0
	for i := range d.Y {
		units = max(units, int(unitOf(i))+1)
	}
	const absent, plain, event = 0, 1, 2
	class := make([]uint8, units)
	for i, y := range d.Y {
		u := unitOf(i)
		class[u] = max(class[u], plain)
		if d.Binary && y == 1 {
			class[u] = event
		}
	}
	order := make([]int32, 0, units)
	for _, u := range random.New(d.Seed, uint64(k)).Perm(units) {
		if class[u] != absent {
			order = append(order, int32(u))
		}
	}
	if d.Binary {
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(class[b], class[a]) })
	}
	foldOf := make([]int32, units)
	for place, u := range order {
		foldOf[u] = int32(place % k)
	}
	folds := make([]int32, len(d.Y))
	for i := range folds {
		folds[i] = foldOf[unitOf(i)]
	}
	return folds
}
