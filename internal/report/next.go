package report

import (
	"fmt"

	"drss/internal/base/text"
	"drss/internal/result"
	"drss/internal/spec/option"
)

func sensitivityBlocks(r *result.Result) document {
	s := r.Sensitivity
	if s == nil {
		return nil
	}
	stdError := NewPrecision(r).Of(r.Estimates[0])
	blocks := document{heading("Sensitivity to a hidden cause"), paragraph(s.Summary)}
	if len(s.Bounds) > 0 {
		grid := Grid{Header: []string{"Strength", "Range of the effect", intervalHeader(r)}}
		for _, b := range s.Bounds {
			grid.add(figure(percent(b.Strength)), span(b.Low, b.High, stdError), span(b.CILow, b.CIHigh, stdError))
		}
		blocks = append(blocks, grid)
	}
	if len(s.Benchmarks) > 0 {
		grid := Grid{Header: []string{"If it were hidden", "Strength", "Of the outcome", "Of the weights"}}
		share := func(v float64) Cell { return figure(fmt.Sprintf("%.1f%%", 100*v)) }
		for _, b := range s.Benchmarks {
			grid.add(Text(b.Covariate), share(b.Strength), share(b.OutcomeShare), share(b.WeightShare))
		}
		blocks = append(blocks, grid)
	}
	if s.EValue != nil && s.EValueCI != nil {
		blocks = append(blocks, paragraph(fmt.Sprintf("The E-value is %.3g for the risk ratio, and %.3g for its interval.",
			*s.EValue, *s.EValueCI)))
	}
	if len(s.Shifts) > 0 {
		grid := Grid{Header: []string{"Unlabeled rows differ by", "In residual SDs", "Estimate", intervalHeader(r)}}
		for _, shift := range s.Shifts {
			grid.add(figure(Round(shift.Shift, stdError)), figure(significant(shift.ResidualSDs, 3)),
				figure(Round(shift.Estimate, stdError)), span(shift.CILow, shift.CIHigh, stdError))
		}
		blocks = append(blocks, grid)
	}
	return blocks
}

func planBlocks(r *result.Result, followUp command) document {
	plan := r.Plan
	if plan == nil {
		return nil
	}
	blocks := forecastBlocks(r)
	if len(plan.Picks) > 0 {
		blocks = append(blocks, pickGrid(plan.Picks))
	}
	if len(followUp) > 0 {
		step := "Fill in " + toFillIn(&r.Settings)
		if r.Settings.Labels != "" {
			step += " in " + r.Settings.Labels
		}
		if r.Settings.Labeled != "" {
			step += " and set " + shorten(r.Settings.Labeled) + " to 1"
		}
		return append(blocks, paragraph(step+" for the rows where "+plan.PickColumn+" is 1, then run:"), followUp)
	}
	if plan.MoreLabels > 0 {
		blocks = append(blocks, paragraph("Add "+option.Picks.String()+" FILE to write the table with the rows to label and the chances that the next estimate needs."))
	}
	return blocks
}

var scoreReadings = map[string]string{
	result.ByProbability: "a probability, and favours rows near 0.5",
	result.ByPercentage:  "a percentage, and favours rows near 50",
	result.ByAmount:      "an amount, and picks in proportion to its size",
}

func forecastBlocks(r *result.Result) document {
	plan := r.Plan
	if len(r.Estimates) == 0 {
		note := fmt.Sprintf("There are not enough labels of %s to learn from, so this first round of %s has no forecast.",
			shorten(r.Settings.Outcome), text.Count(plan.MoreLabels, "pick"))
		if plan.PickedBy != "" {
			note += " It reads " + shorten(r.Settings.PredictionColumn) + " as " + scoreReadings[plan.PickedBy] + "."
		}
		return document{paragraph(note)}
	}
	width := func(w float64) Cell {
		if w == 0 {
			return figure("none")
		}
		return figure(significant(w, 3))
	}
	grid := Grid{Title: "Plan", Header: []string{"", "More labels", "Width of the " + intervalHeader(r)}}
	grid.add(Text("now"), Count(0), width(plan.CurrentWidth))
	grid.add(Text("as planned"), Count(plan.MoreLabels), width(plan.PredictedWidth))
	grid.add(Text("as many at random"), Count(plan.MoreLabels), width(plan.WidthAtRandom))
	grid.add(Text("as narrow at random"), Count(plan.MoreLabelsAtRandom), width(plan.PredictedWidth))
	if len(plan.Groups) == 0 {
		return document{grid}
	}
	grid.Header[2] = "Widest group's " + intervalHeader(r)
	groups := Grid{Header: []string{"Group", "Width now", "More labels, about", "Width as planned"}}
	for _, g := range plan.Groups {
		groups.add(Text(shorten(g.Name)), width(g.CurrentWidth), Count(g.MoreLabels), width(g.PredictedWidth))
	}
	return document{grid, groups}
}

func pickGrid(picks []result.Pick) Grid {
	const mostShown = 10
	grid := Grid{Title: "Rows to label", Header: []string{"File", "Row", "ID", "Chance"}}
	if len(picks) > mostShown {
		grid.Title += fmt.Sprintf(" (the first %d of %s)", mostShown, text.Thousands(int64(len(picks))))
	}
	for _, pick := range picks[:min(len(picks), mostShown)] {
		file := Cell{}
		if picks[len(picks)-1].File > 1 {
			file = Count(pick.File)
		}
		grid.add(file, Count(pick.Row), Text(shorten(pick.ID)), figure(significant(pick.Chance, 2)))
	}
	return grid.compact()
}
