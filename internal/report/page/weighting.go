package page

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"drss/internal/base/num"
	"drss/internal/report"
	"drss/internal/result"
)

// mostArms bounds the charts of each kind.
const mostArms = 4

func armCaption(r *result.Result, arm string) string {
	if arm == "" || r.Settings.Treatment == "" {
		return ""
	}
	return report.Shorten(r.Settings.Treatment) + " = " + report.Shorten(arm)
}

// perArm draws the arms that limit the precision most. chart returns a figure
// with no SVG if it has nothing to show.
func perArm(r *result.Result, title, lead string, chart func(result.ArmDiagnostics) figure) section {
	s, arms := section{Title: title, Anchor: strings.ToLower(strings.Fields(title)[0]), Lead: []string{lead}}, r.Diagnostics.Arms
	if len(arms) > mostArms {
		arms = slices.SortedStableFunc(slices.Values(arms), func(a, b result.ArmDiagnostics) int {
			return cmp.Compare(a.EffectiveSampleSize, b.EffectiveSampleSize)
		})[:mostArms]
		s.Lead = append(s.Lead, fmt.Sprintf("These %d of %d have the least effective size.", mostArms, len(r.Diagnostics.Arms)))
	}
	for _, arm := range arms {
		if f := chart(arm); f.SVG != "" {
			f.Caption = strings.TrimSuffix(strings.TrimPrefix(report.Shorten(arm.Outcome)+", "+armCaption(r, arm.Arm), ", "), ", ")
			s.Figures = append(s.Figures, f)
		}
	}
	return s
}

// seenRows names the rows whose outcome is used.
func seenRows(r *result.Result) string {
	switch {
	case r.Design.Labeled != "":
		return r.Design.Labeled + "s"
	case r.Settings.Treatment == "":
		return "labeled rows"
	case isPartial(r):
		return "labeled rows of the arm"
	}
	return "rows of the arm"
}

func overlapSection(r *result.Result) section {
	lead := "A row's propensity is its chance of being among the " + seenRows(r) + ". Small chances are no fault in themselves. " +
		"But where there are grey bars and no blue ones, nothing was observed, and the answer leans on the outcome model."
	// Two arms with every outcome seen have one propensity, and one figure shows both.
	both, shown := len(r.Data.Arms) == 2 && !isPartial(r), *r
	key := []keyEntry{{"outlined", seenRows(r)}, {"pale", cmp.Or(r.Design.Others, "all other rows")}}
	if both {
		rarer := num.Indicator[int](r.Data.Arms[1].Rows < r.Data.Arms[0].Rows)
		shown.Diagnostics.Arms = r.Diagnostics.Arms[rarer : rarer+1]
		key = []keyEntry{{"outlined", armCaption(r, r.Data.Arms[rarer].Name)}, {"pale", armCaption(r, r.Data.Arms[1-rarer].Name)}}
		lead = "Both arms by their propensity, which is the chance of " + key[0].Text + ". Where one arm has bars and the " +
			"other none, the answer leans on the outcome model."
	}
	low, high := math.Inf(1), 0.0
	for _, arm := range shown.Diagnostics.Arms {
		if bins := arm.Overlap; len(bins) > 0 && arm.Propensity.Min != 1 {
			low, high = min(low, bins[0].Low), max(high, bins[len(bins)-1].High)
		}
	}
	s := perArm(&shown, "Overlap", lead, func(arm result.ArmDiagnostics) figure {
		bins := arm.Overlap
		if len(bins) == 0 || arm.Propensity.Min == 1 {
			return figure{}
		}
		p := newChart("Propensity (log scale)", "Share of each set (%)")
		p.X.Min, p.X.Max, p.X.Tick.Marker = low, high, plot.TickerFunc(chanceTicks)
		p.X.Scale, p.Y.Min, p.Y.Max = plot.LogScale{}, 0, 0
		for _, bin := range bins {
			p.Y.Max = max(p.Y.Max, 105*bin.Labeled, 105*bin.Others)
		}
		p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
			steps := func(share func(result.OverlapBin) float64) []vg.Point {
				points := []vg.Point{at(bins[0].Low, 0)}
				for _, bin := range bins {
					points = append(points, at(bin.Low, 100*share(bin)), at(bin.High, 100*share(bin)))
				}
				return append(points, at(bins[len(bins)-1].High, 0))
			}
			labeled := steps(func(bin result.OverlapBin) float64 { return bin.Labeled })
			c.FillPolygon(pale, steps(func(bin result.OverlapBin) float64 { return bin.Others }))
			c.FillPolygon(tint, labeled)
			c.StrokeLines(draw.LineStyle{Color: blue, Width: 1}, labeled)
		}))
		return figure{SVG: render(p, chartHeight, 0), Key: key}
	})
	if both && len(s.Figures) > 0 {
		s.Figures[0].Caption = ""
	}
	return s
}

// chanceTicks marks a log axis at powers of ten, and between them if they are few.
func chanceTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high / low)
	multiples, stride := []int{1}, int(decades/5)+1
	switch {
	case decades < 0.8:
		multiples = []int{1, 2, 3, 5, 7}
	case decades < 2:
		multiples = []int{1, 2, 5}
	case decades < 3:
		multiples = []int{1, 3}
	}
	for power := int(math.Ceil(math.Log10(high))); power >= int(math.Floor(math.Log10(low))); power -= stride {
		for _, multiple := range multiples {
			if at := float64(multiple) * math.Pow10(power); at >= low && at <= high {
				ticks = append(ticks, plot.Tick{Value: at, Label: strconv.FormatFloat(at, 'g', 1, 64)})
			}
		}
	}
	return ticks
}

func predictionSection(r *result.Result) section {
	lead := "Each point is a row with an outcome, predicted by models that were fitted without it. At most 400 are drawn."
	predicted, observed, radius := "Predicted", "Observed", vg.Length(1.9)
	if r.Data.Binary || r.Question.Event != "" {
		lead = "The rows with an outcome are sorted by the chance that was predicted without them, and each point is a tenth of them."
		predicted, observed, radius = "Predicted chance", "Observed share", 3.2
	}
	if r.Question.Event != "" {
		lead += " The chance is that of " + r.Question.Event + "."
	}
	if r.Settings.PredictionColumn != "" && !(run{r, r.Settings}).fitsOutcome() {
		lead = "The predictions are those of " + quoted(r.Settings.PredictionColumn) + ", on the labeled rows."
	}
	lead += " Points near the dashed line mean a good outcome model; a bend away from it shows what the model misses."
	return perArm(r, "Predicted against observed", lead, func(arm result.ArmDiagnostics) figure {
		if len(arm.Predictions) == 0 || arm.Propensity.Min == 1 {
			return figure{}
		}
		var reach []float64
		for _, point := range arm.Predictions {
			reach = append(reach, point.Predicted, point.Observed)
		}
		p := newChart(predicted, observed)
		cover(&p.X, reach...)
		cover(&p.Y, reach...)
		p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
			c.StrokeLines(dashed, []vg.Point{at(p.X.Min, p.Y.Min), at(p.X.Max, p.Y.Max)})
			glyph := draw.GlyphStyle{Color: color.NRGBA{blue.R, blue.G, blue.B, 0x99}, Radius: radius, Shape: draw.CircleGlyph{}}
			for _, point := range arm.Predictions {
				c.DrawGlyphNoClip(glyph, at(point.Predicted, point.Observed))
			}
		}))
		return figure{SVG: render(p, chartHeight+20, 0)}
	})
}
