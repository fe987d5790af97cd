package trees

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/models"
	"drss/internal/spec/option"
)

// countBits is the part of a cell that counts rows.
const countBits = 26

// A cell sums the gradients and curvatures of some rows, and counts them. The
// sums are in fixed point, so a sibling's histogram is an exact difference.
type cell struct {
	g int64
	h int64 // curvature<<countBits | rows
}

func (c cell) rows() int64 { return c.h & (1<<countBits - 1) }

func (c cell) minus(d cell) cell { return cell{c.g - d.g, c.h - d.h} }

// target is an outcome ready for growing trees: standardised unless it is
// binary, with weights of mean 1.
type target struct {
	y, w          []float64
	binary        bool
	centre, scale float64
	// size is the number of rows, or for binary data twice the rarer class.
	size int
	// gUnit and hUnit are what 1 is in a cell, before the shift of h.
	gUnit, hUnit float64
}

func newTarget(d models.Data) target {
	n := float64(len(d.Y))
	t := target{y: d.Y, w: make([]float64, len(d.Y)), binary: d.Binary, scale: 1, size: len(d.Y)}
	t.gUnit, t.hUnit = (1<<52)/n, (1<<(62-countBits))/n
	var total float64
	events := 0
	for i, y := range d.Y {
		total += d.Weight(i)
		if y == 1 {
			events++
		}
	}
	for i := range t.w {
		t.w[i] = d.Weight(i) * n / total
	}
	if d.Binary {
		t.size = 2 * min(events, len(d.Y)-events)
		return t
	}
	t.centre = d.Baseline()
	// Dividing by the range first keeps the squares from overflowing.
	span := slices.Max(d.Y) - slices.Min(d.Y)
	if span == 0 {
		t.size = 0
		return t
	}
	var squares float64
	for i, y := range d.Y {
		z := (y - t.centre) / span
		squares += t.w[i] * z * z
	}
	t.scale = span * math.Sqrt(squares/n)
	t.y = make([]float64, len(d.Y))
	for i, y := range d.Y {
		t.y[i] = (y - t.centre) / t.scale
	}
	return t
}

// cell is one row's cell. Its curvature is rounded up, so it is never 0.
func (t *target) cell(g, h float64) cell {
	return cell{int64(g * t.gUnit), (int64(h*t.hUnit)+1)<<countBits | 1}
}

// sums returns a cell's gradient and curvature.
func (t *target) sums(c cell) (g, h float64) {
	return float64(c.g) / t.gUnit, float64(c.h>>countBits) / t.hUnit
}

func checkRows(d models.Data) error {
	if len(d.Y) >= 1<<countBits {
		return fmt.Errorf("trees train on fewer than %d rows, not %d: lower %s", 1<<countBits, len(d.Y), option.FitRows)
	}
	return nil
}
