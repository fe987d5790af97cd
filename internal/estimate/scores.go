package estimate

import (
	"math"

	"drss/internal/table"
)

// RowFields describes the rows that Score writes. With the method Calibrated
// there is one for each row of input, and with others one for each repeat too.
func (j *Job) RowFields(fit *Fit) (fields []RowField) {
	for _, column := range j.scoreLayout(fit) {
		fields = append(fields, column.RowField)
	}
	return fields
}

// A scoreColumn is a column of --scores. fill sets its cells for one view.
type scoreColumn struct {
	RowField
	fill func(s *scorer, v *view, dst *table.Column)
}

func numbers(name string, value func(s *scorer, v *view, i int) float64) scoreColumn {
	return scoreColumn{RowField{Name: name}, func(s *scorer, v *view, dst *table.Column) {
		for i := range dst.Values {
			dst.Values[i] = value(s, v, i)
		}
	}}
}

func vectorOf(name string, values func(v *view) []float64) scoreColumn {
	return scoreColumn{RowField{Name: name}, func(_ *scorer, v *view, dst *table.Column) { copy(dst.Values, values(v)) }}
}

func words(name string, word func(s *scorer, i int) string) scoreColumn {
	return scoreColumn{RowField{name, true}, func(s *scorer, _ *view, dst *table.Column) {
		for i := range dst.Values {
			if dst.Values[i] = math.NaN(); word(s, i) != "" {
				dst.SetWord(i, word(s, i))
			}
		}
	}}
}

func (j *Job) scoreLayout(fit *Fit) (columns []scoreColumn) {
	add := func(present bool, column scoreColumn) {
		if present {
			columns = append(columns, column)
		}
	}
	settings, coding := fit.Settings, &fit.Coding
	add(fit.Parts > 1, numbers("file", func(s *scorer, _ *view, i int) float64 { return float64(s.place(i).File) }))
	add(true, numbers("row", func(s *scorer, _ *view, i int) float64 { return float64(s.place(i).Row) }))
	add(settings.ID != "", words("id", func(s *scorer, i int) string { return s.place(i).ID }))
	add(len(fit.scoreViews()) > 1, numbers("repeat", func(_ *scorer, v *view, _ int) float64 { return float64(v.repeat + 1) }))
	add(settings.FoldColumn == "", numbers("fold", func(s *scorer, v *view, i int) float64 { return float64(s.folds[max(v.repeat, 0)][i] + 1) }))
	add(settings.FoldColumn != "", words("fold", func(s *scorer, i int) string { return coding.Folds.Names[s.set.fold[i]] }))
	add(settings.By != "", words("group", func(s *scorer, i int) string { return coding.Groups.Names[s.set.group[i]] }))
	add(settings.Treatment != "", words("arm", func(s *scorer, i int) string { return coding.Arms.Names[s.set.arm[i]] }))
	add(settings.Weights != "", vectorOf("weight", func(v *view) []float64 { return v.weight }))
	add(true, numbers("labeled", func(_ *scorer, v *view, i int) float64 { return indicator[float64](!math.IsNaN(v.y[i])) }))
	add(true, vectorOf("outcome", func(v *view) []float64 { return v.y }))
	control := len(coding.Arms.Keys) - 1
	armSuffix := func(arm int) string {
		switch control {
		case 0:
			return ""
		case 1:
			return []string{"_treated", "_control"}[arm]
		}
		return "_" + coding.Arms.Names[arm]
	}
	for arm := range coding.Arms.Keys {
		add(true, vectorOf("propensity"+armSuffix(arm), func(v *view) []float64 { return v.chance[arm] }))
	}
	for t, target := range fit.Targets {
		suffix := ""
		if target.At != 0 {
			suffix = "_" + table.FormatNumber(target.At)
		}
		for arm := range coding.Arms.Keys {
			add(true, vectorOf("prediction"+armSuffix(arm)+suffix, func(v *view) []float64 { return v.outcome(fit.scoreMethod(), t, arm) }))
		}
		for arm := range max(control, 1) {
			name := "score" + suffix
			if control > 1 {
				name += armSuffix(arm)
			}
			add(true, vectorOf(name, func(v *view) []float64 { return v.contrastScores(fit.scoreMethod(), t, arm) }))
		}
	}
	return columns
}

func (f *Fit) scoreViews() (views []int) {
	if f.Settings.Method == Calibrated {
		return []int{pooled}
	}
	for repeat := range f.Folding.Kept {
		views = append(views, repeat)
	}
	return views
}

// contrastScores are the doubly robust scores m̂ + R (Y − m̂)/π̂ of an arm, less
// the control's if there is one. Their mean is the estimate.
func (v *view) contrastScores(method string, target, arm int) []float64 {
	scores, scale := v.vector(), 1.0
	if population := v.fit.population(); population != none {
		scale = 1 / v.fit.PopulationShare
	}
	add := func(arm int, sign float64) {
		predicted := v.outcome(method, target, arm)
		for i, m := range predicted {
			scores[i] += sign * m * indicator[float64](v.base[i] > 0)
		}
		for _, i := range v.labeled[arm] {
			scores[i] += sign * v.inverse(arm, i) * (v.fit.Targets[target].value(v.y[i]) - predicted[i])
		}
	}
	add(arm, scale)
	if control := len(v.labeled) - 1; control > 0 {
		add(control, -scale)
	}
	return scores
}

// scoreColumns returns the last block's rows for --scores, in memory of their own.
func (s *scorer) scoreColumns() []table.Column {
	layout := s.scoreLayout(s.fit)
	columns := make([]table.Column, len(layout))
	var cells table.Column
	for _, repeat := range s.fit.scoreViews() {
		for c, column := range layout {
			cells.Reset(s.set.rows())
			column.fill(s, s.set.view(repeat), &cells)
			for i := range cells.Values {
				columns[c].Append(&cells, i)
			}
		}
	}
	return columns
}
