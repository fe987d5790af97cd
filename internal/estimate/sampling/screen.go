package sampling

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// screen decides whether a default covariate is left out, and says why.
func (p *Sampler) screen(d *FitSample, c dataset.Covariate, cells *table.Column, census *table.Census) (drop bool,
	notice []warning.Warning) {
	if c.Named {
		return false, nil
	}
	var sequence table.Sequence
	for i := 0; i < d.Len() && !sequence.Settled(); i++ {
		sequence.Add(int(d.Sample.Kept.Part[i]), cells.Values[i])
	}
	filledIn := func(row func(i int) bool) bool {
		for i := range d.Len() {
			if !cells.Missing(i) && row(i) {
				return true
			}
		}
		return false
	}
	filled := filledIn(func(int) bool { return true })
	likeOutcome := slices.ContainsFunc(d.Outcomes, func(own *FitSample) bool {
		return own.Data.Labeled < own.Data.Rows && !filledIn(func(i int) bool { return !own.IsLabeled(i) })
	})
	isID := table.LooksLikeID(census, &sequence, c.Hints)
	// Two files may each number their rows from the start.
	if first, _ := slices.BinarySearch(d.Sample.Kept.Part, 1); p.SeparateSamples() && len(cells.Words) > 0 {
		var own table.Census
		own.Add(&table.Column{Values: cells.Values[:first], Words: cells.Words[:first]})
		isID = isID || table.LooksLikeID(&own, &sequence, c.Hints)
	}
	inKey := p.Layout.Has(dataset.RoleID) &&
		slices.Contains(p.Stack.Members(p.Layout.Want[p.Layout.At[dataset.RoleID]].Column), c.Column)
	keep := "to use it all the same, name it with " + option.Covariates.Short()
	name := p.Stack.Names[c.Column]
	switch {
	case !filled && p.Stack.Unnamed(c.Column):
		return true, nil // a separator at the end of each line
	case !filled:
		return true, []warning.Warning{dataset.Dropped(name, "it is empty", "")}
	case p.Stack.IsRowNames(c.Column):
		w := dataset.Dropped(name, "it holds the row names that pandas or R wrote", keep)
		w.Harmless = true
		return true, []warning.Warning{w}
	case census.IsFreeText():
		w := dataset.Dropped(name, "it is free text", "if it bears on who has a label, add its length or a score of it")
		w.Harmless = true
		return true, []warning.Warning{w}
	case inKey && isID:
		return true, nil
	case isID:
		return true, []warning.Warning{dataset.Dropped(name, "it looks like a row number or an ID", keep)}
	case likeOutcome:
		return true, []warning.Warning{dataset.Dropped(name,
			"it is empty on every unlabeled row, like a second outcome", "")}
	}
	return false, nil
}

// checkSeparation refuses a covariate that alone tells who has a label, or who
// is in an arm: no labeled row is then like any of the others.
func (p *Sampler) checkSeparation(d *FitSample) (err error) {
	inspector, explains := p.Design.(Inspector)
	for _, s := range d.selections() {
		what, sides := s.what, s.sides
		if p.withinSubset(d, sides) {
			continue
		}
		d.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, _ bool) {
			switch {
			case err != nil || !separates(feature, sides):
			case explains:
				err = inspector.ExplainSeparation(d, encoding, feature)
			default:
				err = fmt.Errorf("column %s alone separates %s, so the data cannot say what the outcome would be on "+
					"the other side; "+
					"if it only records the selection, leave it out with %s", fault.Quote(encoding.Name), what,
					option.Exclude)
			}
		})
	}
	return err
}

// withinSubset reports whether one side of a selection is just a subset that the question has answers for.
func (p *Sampler) withinSubset(d *FitSample, sides []bool) bool {
	for c, column := range p.Needs.Columns {
		if column.Subsets && separates(models.Feature{Values: d.Own[c]}, sides) {
			return true
		}
	}
	return false
}

// A selection splits the rows in two: by having a label, or by being in an arm.
type selection struct {
	what  string
	sides []bool
}

func (d *FitSample) selections() (list []selection) {
	add := func(what string, side func(i int) bool) {
		sides, inside := make([]bool, d.Len()), 0
		for i := range sides {
			sides[i] = side(i)
			inside += num.Indicator[int](sides[i])
		}
		// A handful of rows can lie beyond all the others by chance.
		const minRows = 3
		if min(inside, d.Len()-inside) >= minRows {
			list = append(list, selection{what, sides})
		}
	}
	for _, own := range d.Outcomes {
		add("all labeled from all unlabeled rows", func(i int) bool { return !own.IsLabeled(i) })
	}
	for a, name := range d.Coding.Arms.Names {
		add("the rows of arm "+fault.Quote(name)+" from all others", func(i int) bool { return int(d.Arm[i]) == a })
	}
	return list
}

func separates(feature models.Feature, sides []bool) bool {
	if feature.Levels > 0 {
		return separatesByLevel(feature, sides)
	}
	low, high := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for i, v := range feature.Values {
		side := num.Indicator[int](sides[i])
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
		side := num.Indicator[int](sides[i])
		if seen[code][1-side] {
			return false
		}
		rows[side]++
		levels[side] += num.Indicator[int](!seen[code][side])
		seen[code][side] = true
	}
	// Among very many levels, a few rows miss the others' levels by chance.
	return 2*levels[0] <= rows[0] && 2*levels[1] <= rows[1]
}
