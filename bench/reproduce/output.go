package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"drss/internal/io/output"
	"drss/internal/report"
	"drss/internal/spec"
)

func number(v *float64) report.Cell {
	if v == nil {
		return report.Cell{}
	}
	return report.Number(*v, fmt.Sprintf("%.3f", *v))
}

func writeResults(path string, results []comparison) error {
	grid := report.Grid{Header: []string{
		"table", "setting", "n", "p", "rate", "estimator", "propensity_model", "outcome_model", "interval",
		"draws", "failures", "figure", "value", "mc_error", "paper", "z",
	}}
	for _, r := range results {
		size, draws := make([]report.Cell, 3), make([]report.Cell, 2)
		if r.table != nhefsTable {
			size = []report.Cell{report.Count(r.N), report.Count(r.P), number(&r.Rate)}
			draws = []report.Cell{report.Count(r.draws), report.Count(r.failures)}
		}
		grid.Rows = append(grid.Rows, slices.Concat(
			[]report.Cell{report.Text(r.table), report.Text(r.setting)}, size,
			[]report.Cell{report.Text(r.method), report.Text(r.propensity), report.Text(r.outcome), report.Text(r.interval)}, draws,
			[]report.Cell{report.Text(r.figure), number(r.Value), number(r.Error), number(r.paper), number(r.z)}))
	}
	file, err := output.Create(path)
	if err != nil {
		return err
	}
	defer file.Abort()
	if err := report.WriteGrid(file, report.Style{Format: report.CSV}, grid); err != nil {
		return err
	}
	return file.Commit()
}

// family names the rows that are summed up together.
func (r comparison) family() string {
	switch {
	case r.table == nhefsTable:
		return "NHEFS"
	case r.outcome == "":
		return "oracle, labeled mean"
	case r.flexible():
		return r.outcome
	case r.table == bothWrongTable:
		return "lasso, g settings"
	case r.interval == spec.Adjusted:
		return "adjusted interval"
	case r.P > 10:
		return "lasso, p = 500"
	}
	return "parametric"
}

// differs is true beyond three standard errors or, for NHEFS, half of one.
func (r comparison) differs() bool {
	return math.Abs(*r.z) > 3 || r.table == nhefsTable && math.Abs(*r.z) > 0.5
}

// writeAgreement sums up the headline figures, and lists those that differ.
func writeAgreement(w io.Writer, results []comparison) error {
	results = slices.DeleteFunc(slices.Clone(results), func(r comparison) bool {
		return r.z == nil || !slices.Contains([]string{"bias", "rmse", "coverage", "estimate"}, r.figure)
	})
	families := map[string][]comparison{}
	var order []string
	apart := report.Grid{Title: "Figures that differ", Header: []string{"Design", "Estimator", "Figure", "Ours", "Paper", "z"}}
	for _, r := range results {
		if families[r.family()] == nil {
			order = append(order, r.family())
		}
		families[r.family()] = append(families[r.family()], r)
		if r.differs() {
			name := r.setting
			if r.table != nhefsTable {
				name = design{setting: r.setting, Size: r.Size}.String()
			}
			apart.Rows = append(apart.Rows, []report.Cell{
				report.Text(name), report.Text(strings.TrimRight(r.String(), "/")), report.Text(r.figure), number(r.Value), number(r.paper), number(r.z)})
		}
	}
	summary := report.Grid{Title: "Agreement with the paper", Header: []string{"Rows", "Figures", "Agree", "RMS of z", "Largest z"}}
	for _, family := range order {
		members, agree, squares := families[family], 0, 0.0
		for _, r := range members {
			squares += *r.z * *r.z
			if !r.differs() {
				agree++
			}
		}
		largest := slices.MaxFunc(members, func(a, b comparison) int { return cmp.Compare(math.Abs(*a.z), math.Abs(*b.z)) })
		summary.Rows = append(summary.Rows, []report.Cell{
			report.Text(family), report.Count(len(members)), report.Count(agree), number(new(math.Sqrt(squares / float64(len(members))))), number(largest.z)})
	}
	for _, grid := range []report.Grid{apart, summary} {
		if len(grid.Rows) == 0 {
			continue
		}
		fmt.Fprintln(w)
		if err := report.WriteGrid(w, report.Style{Format: report.Markdown}, grid); err != nil {
			return err
		}
	}
	return nil
}
