package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/text"
)

// mostRows bounds the lines of a chart or a table of subgroups.
const mostRows = 40

// scale names the axis of the headline, and gives the value of no effect.
func scale(r *result.Result) (axis string, rules []float64) {
	if r.Question.Form == result.Contrast {
		rules = []float64{0}
	}
	return strings.ReplaceAll(r.Question.Axis, "{outcome}", r.Settings.Outcome), rules
}

// besideNaive draws each entry on a line with its naive value.
func besideNaive(r *result.Result, caption string, entries []result.Estimate, label func(result.Estimate) string) figure {
	var rows []dotRow
	key := []keyEntry{{"dot", "Estimate, with its " + level(r) + " interval"}}
	for _, e := range entries[:min(mostRows, len(entries))] {
		row := dotRow{label: label(e)}
		if other, ok := naive(r, e); ok {
			row.marks, key = []mark{{value: *other.Estimate, glyph: ring}}, append(key[:1], keyEntry{"ring", "Naive"})
		}
		row.marks = append(row.marks, markOf(e, dot)...)
		rows = append(rows, row)
	}
	axis, rules := scale(r)
	return figure{caption, dotChart(axis, rows, rules), key}
}

func withArm(label string, e result.Estimate) string {
	if e.Arm == "" {
		return label
	}
	return label + " (arm " + e.Arm + ")"
}

func summaryFigures(r *result.Result) []figure {
	entries := headlines(r, r.Estimates, false)
	switch {
	case r.Question.Axis == "":
		return nil
	case len(entries) > 1:
		return []figure{besideNaive(r, "", entries, func(e result.Estimate) string {
			if e.At != nil {
				return fmt.Sprint("Quantile ", *e.At)
			}
			return armCaption(r, e.Arm)
		})}
	}
	rows := []dotRow{{"Estimate", markOf(entries[0], dot)}}
	if other, ok := naive(r, entries[0]); ok {
		rows = append(rows, dotRow{"Naive", markOf(other, ring)})
	}
	axis, rules := scale(r)
	return []figure{{SVG: dotChart(axis, rows, rules)}}
}

// withLargestGroups keeps only the headlines of subgroups, and of only as many
// as can be read. It counts the groups that it leaves out.
func withLargestGroups(r *result.Result) (*result.Result, int) {
	largest := slices.SortedStableFunc(slices.Values(r.Data.Groups), func(a, b result.Count) int { return cmp.Compare(b.Rows, a.Rows) })
	largest = largest[:min(len(largest), mostRows/max(1, len(r.Data.Arms)-1))]
	shown := *r
	shown.Estimates = slices.DeleteFunc(slices.Clone(r.Estimates), func(e result.Estimate) bool { return e.Group != "" })
	for _, e := range headlines(r, r.Estimates, true) {
		if slices.ContainsFunc(largest, func(group result.Count) bool { return group.Name == e.Group }) {
			shown.Estimates = append(shown.Estimates, e)
		}
	}
	return &shown, len(r.Data.Groups) - len(largest)
}

func groupSection(r *result.Result, blocks []report.Block, omitted int) section {
	entries := headlines(r, r.Estimates, true)
	if len(entries) == 0 {
		return section{}
	}
	return section{
		Title: "By " + report.Shorten(r.Settings.By), Blocks: blocks,
		Lead: holding(
			clause{true, "Each interval is for its own subgroup, with no allowance for their number."},
			clause{omitted > 0, fmt.Sprintf("These are the %d largest of %s. The JSON and CSV results have them all.", len(r.Data.Groups)-omitted, text.Count(len(r.Data.Groups), "subgroup"))}),
		Figures: []figure{besideNaive(r, "", entries, func(e result.Estimate) string { return withArm(e.Group, e) })},
	}
}

func methodSection(r *result.Result) section {
	if !spec.Applies(option.Compare, r.Command) {
		return section{}
	}
	s, first := section{Title: "Other methods"}, r.Estimates[0]
	entries, rows := []result.Estimate{first}, []dotRow{{first.Method, markOf(first, dot)}}
	for _, e := range headlines(r, r.Comparisons, false) {
		glyph := dot
		if glyph.Color = grey; e.Method == spec.LabeledMean {
			glyph = ring
		}
		if e.Arm == first.Arm && e.Method != first.Method {
			entries, rows = append(entries, e), append(rows, dotRow{e.Method, markOf(e, glyph)})
		}
	}
	if len(rows) <= 2 {
		s.Blocks = []report.Block{{Text: "This run did not compute the other methods. " +
			"To see them here, run its fit stage again with " + option.ForReport.String() + ", and then its score stage."}}
		return s
	}
	s.Lead = []string{"The first is the one reported, and all use the same folds. Only calibrated and drss are doubly robust. labeled-mean is the naive answer; " +
		"ipw, ipw-pop and ipw-nr trust the propensity model alone, and regression the outcome model alone; ss gives every row the same propensity. " +
		"A method with no valid standard error has no interval."}
	axis, rules := scale(r)
	s.Blocks = []report.Block{{Grid: report.MethodGrid(r, entries)}}
	s.Figures = []figure{{Caption: armCaption(r, first.Arm), SVG: dotChart(axis, rows, rules)}}
	return s
}

func planSection(blocks []report.Block) section {
	// The paragraphs are advice for the terminal.
	grids := slices.DeleteFunc(blocks, func(b report.Block) bool { return b.Grid == nil })
	return section{Title: "More labels", Blocks: grids, Lead: []string{"Planned labels go to rows whose outcome is hard to predict and whose chance of a label was low. " +
		"Widths are from end to end, and those of the future are forecasts."}}
}
