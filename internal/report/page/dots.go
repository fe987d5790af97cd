package page

import (
	"html/template"
	"slices"

	"drss/internal/result"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A dotRow is one line of a dot chart.
type dotRow struct {
	label string
	marks []mark
}

// A mark is a value, perhaps with an interval.
type mark struct {
	value     float64
	low, high *float64
	glyph     draw.GlyphStyle
}

// markOf is empty for an estimate that does not exist.
func markOf(e result.Estimate, glyph draw.GlyphStyle) []mark {
	if e.Estimate == nil {
		return nil
	}
	return []mark{{*e.Estimate, e.CILow, e.CIHigh, glyph}}
}

// dotChart draws the rows from the top down, with dashed lines at the rules. Its
// axis covers those, the marks and any further values in reach.
func dotChart(axis string, rows []dotRow, rules []float64, reach ...float64) template.HTML {
	const widestLabel, axisHeight = 135, 42
	var gutter vg.Length
	var names []string
	for _, row := range rows {
		names = append(names, row.label)
	}
	labels, reach := fittedLabels(names, widestLabel), slices.Concat(reach, rules)
	for i, row := range rows {
		gutter = max(gutter, textWidth(labels[i])+8)
		for _, m := range row.marks {
			reach = append(reach, m.value)
			if m.low != nil && m.high != nil {
				reach = append(reach, *m.low, *m.high)
			}
		}
	}
	p := newChart(fitted(axis, chartWidth-gutter-10), "")
	cover(&p.X, reach...)
	p.HideY()
	p.Y.Min, p.Y.Max = 0.5-float64(len(rows)), 0.5
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, rule := range rules {
			c.StrokeLines(dashed, []vg.Point{at(rule, p.Y.Min), at(rule, p.Y.Max)})
		}
		style := lettering()
		style.YAlign = draw.YCenter
		for i, row := range rows {
			y := -float64(i)
			c.FillText(style, vg.Point{X: 1, Y: at(0, y).Y + 1}, labels[i])
			c.StrokeLines(draw.LineStyle{Color: pale, Width: 0.4}, []vg.Point{at(p.X.Min, y), at(p.X.Max, y)})
			for _, m := range row.marks {
				if m.low != nil && m.high != nil {
					c.StrokeLines(draw.LineStyle{Color: m.glyph.Color, Width: 1.6}, []vg.Point{at(*m.low, y), at(*m.high, y)})
				}
				c.DrawGlyphNoClip(m.glyph, at(m.value, y))
			}
		}
	}))
	rowHeight := vg.Length(15)
	if len(rows) <= 10 {
		rowHeight = 21
	}
	return render(p, axisHeight+rowHeight*vg.Length(len(rows)), gutter)
}
