package trees

import (
	"cmp"
	"slices"

	"drss/internal/models"
)

const (
	// flaggedLevels is how many of a category's levels get a 0/1 column.
	flaggedLevels = 8
	innerFolds    = 5
)

// addCategory gives the commonest levels a 0/1 column each. If that leaves
// levels that cannot be told apart, it adds a column of the levels' mean outcomes.
func (b *binned) addCategory(d models.Data, j, limit int) {
	feature := d.X.Features[j]
	counts := make([]int32, feature.Levels)
	var seen []int32
	for _, code := range feature.Codes {
		counts[code]++
		if counts[code] == 1 {
			seen = append(seen, code)
		}
	}
	slices.SortFunc(seen, func(a, b int32) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) })
	table := func(binOf func(level int32) uint8) []uint8 {
		levels := slices.Repeat([]uint8{binOf(seen[0])}, feature.Levels)
		for _, level := range seen {
			levels[level] = binOf(level)
		}
		return levels
	}

	many := len(seen) > flaggedLevels
	flagged := seen[:min(len(seen), flaggedLevels)]
	if len(seen) <= 2 {
		flagged = seen[1:]
	}
	for _, flag := range flagged {
		if many && int(counts[flag]) < max(5, len(d.Y)/50) {
			break
		}
		b.add(d.X, Column{Feature: j, Levels: table(func(level int32) uint8 {
			if level == flag {
				return 1
			}
			return 0
		})}, 2)
	}
	if !many {
		return
	}

	// This is target encoding (Micci-Barreca, 2001). A training row's mean comes from
	// the other folds, so that its own outcome cannot leak into a split.
	folds := d.Folds(innerFolds)
	outcome := newTarget(d)
	heldOut := make([]float64, len(d.Y))
	for fold := range int32(innerFolds) {
		effect := levelEffects(outcome, feature, func(i int) bool { return folds[i] != fold })
		for i, code := range feature.Codes {
			if folds[i] == fold {
				heldOut[i] = effect(code)
			}
		}
	}
	cuts, width := chooseCuts(sortKeys(heldOut), limit)
	effect := levelEffects(outcome, feature, func(int) bool { return true })
	effects := make([]float64, feature.Levels)
	for _, level := range seen {
		effects[level] = effect(level)
	}
	bins := make([]uint8, feature.Levels)
	binValues(bins, effects, cuts)
	b.add(d.X, Column{Feature: j, Levels: table(func(level int32) uint8 { return bins[level] })}, width)
	if width > 1 {
		binValues(b.bins[len(b.bins)-1], heldOut, cuts)
	}
}

// levelEffects returns each level's mean outcome less the overall mean, among
// the rows in use, shrunk towards 0 by a few rows' weight.
func levelEffects(t target, feature models.Feature, use func(row int) bool) func(level int32) float64 {
	const priorRows = 5
	sums, weights := make([]float64, feature.Levels), make([]float64, feature.Levels)
	var sum, weight float64
	for i, code := range feature.Codes {
		if use(i) {
			sums[code] += t.w[i] * t.y[i]
			weights[code] += t.w[i]
			sum += t.w[i] * t.y[i]
			weight += t.w[i]
		}
	}
	return func(level int32) float64 {
		if weights[level] == 0 {
			return 0
		}
		return (sums[level] - weights[level]*sum/weight) / (weights[level] + priorRows)
	}
}
