package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/num"
	"drss/internal/base/text"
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

func title(r *result.Result) string { return Phrase(r, r.Question.Title, shorten) }

func estimateBlocks(r *result.Result) (blocks document) {
	overall, groups := byScope(r.Estimates)
	if r.Question.Form == result.Ranking {
		return slices.Concat(rankingBlocks(r), jointNote(r))
	}
	if len(overall) > 0 {
		blocks = append(blocks, estimateGrid(r, "", overall))
	}
	if len(groups) > 0 {
		blocks = append(blocks, estimateGrid(r, "By "+shorten(r.Settings.GroupColumns()), groups))
	}
	blocks = slices.Concat(blocks, jointNote(r), testBlocks(r))
	if others, _ := byScope(r.Comparisons); r.Settings.Compare && len(others) > 0 {
		blocks = append(blocks, comparisonGrid(r, others))
	}
	return blocks
}

// rankingBlocks are the groups, a note on their ranks, and the differences.
func rankingBlocks(r *result.Result) document {
	split := slices.IndexFunc(r.Estimates, func(e result.Estimate) bool { return e.Versus != "" })
	if split < 0 {
		split = len(r.Estimates)
	}
	blocks := document{
		estimateGrid(r, "", r.Estimates[:split]),
		paragraph(strings.TrimSpace("All ranges of ranks hold together with " + Confidence(r) + " confidence. " + r.Question.Note)),
		estimateGrid(r, "Differences", r.Estimates[split:]),
	}
	if r.Question.Direction != "" {
		blocks = append(blocks, paragraph(r.Question.Direction))
	}
	return blocks
}

func jointNote(r *result.Result) document {
	var joint []string
	members := 0
	for _, e := range r.Estimates {
		if e.Simultaneous {
			members, joint = members+1, num.Distinct(append(joint, strings.ToLower(Quantity(r, result.Estimate{Name: e.Name, At: e.At}))))
		}
	}
	switch members {
	case 0:
		return nil
	case len(r.Estimates):
		return document{paragraph(fmt.Sprintf("These %d intervals hold jointly.", members))}
	}
	return document{paragraph(fmt.Sprintf("The %d intervals for %s hold jointly, and the others each alone.", members, InWords(joint)))}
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
		name := Quantity(r, result.Estimate{Name: test.Name, Arm: test.Arm, Category: test.Category})
		if test.Outcome != "" {
			name += " of " + shorten(test.Outcome)
		}
		groups := text.Count(test.Groups, "group")
		if test.By != "" {
			groups += " of " + shorten(test.By)
		}
		blocks = append(blocks, paragraph(fmt.Sprintf("%s, tested to be the same in %s: p %s (statistic %s, %d df).",
			name, groups, p, significant(test.Statistic, 3), test.DF)))
	}
	return blocks
}

func estimateGrid(r *result.Result, title string, entries []result.Estimate) Grid {
	header := []string{"Outcome", "Column", "Group", "Minus", "", "Estimate", "SE", intervalHeader(r), "p", "Rank", "Naive", "Labeled"}
	if noun := r.Design.Labeled; noun != "" {
		header[len(header)-1] = strings.ToUpper(noun[:1]) + noun[1:] + "s"
	}
	grid, precision := Grid{Title: title, Header: header}, NewPrecision(r)
	for _, e := range entries {
		naive, labeled, ranks := Cell{}, Cell{}, Cell{}
		if other, ok := Naive(r, e); ok {
			naive = figure(Round(*other.Estimate, precision.Of(e)))
		}
		if group, ok := findGroup(r, e); ok && r.Question.Form != result.Contrast && e.Versus == "" && r.Data.Outcomes == nil {
			labeled = Count(group.Labeled)
		}
		if e.RankLow > 0 {
			ranks = figure(strings.Join(num.Distinct([]string{strconv.Itoa(e.RankLow), strconv.Itoa(e.RankHigh)}), " to "))
		}
		grid.add(slices.Concat([]Cell{Text(shorten(e.Outcome)), Text(shorten(e.By)), Text(shorten(e.Group)), Text(shorten(e.Versus)), quantityCell(r, e, e.Group+e.Outcome)},
			estimateCells(e, precision.Of(e)), []Cell{pValue(e.PValue), ranks, naive, labeled})...)
	}
	return grid.compact()
}

func comparisonGrid(r *result.Result, entries []result.Estimate) Grid {
	grid := Grid{Title: "Other methods, on the same folds", Header: []string{"Outcome", "Method", "", "Estimate", "SE", intervalHeader(r)}}
	precision := NewPrecision(r)
	for _, e := range entries {
		names := []Cell{Text(shorten(e.Outcome)), Text(MethodName(e.Method)), quantityCell(r, e, e.Method)}
		grid.add(append(names, estimateCells(e, precision.Of(matching(r.Estimates, e)))...)...)
	}
	return grid.compact()
}

// quantityCell is empty in a row that has a label, if the quantity goes without saying.
func quantityCell(r *result.Result, e result.Estimate, label string) Cell {
	others := slices.ContainsFunc(r.Estimates, func(other result.Estimate) bool { return other.Name != e.Name })
	only := e.Name == r.Question.Headline && r.Question.Form == result.Level && e.Category == "" && !others
	if label != "" && (only || r.Question.Form == result.Ranking) {
		return Cell{}
	}
	return Text(Quantity(r, e))
}

// Naive finds the unadjusted answer to the same question as e, unless that is e itself.
func Naive(r *result.Result, e result.Estimate) (result.Estimate, bool) {
	other := matching(r.Comparisons, e)
	return other, other.Method == spec.LabeledMean && other.Estimate != nil && e.Method != spec.LabeledMean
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
		if other.SameQuantity(e) {
			return other
		}
	}
	return result.Estimate{}
}

func findGroup(r *result.Result, e result.Estimate) (result.Count, bool) {
	for _, group := range r.Data.Groups {
		if e.Group != "" && group.Name == e.Group && group.By == e.By {
			return group, true
		}
	}
	return result.Count{}, false
}

// Confidence is the level as a percentage.
func Confidence(r *result.Result) string { return significant(100*r.Settings.Level, 10) + "%" }

func intervalHeader(r *result.Result) string { return Confidence(r) + " interval" }

// value reads a number that does not exist as 0.
func value(number *float64) float64 {
	if number == nil {
		return 0
	}
	return *number
}
