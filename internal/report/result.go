package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"drss/internal/estimate"
)

// WriteResult writes the answer of a run. Only JSON includes the warnings.
// followUp is the command to run once a plan's picks are labeled, if they were
// written, as pieces quoted for a shell.
func WriteResult(w io.Writer, style Style, result *estimate.Result, followUp []string) error {
	blocks := document{heading(title(result))}
	blocks = append(blocks, estimateBlocks(result)...)
	blocks = append(blocks, diagnosticFacts(result))
	blocks = append(blocks, sensitivityBlocks(result)...)
	blocks = append(blocks, planBlocks(result, followUp)...)
	return view{withLists(*result), flatten(result), blocks}.write(w, style)
}

// withLists replaces nil lists, which stage files cannot tell from empty ones.
func withLists(r estimate.Result) estimate.Result {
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

func title(r *estimate.Result) string {
	s := r.Settings
	outcome := shorten(s.Outcome)
	if s.Positive != "" {
		outcome += " = " + shorten(s.Positive)
	}
	effect := "of " + shorten(s.Treatment) + " on " + outcome
	switch {
	case r.Command == estimate.CommandQuantile:
		return "Population quantiles of " + outcome
	case r.Command == estimate.CommandRegress && s.Treatment != "":
		return "How the effect " + effect + " varies"
	case r.Command == estimate.CommandRegress:
		return "Population regression of " + outcome
	case s.Estimand == estimate.ATT:
		return "Average effect " + effect + ", among the treated"
	case s.Estimand == estimate.ATC:
		return "Average effect " + effect + ", among the controls"
	case r.Command == estimate.CommandATE:
		return "Average effect " + effect
	case r.Data.Binary:
		return "Population proportion of " + outcome
	}
	return "Population mean of " + outcome
}

func estimateBlocks(r *estimate.Result) document {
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
func byScope(entries []estimate.Estimate) (overall, groups []estimate.Estimate) {
	for _, e := range entries {
		if e.Group == "" {
			overall = append(overall, e)
		} else {
			groups = append(groups, e)
		}
	}
	return overall, groups
}

func testBlocks(r *estimate.Result) (blocks document) {
	for _, test := range r.Tests {
		p := pValue(&test.PValue).shown
		if !strings.HasPrefix(p, "<") {
			p = "= " + p
		}
		blocks = append(blocks, paragraph(fmt.Sprintf("Test that %s is the same in %d groups: p %s (statistic %s, %d df).",
			quantity(estimate.Estimate{Name: test.Name, Arm: test.Arm}), test.Groups, p, significant(test.Statistic, 3), test.DF)))
	}
	return blocks
}

func estimateGrid(r *estimate.Result, title string, entries []estimate.Estimate) Grid {
	grid := Grid{Title: title, Header: []string{"Group", "", "Estimate", "SE", intervalHeader(r), "p", "Naive", "Labeled"}}
	for _, e := range entries {
		row := append(labelCells(r, e.Group, e), estimateCells(e, value(e.StdError))...)
		naive, labeled := Cell{}, Cell{}
		if other := matching(r.Comparisons, e); other.Method == estimate.LabeledMean && other.Estimate != nil {
			naive = figure(Round(*other.Estimate, value(e.StdError)))
		}
		if group, ok := findGroup(r, e.Group); ok && r.Command != estimate.CommandATE {
			labeled = Count(group.Labeled)
		}
		grid.add(append(row, pValue(e.PValue), naive, labeled)...)
	}
	return grid.compact()
}

func comparisonGrid(r *estimate.Result, entries []estimate.Estimate) Grid {
	grid := Grid{Title: "Other methods, on the same folds", Header: []string{"Method", "", "Estimate", "SE", intervalHeader(r)}}
	for _, e := range entries {
		precision := cmp.Or(value(e.StdError), value(matching(r.Estimates, e).StdError))
		grid.add(append(labelCells(r, e.Method, e), estimateCells(e, precision)...)...)
	}
	return grid.compact()
}

// labelCells name a row by its group or method, and its quantity unless the
// mean is the only one.
func labelCells(r *estimate.Result, label string, e estimate.Estimate) []Cell {
	if label != "" && e.Name == estimate.CommandMean && r.Command == estimate.CommandMean {
		return []Cell{Text(shorten(label)), {}}
	}
	return []Cell{Text(shorten(label)), Text(quantity(e))}
}

// estimateCells are the estimate, its standard error and its interval, rounded
// for a standard error of precision.
func estimateCells(e estimate.Estimate, precision float64) []Cell {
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
func matching(entries []estimate.Estimate, e estimate.Estimate) estimate.Estimate {
	for _, other := range entries {
		if other.Name == e.Name && other.Arm == e.Arm && other.Group == e.Group && value(other.At) == value(e.At) {
			return other
		}
	}
	return estimate.Estimate{}
}

func findGroup(r *estimate.Result, name string) (estimate.Count, bool) {
	for _, group := range r.Data.Groups {
		if name != "" && group.Name == name {
			return group, true
		}
	}
	return estimate.Count{}, false
}

func quantity(e estimate.Estimate) string {
	name := shorten(e.Name)
	if e.At != nil {
		name += " " + exact(*e.At)
	}
	if e.Arm != "" {
		name += " (" + shorten(e.Arm) + ")"
	}
	return name
}

func intervalHeader(r *estimate.Result) string {
	return significant(100*r.Settings.Level, 10) + "% interval"
}

// value reads a number that does not exist as 0.
func value(number *float64) float64 {
	if number == nil {
		return 0
	}
	return *number
}
