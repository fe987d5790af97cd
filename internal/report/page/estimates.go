package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"drss/internal/base/text"
	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/spec"
)

// mostRows bounds the lines of a chart or a table of subgroups.
const mostRows = 40

// scale names the axis of the headline, and gives the value of no effect.
func scale(r *result.Result) (axis string, rules []float64) {
	if r.Question.Form == result.Contrast {
		rules = []float64{0}
	}
	return report.Phrase(r, r.Question.Axis, report.Shorten), rules
}

// besideNaive draws each entry on a line with its naive value. Each outcome has a figure of its own.
func besideNaive(r *result.Result, entries []result.Estimate, label func(result.Estimate) string) (figures []figure) {
	const mostFigures = 6
	for len(entries) > 0 && len(figures) < mostFigures {
		var rows []dotRow
		outcome, key := entries[0].Outcome, []keyEntry{{"dot", "Estimate, with its " + report.Confidence(r) + " interval"}}
		for ; len(entries) > 0 && entries[0].Outcome == outcome; entries = entries[1:] {
			row := dotRow{label: label(entries[0])}
			if other, ok := report.Naive(r, entries[0]); ok && adjusts(r) {
				row.marks, key = []mark{{value: *other.Estimate, glyph: ring}}, append(key[:1], keyEntry{"ring", "Naive"})
			}
			row.marks = append(row.marks, markOf(entries[0], dot)...)
			rows = append(rows, row)
		}
		axis, rules := scale(aboutOutcome(r, outcome))
		figures = append(figures, figure{"", dotChart(axis, rows[:min(mostRows, len(rows))], rules), key})
	}
	return figures
}

// entryLabel tells an entry from the others in its figure.
func entryLabel(r *result.Result, e result.Estimate) string {
	parts := []string{e.GroupLabel(), e.Category, armCaption(r, e.Arm)}
	if e.At != nil {
		parts = append(parts, fmt.Sprint("Quantile ", *e.At))
	} else if r.Question.Headline == "" {
		parts = append(parts, report.Quantity(r, e))
	}
	return cmp.Or(strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", "), "Estimate")
}

func summaryFigures(r *result.Result) []figure {
	ranking := r.Question.Form == result.Ranking
	entries, label := headlines(r, r.Estimates, ranking), func(e result.Estimate) string { return entryLabel(r, e) }
	switch {
	case len(entries) == 0 || r.Question.Axis == "":
		return nil
	case ranking:
		return append(besideNaive(r, entries, label), rankFigure(entries))
	case len(entries) > 1:
		return besideNaive(r, entries, label)
	}
	rows := []dotRow{{"Estimate", markOf(entries[0], dot)}}
	if other, ok := report.Naive(r, entries[0]); ok && adjusts(r) {
		rows = append(rows, dotRow{"Naive", markOf(other, ring)})
	}
	axis, rules := scale(r)
	return []figure{{SVG: dotChart(axis, rows, rules)}}
}

func rankFigure(entries []result.Estimate) figure {
	var rows []dotRow
	for place, e := range entries[:min(mostRows, len(entries))] {
		rows = append(rows, dotRow{e.Group, []mark{{float64(place + 1), new(float64(e.RankLow)), new(float64(e.RankHigh)), dot}}})
	}
	return figure{SVG: dotChart("Rank", rows, nil, 1, 4), Key: []keyEntry{{"dot", "Estimated rank, with its range"}}}
}

// withLargestGroups keeps only the headlines of subgroups, and of only as many
// as can be read. It counts the groups that it leaves out.
func withLargestGroups(r *result.Result) (*result.Result, int) {
	if r.Question.Form == result.Ranking {
		return withNeighbours(r), 0
	}
	largest := slices.SortedStableFunc(slices.Values(r.Data.Groups), func(a, b result.Count) int { return cmp.Compare(b.Rows, a.Rows) })
	largest = largest[:min(len(largest), max(2, mostRows/max(1, len(headlines(r, r.Estimates, false)))))]
	shown := *r
	shown.Estimates = slices.DeleteFunc(slices.Clone(r.Estimates), func(e result.Estimate) bool { return e.Group != "" })
	for _, e := range headlines(r, r.Estimates, true) {
		if slices.ContainsFunc(largest, func(group result.Count) bool { return group.Name == e.Group && group.By == e.By }) {
			shown.Estimates = append(shown.Estimates, e)
		}
	}
	return &shown, len(r.Data.Groups) - len(largest)
}

// withNeighbours keeps, of many pairs, the difference of each group from the next.
func withNeighbours(r *result.Result) *result.Result {
	shown, groups := *r, len(r.Data.Groups)
	if len(r.Estimates)-groups <= max(groups, 15) {
		return r
	}
	shown.Estimates = slices.Clone(r.Estimates[:groups])
	for at := groups; at < len(r.Estimates); at++ {
		if at == groups || r.Estimates[at].Group != r.Estimates[at-1].Group {
			shown.Estimates = append(shown.Estimates, r.Estimates[at])
		}
	}
	return &shown
}

func differenceSection(whole, r *result.Result, blocks []report.Block) section {
	var rows []dotRow
	for _, e := range r.Estimates {
		if e.Versus != "" && len(rows) < mostRows {
			rows = append(rows, dotRow{e.Group + minus + e.Versus, markOf(e, dot)})
		}
	}
	blocks[0].Grid.Title = ""
	return section{
		Title: "Differences", Blocks: blocks, Figures: []figure{{SVG: dotChart("Difference", rows, []float64{0})}}, Stacked: true,
		Lead: holding(
			clause{!r.Settings.Simultaneous, "Each interval is for its own pair, with no allowance for their number."},
			clause{whole != r, "Each group is set against the next. The JSON and CSV results have every pair."}),
	}
}

func groupSection(whole, r *result.Result, blocks []report.Block, omitted int) section {
	if r.Question.Form == result.Ranking {
		return differenceSection(whole, r, blocks)
	}
	entries := headlines(r, r.Estimates, true)
	if len(entries) == 0 {
		return section{}
	}
	s := section{
		Title: "By " + report.Shorten(r.Settings.GroupColumns()), Blocks: blocks, Stacked: true,
		Lead: holding(
			clause{!r.Settings.Simultaneous, "Each interval is for its own subgroup, with no allowance for their number."},
			clause{omitted > 0, fmt.Sprintf("These are the %d largest of %s. The JSON and CSV results have them all.", len(r.Data.Groups)-omitted, text.Count(len(r.Data.Groups), "subgroup"))}),
	}
	if r.Question.Form != result.Coefficients { // those have no scale in common
		s.Figures = besideNaive(r, entries, func(e result.Estimate) string { return entryLabel(r, e) })
	}
	return s
}

func methodSection(r *result.Result) section {
	if !r.Question.ComparesMethods || !adjusts(r) {
		return section{}
	}
	s, first := section{Title: "Other methods"}, r.Estimates[0]
	entries, rows := []result.Estimate{first}, []dotRow{{report.MethodName(first.Method), markOf(first, dot)}}
	for _, e := range headlines(r, r.Comparisons, false) {
		glyph := dot
		glyph.Color = grey
		if e.Method == spec.LabeledMean {
			glyph = ring
		}
		if e.SameQuantity(first) && e.Method != first.Method {
			entries, rows = append(entries, e), append(rows, dotRow{report.MethodName(e.Method), markOf(e, glyph)})
		}
	}
	if len(rows) <= 2 {
		s.Blocks = []report.Block{{Text: "This run did not compute the other methods."}}
		return s
	}
	s.Lead = []string{"The first is the one reported, and all use the same folds. The forms of weighting trust the " +
		"propensity model alone. A method with no valid standard error has no interval."}
	axis, rules := scale(r)
	grid := report.MethodGrid(r, entries)
	s.Blocks = []report.Block{{Grid: grid}}
	s.Figures = []figure{{Caption: grid.Title, SVG: dotChart(axis, rows, rules)}}
	return s
}

func planSection(r *result.Result, blocks []report.Block) section {
	// The paragraphs are advice for the terminal.
	grids := slices.DeleteFunc(blocks, func(b report.Block) bool { return b.Grid == nil })
	if len(r.Estimates) == 0 {
		return section{Title: "First labels", Blocks: grids, Lead: []string{"Rows were picked at random, each with the chance that is shown."}}
	}
	return section{Title: "More labels", Blocks: grids, Lead: []string{"Planned labels go to rows whose outcome is hard to predict and whose chance of a label was low. " +
		"Widths are from end to end, and those of the future are forecasts."}}
}
