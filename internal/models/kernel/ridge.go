// Package kernel holds kernel ridge regression and its logistic form.
package kernel

import (
	"cmp"
	"context"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/models"
)

// Ridge minimises Σ w(y − b − f(x))² + Penalty·‖f‖², or for binary data the
// deviance plus the same penalty, over an intercept b and the functions f of
// the kernel
//
//	exp(−‖x − x′‖²/(Width·p)) + Linear·x·x′/p
//
// on the p features that vary. Numbers are standardised. A category adds 2 to
// the squared distance where two levels differ, and 1 to x·x′ where they agree.
type Ridge struct {
	// Penalty, if 0, has the least leave-one-out loss: exact for numbers and
	// approximate for binary data. Clusters are left out whole.
	Penalty float64
	// Width defaults to 1.
	Width  float64
	Linear float64
	// Rank is the most landmarks, drawn at random from the rows; with as many as
	// there are rows, the fit is exact. By default it is exact up to 2,000 rows and
	// has 600 landmarks beyond; for binary data, 1,000 and 200. On very many rows
	// the default falls towards 100, to keep the features within 128 MiB.
	Rank int
	// Centred fixes b at the mean of a numeric outcome, where it is otherwise
	// fitted. Far from the training rows, predictions then return to that mean.
	Centred bool
}

const (
	// A smaller width would leave the exponent to rounding.
	leastWidth = 1e-6
	mostOption = 1e12
)

// Fit implements models.Learner.
func (r Ridge) Fit(ctx context.Context, d models.Data) (models.Model, error) {
	width := cmp.Or(r.Width, 1)
	if !(min(r.Penalty, r.Linear) >= 0 && width >= leastWidth && max(r.Penalty, r.Linear, width) <= mostOption) || r.Rank < 0 {
		return nil, fault.Usage("kernel: penalty, linear and rank must be positive, width at least %g, and none above %g", leastWidth, mostOption)
	}
	n := len(d.Y)
	if d.W == nil {
		d.W = slices.Repeat([]float64{1}, n)
	}
	m := &Model{Space: newSpace(d, d.W, width)}
	if len(m.Space.Numbers)+len(m.Space.Categories) == 0 || slices.Min(d.Y) == slices.Max(d.Y) {
		return models.Constant{Value: d.Baseline()}, nil
	}
	centre, scale := 0.0, 1.0
	if !d.Binary {
		centre, scale = d.Baseline(), slices.Max(d.Y)-slices.Min(d.Y)
		d.Y = slices.Clone(d.Y)
		for i, y := range d.Y {
			d.Y[i] = (y - centre) / scale
		}
	}

	linear := r.Linear * width / 2 // in the space's units
	sm, ok := m.chooseSmoother(d, linear, cmp.Or(r.Rank, defaultRank(n, d.Binary)), r.Centred && !d.Binary)
	var s solution
	switch {
	case ok && r.Penalty > 0:
		s, ok = newProblem(sm, d).fit(ctx, r.Penalty)
	case ok:
		s, ok = newProblem(sm, d).tune(ctx)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !ok {
		return nil, fault.Usage("kernel: the system is singular to rounding; raise penalty or width, or lower linear")
	}
	m.Weights, m.Intercept, m.Penalty, m.Stalled = sm.weights(s), centre+scale*s.intercept, s.penalty, s.stalled
	scaleBy(m.Weights, scale)
	if linear > 0 {
		m.setLinearPart(linear)
	}
	return m, nil
}

func defaultRank(n int, binary bool) int {
	exactRows, rank := 2000, 600
	if binary {
		exactRows, rank = 1000, 200
	}
	if n <= exactRows {
		return math.MaxInt
	}
	return max(100, min(rank, (1<<24)/n))
}

// chooseSmoother also sets the model's landmarks.
func (m *Model) chooseSmoother(d models.Data, linear float64, rank int, centred bool) (smoother, bool) {
	s := &m.Space
	rows := s.points(d.X, false)
	if rank >= len(d.Y) {
		m.Landmarks = s.points(d.X, true)
		return newExact(s, linear, rows, m.Landmarks, centred), true
	}
	landmarks := drawLandmarks(d, rank)
	m.Landmarks = s.points(landmarks, true)
	return newNystrom(s, linear, rows, s.points(landmarks, false), m.Landmarks, centred)
}
