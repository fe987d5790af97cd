package estimate_test

import (
	"fmt"
	"math"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

func TestTriesAtOneItemAskForClusters(t *testing.T) {
	d, s := NewDice(5), Quick(settings{})
	numbered := With(nested(1600, func(i int) int { return i % 40 }), "try", func(i int) any { return i / 40 })
	for _, part := range []*table.InMemory{
		nested(1000, func(i int) int { return i % 200 }),
		nested(1000, func(i int) int { return int(math.Pow(float64(i), 0.75)) }),
		numbered,
	} {
		WantWarning(t, Run(t, mean, s, part), warning.RepeatedItems, `"unit"`, "--cluster unit")
		WantNoWarning(t, Run(t, mean, Quick(settings{Cluster: "unit"}), part), warning.RepeatedItems)
	}
	for _, ordinary := range []*table.InMemory{
		nested(1000, func(i int) int { return i / 125 }),
		nested(2000, func(i int) int { return i % 50 }),
		nested(1000, func(int) int { return d.IntN(100) }),
		Build("y age", 1000, func(i int) []any { return []any{d.Label(float64(i/10)/20+d.Normal(), 0), i / 10} }),
	} {
		WantNoWarning(t, Run(t, mean, s, ordinary), warning.RepeatedItems)
	}
}

func TestAJoinThatCopiesLabeledRowsIsNamed(t *testing.T) {
	// The first 50 items are labeled.
	joined := func(copiesOfLabeled, copiesOfOthers int) *table.InMemory {
		d := NewDice(6)
		return Build("y judge item", 50*copiesOfLabeled+400*copiesOfOthers, func(i int) []any {
			item, y := i/copiesOfLabeled, d.Flip(0)
			if item >= 50 {
				item, y = 50+(i-50*copiesOfLabeled)/copiesOfOthers, math.NaN()
			}
			return []any{y, item % 2, fmt.Sprint("q", item)}
		})
	}
	for _, s := range []settings{{Cluster: "item"}, {ID: "item"}, {OutcomeModel: "ridge", PropensityModel: spec.Constant}} {
		WantWarning(t, Run(t, mean, Quick(s), joined(3, 1)), warning.DuplicateLabels, "150 labeled rows", "50 items")
		WantNoWarning(t, Run(t, mean, Quick(s), joined(1, 1)), warning.DuplicateLabels)
	}
	WantNoWarning(t, Run(t, mean, Quick(settings{Cluster: "item"}), joined(3, 3)), warning.DuplicateLabels)
}

// nested has an outcome that the rows of a level share.
func nested(rows int, level func(i int) int) *table.InMemory {
	d, effects := NewDice(4), map[int]float64{}
	return Build("y x unit", rows, func(i int) []any {
		own, x := level(i), d.Normal()
		if effects[own] == 0 {
			effects[own] = d.Normal()
		}
		return []any{d.Label(effects[own]+0.5*x+0.5*d.Normal(), 0), x, own}
	})
}

func TestFewCovariatesAndManyLabelsMakeNoCopies(t *testing.T) {
	d := NewDice(1)
	part := Build("y sex band", 2000, func(int) []any { return []any{d.Label(d.Flip(0), 3), d.IntN(2), d.IntN(5)} })
	WantNoWarning(t, Run(t, mean, Quick(settings{Repeats: 1}), part), warning.DuplicateLabels)
}
