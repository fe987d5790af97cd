package report

import (
	"slices"

	"drss/internal/result"
)

// flatColumns head the CSV of every result. The column "section" says which
// part of the JSON a row is from. In the section "sensitivity", "at" is the
// strength of the hidden cause, or the shift in residual standard deviations.
var flatColumns = []string{"section", "name", "method", "arm", "group", "at", "estimate", "std_error", "ci_low", "ci_high",
	"level", "df", "p_value", "rows", "labeled", "effective_sample_size"}

// pickColumns follow them in a plan.
var pickColumns = []string{"file", "row", "id", "chance"}

// laterColumns come last, each only in a result that has it.
var laterColumns = []string{"outcome", "category", "versus", "rank_low", "rank_high", "simultaneous"}

type record map[string]Cell

type flatGrid struct{ Grid }

func (g *flatGrid) record(section, name string, cells record) {
	cells["section"], cells["name"] = Text(section), Text(name)
	row := make([]Cell, len(g.Header))
	for j, column := range g.Header {
		row[j] = cells[column]
	}
	g.add(row...)
}

func (g *flatGrid) scalar(section, name string, cell Cell) {
	if cell.exact != nil {
		g.record(section, name, record{"estimate": cell})
	}
}

func flatten(r *result.Result) Grid {
	g := flatGrid{Grid{Header: flatColumns}}
	if r.Plan != nil {
		g.Header = slices.Concat(flatColumns, pickColumns)
	}
	for _, column := range laterColumns {
		if slices.ContainsFunc(r.Estimates, func(e result.Estimate) bool { return estimateRecord(r, e)[column].shown != "" }) {
			g.Header = append(slices.Clip(g.Header), column)
		}
	}
	for _, e := range r.Estimates {
		cells := estimateRecord(r, e)
		if e.Group == "" {
			cells["effective_sample_size"] = number(r.Diagnostics.EffectiveSampleSize)
		}
		g.record("estimate", e.Name, cells)
	}
	for _, e := range r.Comparisons {
		g.record("comparison", e.Name, estimateRecord(r, e))
	}
	for _, test := range r.Tests {
		g.record("test", test.Name, record{"outcome": Text(test.Outcome), "category": Text(test.Category), "arm": Text(test.Arm),
			"estimate": number(test.Statistic), "df": Count(test.DF), "p_value": number(test.PValue)})
	}
	if r.Sensitivity != nil {
		g.sensitivity(r.Sensitivity)
	}
	if r.Plan != nil {
		g.plan(r.Plan)
	}
	return g.Grid
}

func estimateRecord(r *result.Result, e result.Estimate) record {
	cells := record{
		"method": Text(e.Method), "arm": Text(e.Arm), "group": Text(e.Group), "at": optional(e.At),
		"estimate": optional(e.Estimate), "std_error": optional(e.StdError), "ci_low": optional(e.CILow), "ci_high": optional(e.CIHigh),
		"df": optional(e.DF), "p_value": optional(e.PValue),
		"outcome": Text(e.Outcome), "category": Text(e.Category), "versus": Text(e.Versus),
	}
	if e.RankLow > 0 {
		cells["rank_low"], cells["rank_high"] = Count(e.RankLow), Count(e.RankHigh)
	}
	if e.Simultaneous {
		cells["simultaneous"] = Text("true")
	}
	if e.Level > 0 {
		cells["level"] = number(e.Level)
	}
	if e.Group == "" {
		cells["rows"], cells["labeled"] = Count(r.Data.Rows), Count(r.Data.Labeled)
	} else if group, ok := findGroup(r, e.Group); ok {
		cells["rows"], cells["labeled"] = Count(group.Rows), Count(group.Labeled)
	}
	// The groups' labels are counted for the first outcome only.
	if k := slices.IndexFunc(r.Data.Outcomes, func(c result.Count) bool { return c.Name == e.Outcome }); k > 0 {
		cells["labeled"] = Count(r.Data.Outcomes[k].Labeled)
		if e.Group != "" {
			delete(cells, "labeled")
		}
	}
	return cells
}

func (g *flatGrid) sensitivity(s *result.Sensitivity) {
	const section = "sensitivity"
	g.scalar(section, "robustness_value", optional(s.RobustnessValue))
	g.scalar(section, "robustness_value_ci", optional(s.RobustnessValueCI))
	g.scalar(section, "tipping_shift", optional(s.TippingShift))
	for _, b := range s.Bounds {
		g.record(section, "lower_bound", record{"at": number(b.Strength), "estimate": number(b.Low), "ci_low": number(b.CILow)})
		g.record(section, "upper_bound", record{"at": number(b.Strength), "estimate": number(b.High), "ci_high": number(b.CIHigh)})
	}
	if s.EValue != nil {
		g.scalar(section, "e_value", optional(s.EValue))
		g.scalar(section, "e_value_ci", optional(s.EValueCI))
	}
	for _, b := range s.Benchmarks {
		g.record(section, "benchmark", record{"group": Text(b.Covariate), "estimate": number(b.Strength)})
	}
	for _, shift := range s.Shifts {
		at := number(shift.ResidualSDs)
		g.record(section, "shift", record{"at": at, "estimate": number(shift.Shift)})
		g.record(section, "shifted_mean", record{"at": at, "estimate": number(shift.Estimate), "ci_low": number(shift.CILow), "ci_high": number(shift.CIHigh)})
	}
}

func (g *flatGrid) plan(p *result.Plan) {
	const section = "plan"
	width := func(name, group string, w float64) {
		if w > 0 {
			g.record(section, name, record{"group": Text(group), "estimate": number(w)})
		}
	}
	width("current_width", "", p.CurrentWidth)
	g.scalar(section, "more_labels", Count(p.MoreLabels))
	width("predicted_width", "", p.PredictedWidth)
	width("width_at_random", "", p.WidthAtRandom)
	g.scalar(section, "more_labels_at_random", Count(p.MoreLabelsAtRandom))
	for _, group := range p.Groups {
		width("group_current_width", group.Name, group.CurrentWidth)
		g.record(section, "group_more_labels", record{"group": Text(group.Name), "estimate": Count(group.MoreLabels)})
		width("group_predicted_width", group.Name, group.PredictedWidth)
	}
	for _, pick := range p.Picks {
		g.record(section, "pick", record{"file": Count(pick.File), "row": Count(pick.Row), "id": Text(pick.ID), "chance": number(pick.Chance)})
	}
}
