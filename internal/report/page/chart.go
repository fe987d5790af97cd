package page

import (
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"drss/internal/report"
)

// Every chart has one width, which fits a phone and half a sheet of paper.
const chartWidth, chartHeight vg.Length = 320, 190

// Marks differ in shape as well as colour, for print in grey.
var (
	ink    = color.NRGBA{0x22, 0x2a, 0x33, 0xff}
	blue   = color.NRGBA{0x14, 0x5d, 0xa0, 0xff}
	orange = color.NRGBA{0xc2, 0x5e, 0x0c, 0xff}
	grey   = color.NRGBA{0x77, 0x80, 0x8a, 0xff}
	pale   = color.NRGBA{0xd5, 0xd9, 0xde, 0xff}
	tint   = color.NRGBA{0x14, 0x5d, 0xa0, 0x40}

	dot  = draw.GlyphStyle{Color: blue, Radius: 3.2, Shape: draw.CircleGlyph{}}
	ring = draw.GlyphStyle{Color: orange, Radius: 3.8, Shape: hollow{}}

	dashed = draw.LineStyle{Color: grey, Width: 0.7, Dashes: []vg.Length{3, 3}}
)

// hollow is a ring with a thicker line than the library's.
type hollow struct{}

func (hollow) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	draw.CircleGlyph{}.DrawGlyph(c, style, at)
	c.SetColor(color.White)
	style.Radius -= 1.2
	draw.CircleGlyph{}.DrawGlyph(c, style, at)
}

// A figure is a chart with its words.
type figure struct {
	Caption string
	SVG     template.HTML
	Key     []keyEntry
}

// A keyEntry explains a mark, which the style sheet draws by its class.
type keyEntry struct{ Class, Text string }

func lettering() text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}, Handler: plot.DefaultTextHandler}
}

func newChart(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Color, axis.Label.Padding = lettering().Font, ink, 4
		axis.Tick.Label.Font, axis.Tick.Label.Color = lettering().Font, ink
		axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding = grey, grey, 3, 4
		axis.Tick.Marker = plot.TickerFunc(roundTicks)
	}
	return p
}

// cover makes an axis reach the values, with a margin even if they are all one.
func cover(axis *plot.Axis, values ...float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		low, high = min(low, v), max(high, v)
	}
	margin := (high - low) * 0.05
	if size := max(-low, high); margin <= 1e-13*size {
		margin = size / 10
		if size == 0 {
			margin = 1
		}
	}
	axis.Min, axis.Max = low-margin, high+margin
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten; fewer if the
// numbers are long.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const mostLetters = 30
	power := math.Pow10(int(math.Floor(math.Log10((high - low) / 6))))
	for _, multiple := range []float64{1, 2, 5, 10, 20, 50} {
		step, letters := multiple*power, 0
		finer := ticks
		ticks = nil
		for i := range 60 {
			if at := (math.Ceil(low/step) + float64(i)) * step; at <= high {
				ticks = append(ticks, plot.Tick{Value: at, Label: strings.Replace(report.Round(at, 10.1*step), "-", "−", 1)})
				letters += len([]rune(ticks[i].Label)) + 1
			}
		}
		if len(ticks) < 2 && len(finer) > 1 {
			return []plot.Tick{finer[0], finer[len(finer)-1]}
		}
		if len(ticks) <= 6 && letters <= mostLetters {
			break
		}
	}
	return ticks
}

// A painter draws in a chart's data area. at turns data into a place there.
type painter func(c draw.Canvas, at func(x, y float64) vg.Point)

// Plot implements plot.Plotter.
func (paint painter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	paint(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}

// render draws a chart as an svg element, with a gutter to its left. The library
// escapes all text. A chart whose axes are not finite is left out.
func render(p *plot.Plot, height, gutter vg.Length) template.HTML {
	if area := (p.X.Max - p.X.Min) + (p.Y.Max - p.Y.Min); math.IsNaN(area - area) {
		return ""
	}
	canvas := vgsvg.New(chartWidth, height)
	p.Draw(draw.Crop(draw.New(canvas), gutter, -4, 2, -2))
	var document strings.Builder
	_, _ = canvas.WriteTo(&document) // a Builder cannot fail
	_, body, _ := strings.Cut(document.String(), "<g ")
	// The style sheet gives the font, with others to fall back on.
	body = strings.ReplaceAll(body, "font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;", "")
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %g %g" role="img"><g %s`, chartWidth, height, body))
}
