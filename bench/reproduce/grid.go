package main

import (
	"cmp"
	"fmt"
	"slices"

	"drss/internal/result"
	"drss/internal/simulate"
	"drss/internal/spec"
)

// The paper's tables, by the names of their files.
const (
	mainTable      = "simulations"
	adjustedTable  = "adjusted"
	bothWrongTable = "both-wrong"
	nhefsTable     = "nhefs"
)

// paperDraws is the number of draws behind each of the paper's figures.
const paperDraws = 500

// An estimator is a method with its learners. The oracle and the labeled mean
// have no learners.
type estimator struct{ method, propensity, outcome, interval string }

func (e estimator) String() string {
	return fmt.Sprintf("%s/%s/%s/%s", e.method, e.propensity, e.outcome, e.interval)
}

func (e estimator) flexible() bool { return e.outcome == "forest" || e.outcome == "kernel" }

// A row is a line of one of the paper's tables.
type row struct {
	table string
	estimator
}

// A design is a setting at one size, with all the rows that the paper has for it.
type design struct {
	setting string
	result.Size
	rows []row
	// draws is how many a run makes without -full.
	draws int
}

func (d design) String() string { return fmt.Sprintf("%s_n%d_p%d_rate%g", d.setting, d.N, d.P, d.Rate) }

// cross lists the oracle, the labeled mean, and the paper's estimator with each
// pair of learners.
func cross(table string, propensities, outcomes []string, intervals ...string) []row {
	rows := []row{{table, estimator{method: spec.LabeledMean}}, {table, estimator{method: simulate.Oracle}}}
	for _, propensity := range propensities {
		for _, outcome := range outcomes {
			for _, interval := range intervals {
				rows = append(rows, row{table, estimator{spec.DRSS, propensity, outcome, interval}})
			}
		}
	}
	return rows
}

func mainDesign(setting string, size result.Size, draws int) design {
	propensities, outcomes := []string{"constant", "logistic"}, []string{"linear", "poly", "forest", "kernel"}
	if size.P > 10 {
		propensities, outcomes = []string{"constant", "logistic-lasso"}, []string{"lasso", "poly-lasso"}
	}
	if setting == "e" {
		propensities = append(propensities, "stratified")
	}
	return design{setting, size, cross(mainTable, propensities, outcomes, spec.Wald), draws}
}

func bothWrongDesigns() (designs []design) {
	rows := cross(bothWrongTable, nil, nil)
	for _, method := range []string{spec.IPWPop, spec.IPWNR, spec.Regression, spec.SS, spec.DRSS} {
		rows = append(rows, row{bothWrongTable, estimator{method, "logistic-lasso", "lasso", spec.Wald}})
	}
	for _, setting := range []string{
		"g1-0.1", "g1-0.3", "g1-0.5", "g1-1", "g2-0.05", "g2-0.1", "g2-0.2", "g2-0.3", "g3-0.05", "g3-0.1", "g3-0.2", "g3-0.3",
	} {
		designs = append(designs, design{setting, result.Size{N: 2000, P: 100, Rate: 0.05}, rows, 100})
	}
	return designs
}

// grid lists the paper's designs, the smallest tables first.
func grid() []design {
	narrow := result.Size{N: 10_000, P: 10, Rate: 0.01}
	adjusted := cross(adjustedTable, []string{"logistic"}, []string{"linear", "poly", "poly:degree=3"}, spec.Wald, spec.Adjusted)
	designs := append(bothWrongDesigns(), design{"f", narrow, adjusted, paperDraws})
	for _, size := range []struct {
		result.Size
		draws int
	}{
		{narrow, paperDraws},
		{result.Size{N: 10_000, P: 10, Rate: 0.1}, paperDraws},
		{result.Size{N: 50_000, P: 10, Rate: 0.01}, 0},
		{result.Size{N: 10_000, P: 500, Rate: 0.01}, 100},
		{result.Size{N: 10_000, P: 500, Rate: 0.1}, 0},
		{result.Size{N: 50_000, P: 500, Rate: 0.01}, 0},
	} {
		for _, setting := range []string{"a", "b", "c", "d", "e"} {
			d := mainDesign(setting, size.Size, size.draws)
			if size.Size == narrow && (setting == "c" || setting == "d") {
				d.rows = append(d.rows, adjusted...)
			}
			designs = append(designs, d)
		}
	}
	for _, setting := range []string{"sparse-3-15", "sparse-15-3"} {
		designs = append(designs,
			mainDesign(setting, result.Size{N: 50_000, P: 500, Rate: 0.01}, 100),
			mainDesign(setting, result.Size{N: 200_000, P: 500, Rate: 0.01}, 0))
	}
	slices.SortStableFunc(designs, func(a, b design) int {
		return cmp.Or(cmp.Compare(a.N*int64(a.P), b.N*int64(b.P)), cmp.Compare(a.Rate, b.Rate))
	})
	return designs
}
