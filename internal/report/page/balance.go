package page

import (
	"cmp"
	"math"
	"slices"

	"drss/internal/report"
	"drss/internal/result"
)

// The usual guide for a standardised difference, and the most terms that a chart shows.
const (
	balanceGuide = 0.1
	mostTerms    = 30
)

func balanceFigure(terms []result.Balance, reach ...float64) figure {
	var rows []dotRow
	for _, term := range terms[:min(mostTerms, len(terms))] {
		rows = append(rows, dotRow{term.Term, []mark{{value: term.Before, glyph: ring}, {value: term.After, glyph: dot}}})
	}
	return figure{
		SVG: dotChart("Difference in standard deviations", rows, []float64{-balanceGuide, 0, balanceGuide}, reach...),
		Key: []keyEntry{{"ring", "before weighting"}, {"dot", "after"}},
	}
}

func balanceSection(r *result.Result) section {
	const rest = " Weighting by inverse propensities should bring each towards 0; the outer lines mark the usual guide of 0.1. " +
		"With few rows, chance alone leaves some distance, which the outcome model has to make up."
	if baseline := r.Diagnostics.Baseline; len(baseline) > 0 {
		var terms []result.Balance
		for _, line := range baseline {
			terms = append(terms, result.Balance{Term: line.Term, Before: line.Before.Difference, After: line.After.Difference})
		}
		size := func(b result.Balance) float64 { return max(math.Abs(b.Before), math.Abs(b.After)) }
		slices.SortStableFunc(terms, func(a, b result.Balance) int { return cmp.Compare(size(b), size(a)) })
		lead := "How far the treated are from the controls, the largest differences first."
		if len(r.Data.Arms) > 2 {
			lead = "How far the furthest arm is from the control, the largest differences first."
		}
		return section{Title: "Balance", Anchor: "balance", Lead: []string{lead + rest}, Figures: []figure{balanceFigure(terms)}}
	}
	var reach []float64 // one scale for all figures
	for _, arm := range r.Diagnostics.Arms {
		for _, term := range arm.Balance {
			reach = append(reach, term.Before, term.After)
		}
	}
	lead := "How far the " + seenRows(r) + " are from the population, in the covariates that are furthest off."
	return perArm(r, "Balance", lead+rest, func(arm result.ArmDiagnostics) figure {
		if len(arm.Balance) == 0 || arm.Propensity.Min == 1 {
			return figure{}
		}
		return balanceFigure(arm.Balance, reach...)
	})
}

func baselineSection(r *result.Result) section {
	if len(r.Diagnostics.Baseline) == 0 {
		return section{}
	}
	unit := "the pooled standard deviation before weighting"
	if among := r.Question.Among; among != "" {
		unit = "the standard deviation among " + among
	}
	return section{
		Title: "The arms at baseline", Blocks: report.BaselineGrids(r), Stacked: true,
		Lead: []string{"Differences are over " + unit + ". Levels with under 1% of the rows are left out."},
	}
}
