package estimate

import (
	"fmt"
	"math"

	"drss/internal/fault"
	"drss/internal/models"
	"drss/internal/table"
)

// screen decides whether a default covariate is left out, and says why.
func (j *Job) screen(d *design, c covariate, cells *table.Column, census *table.Census) (drop bool, notice []Warning) {
	if c.named {
		return false, nil
	}
	var sequence table.Sequence
	for i := 0; i < d.rows() && !sequence.Settled(); i++ {
		sequence.Add(int(d.sample.Kept.Part[i]), cells.Values[i])
	}
	filled, filledUnlabeled := false, false
	for i := 0; i < d.rows() && !filledUnlabeled; i++ {
		if !cells.Missing(i) {
			filled, filledUnlabeled = true, math.IsNaN(d.y[i])
		}
	}
	const keep = "to use it all the same, name it with -x"
	name := j.stack.Names[c.column]
	switch {
	case !filled && j.stack.Unnamed(c.column):
		return true, nil // a separator at the end of each line
	case !filled:
		return true, []Warning{dropped(name, "it is empty", "")}
	case j.stack.IsRowNames(c.column):
		return true, []Warning{dropped(name, "it holds the row names that pandas or R wrote", keep)}
	case table.LooksLikeID(census, &sequence, c.hints):
		return true, []Warning{dropped(name, "it looks like a row number or an ID", keep)}
	case !filledUnlabeled && d.data.Labeled < d.data.Rows:
		return true, []Warning{dropped(name, "it is empty on every unlabeled row, like a second outcome", "")}
	}
	return false, nil
}

// checkSeparation refuses a covariate that alone tells who has a label, or who
// is in an arm: no labeled row is then like any of the others.
func (j *Job) checkSeparation(d *design) (err error) {
	check := func(what string, side func(i int) bool) {
		sides, inside := make([]bool, d.rows()), 0
		for i := range sides {
			if sides[i] = side(i); sides[i] {
				inside++
			}
		}
		// A handful of rows can lie beyond all the others by chance.
		const fewest = 3
		if min(inside, d.rows()-inside) < fewest {
			return
		}
		d.covariates.eachFeature(func(encoding *table.Encoding, feature models.Feature, _ bool) {
			if err == nil && separates(feature, sides) {
				err = fmt.Errorf("column %s alone separates %s, so the data cannot say what the outcome would be on the other side; "+
					"if it only records the selection, leave it out with --exclude", fault.Quote(encoding.Name), what)
			}
		})
	}
	check("all labeled from all unlabeled rows", func(i int) bool { return math.IsNaN(d.y[i]) })
	for a, name := range d.coding.Arms.Names {
		check("the rows of arm "+fault.Quote(name)+" from all others", func(i int) bool { return int(d.arm[i]) == a })
	}
	return err
}

func separates(feature models.Feature, sides []bool) bool {
	if feature.Levels > 0 {
		return separatesByLevel(feature, sides)
	}
	low, high := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for i, v := range feature.Values {
		side := indicator[int](sides[i])
		low[side], high[side] = min(low[side], v), max(high[side], v)
		if low[0] <= high[1] && low[1] <= high[0] {
			return false
		}
	}
	return true
}

func separatesByLevel(feature models.Feature, sides []bool) bool {
	seen := make([][2]bool, feature.Levels)
	var rows, levels [2]int
	for i, code := range feature.Codes {
		side := indicator[int](sides[i])
		if seen[code][1-side] {
			return false
		}
		rows[side]++
		levels[side] += indicator[int](!seen[code][side])
		seen[code][side] = true
	}
	// Among very many levels, a few rows miss the others' levels by chance.
	return 2*levels[0] <= rows[0] && 2*levels[1] <= rows[1]
}

func indicator[T int | float64](condition bool) T {
	if condition {
		return 1
	}
	return 0
}
