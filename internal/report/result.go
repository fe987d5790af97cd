package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"drss/internal/result"
	"drss/internal/spec"
)

// WriteResult writes the answer of a run. Only JSON includes the warnings.
// followUp is the command to run once a plan's picks are labeled, if they were
// written, as pieces quoted for a shell.
func WriteResult(w io.Writer, style Style, res *result.Result, followUp []string) error {
	blocks := document{heading(title(res))}
	blocks = append(blocks, estimateBlocks(res)...)
	blocks = append(blocks, diagnosticFacts(res))
	blocks = append(blocks, sensitivityBlocks(res)...)
	blocks = append(blocks, planBlocks(res, followUp)...)
	return view{withLists(*res), flatten(res), blocks}.write(w, style)
}

// withLists replaces nil lists, which stage files cannot tell from empty ones.
func withLists(r result.Result) result.Result {
	r.Data.Covariates, r.Warnings = orEmpty(r.Data.Covariates), orEmpty(r.Warnings)
	r.Estimates, r.Comparisons = orEmpty(r.Estimates), orEmpty(r.Comparisons)
	d := &r.Diagnostics
	d.Learners, d.Arms = orEmpty(d.Learners), orEmpty(slices.Clone(d.Arms))
	for i, arm := range d.Arms {
		d.Arms[i].HeaviestRows, d.Arms[i].Balance = orEmpty(arm.HeaviestRows), orEmpty(arm.Balance)
	}
	if r.Plan != nil {
		plan := *r.Plan
		plan.Picks, r.Plan = orEmpty(plan.Picks), &plan
	}
	return r
}

func title(r *result.Result) string {
	s := r.Settings
	outcome := shorten(s.Outcome)
	if s.Positive != "" {
		outcome += " = " + shorten(s.Positive)
	}
	return strings.NewReplacer("{outcome}", outcome, "{treatment}", shorten(s.Treatment)).Replace(r.Question.Title)
}

func estimateBlocks(r *result.Result) document {
	overall, groups := byScope(r.Estimates)
	blocks := document{estimateGrid(r, "", overall)}
	if len(groups) > 0 {
		blocks = append(blocks, estimateGrid(r, "By "+shorten(r.Settings.By), groups))
	}
	blocks = append(blocks, testBlocks(r)...)
	if others, _ := byScope(r.Comparisons); r.Settings.Compare && len(others) > 0 {
		blocks = append(blocks, comparisonGrid(r, others))
	}
	return blocks
}

// byScope parts the entries for all rows from those for subgroups.
func byScope(entries []result.Estimate) (overall, groups []result.Estimate) {
	for _, e := range entries {
		if e.Group == "" {
			overall = append(overall, e)
		} else {
			groups = append(groups, e)
		}
	}
	return overall, groups
}

func testBlocks(r *result.Result) (blocks document) {
	for _, test := range r.Tests {
		p := pValue(&test.PValue).shown
		if !strings.HasPrefix(p, "<") {
			p = "= " + p
		}
		blocks = append(blocks, paragraph(fmt.Sprintf("Test that %s is the same in %d groups: p %s (statistic %s, %d df).",
			quantity(result.Estimate{Name: test.Name, Arm: test.Arm}), test.Groups, p, significant(test.Statistic, 3), test.DF)))
	}
	return blocks
}

func estimateGrid(r *result.Result, title string, entries []result.Estimate) Grid {
	grid := Grid{Title: title, Header: []string{"Group", "", "Estimate", "SE", intervalHeader(r), "p", "Naive", "Labeled"}}
	for _, e := range entries {
		row := append(labelCells(r, e.Group, e), estimateCells(e, value(e.StdError))...)
		naive, labeled := Cell{}, Cell{}
		if other := matching(r.Comparisons, e); other.Method == spec.LabeledMean && other.Estimate != nil {
			naive = figure(Round(*other.Estimate, value(e.StdError)))
		}
		if group, ok := findGroup(r, e.Group); ok && r.Question.Form != result.Contrast {
			labeled = Count(group.Labeled)
		}
		grid.add(append(row, pValue(e.PValue), naive, labeled)...)
	}
	return grid.compact()
}

func comparisonGrid(r *result.Result, entries []result.Estimate) Grid {
	grid := Grid{Title: "Other methods, on the same folds", Header: []string{"Method", "", "Estimate", "SE", intervalHeader(r)}}
	for _, e := range entries {
		precision := cmp.Or(value(e.StdError), value(matching(r.Estimates, e).StdError))
		grid.add(append(labelCells(r, e.Method, e), estimateCells(e, precision)...)...)
	}
	return grid.compact()
}

// labelCells name a row by its group or method, and its quantity unless that
// is the only one.
func labelCells(r *result.Result, label string, e result.Estimate) []Cell {
	if label != "" && e.Name == r.Question.Headline && r.Question.Form == result.Level {
		return []Cell{Text(shorten(label)), {}}
	}
	return []Cell{Text(shorten(label)), Text(quantity(e))}
}

// estimateCells are the estimate, its standard error and its interval, rounded
// for a standard error of precision.
func estimateCells(e result.Estimate, precision float64) []Cell {
	cells := []Cell{figure("none"), {}, {}}
	if e.Estimate != nil {
		cells[0] = figure(Round(*e.Estimate, precision))
	}
	if e.StdError != nil {
		cells[1] = figure(Round(*e.StdError, precision))
	}
	if e.CILow != nil && e.CIHigh != nil {
		cells[2] = span(*e.CILow, *e.CIHigh, precision)
	}
	return cells
}

// matching finds the first entry for the same quantity as e, or a zero one.
func matching(entries []result.Estimate, e result.Estimate) result.Estimate {
	for _, other := range entries {
		if other.Name == e.Name && other.Arm == e.Arm && other.Group == e.Group && value(other.At) == value(e.At) {
			return other
		}
	}
	return result.Estimate{}
}

func findGroup(r *result.Result, name string) (result.Count, bool) {
	for _, group := range r.Data.Groups {
		if name != "" && group.Name == name {
			return group, true
		}
	}
	return result.Count{}, false
}

func quantity(e result.Estimate) string {
	name := shorten(e.Name)
	if e.At != nil {
		name += " " + exact(*e.At)
	}
	if e.Arm != "" {
		name += " (" + shorten(e.Arm) + ")"
	}
	return name
}

func intervalHeader(r *result.Result) string {
	return significant(100*r.Settings.Level, 10) + "% interval"
}

// value reads a number that does not exist as 0.
func value(number *float64) float64 {
	if number == nil {
		return 0
	}
	return *number
}
