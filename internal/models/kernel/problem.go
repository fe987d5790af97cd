package kernel

import (
	"context"
	"math"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// A smoother solves weighted kernel ridge regressions on fixed rows.
type smoother interface {
	// weigh sets the square roots of the rows' weights.
	weigh(root []float64)
	// solve minimises Σ w(z − b − f)² + penalty·‖f‖². It fails if rounding has
	// made the system singular.
	solve(z []float64, penalty float64) (s solution, ok bool)
	// leaveOut turns the latest solution's residuals, times √w, into those of fits
	// without each row or cluster. It may be called once for each solve.
	leaveOut(residuals []float64, clusters [][]int32)
	// norm is ‖f‖².
	norm(s solution) float64
	// weights writes f as a weight for each landmark.
	weights(s solution) []float64
}

type solution struct {
	intercept float64
	coef      []float64 // in the smoother's own basis
	fit       []float64 // by row
	penalty   float64
	stalled   bool
}

// A problem fits one training set at any penalty.
type problem struct {
	smoother
	data     models.Data // with weights
	clusters [][]int32
	// z and root are the latest regression's outcome and √weights. For binary
	// data they are the working outcome and weights of Newton's method.
	z, root []float64
	latest  solution
}

func newProblem(s smoother, d models.Data) *problem {
	p := &problem{smoother: s, data: d, clusters: clusterRows(d.Clusters), z: slices.Clone(d.Y), root: make([]float64, len(d.Y))}
	if !d.Binary {
		for i, w := range d.W {
			p.root[i] = math.Sqrt(w)
		}
		p.weigh(p.root)
	}
	return p
}

func (p *problem) fit(ctx context.Context, penalty float64) (s solution, ok bool) {
	if p.data.Binary {
		s, ok = p.fitLogistic(ctx, penalty)
	} else {
		s, ok = p.solve(p.z, penalty)
	}
	s.penalty = penalty
	return s, ok
}

// leaveOutLoss is the latest solution's leave-one-out loss. For binary data it
// takes one Newton step for each row left out (Rad and Maleki, A scalable
// estimate of the out-of-sample prediction error, 2020).
func (p *problem) leaveOutLoss(s solution) float64 {
	r := slices.Clone(p.z)
	vec.Axpy(-1, s.fit, r)
	vec.Mul(r, r, p.root)
	p.leaveOut(r, p.clusters)
	if !p.data.Binary {
		return vec.Dot(r, r)
	}
	for i, root := range p.root {
		r[i] = p.z[i] - r[i]/root
	}
	return vec.LogLoss(p.data.Y, r, p.data.W)
}

// tune searches for the penalty with the least leave-one-out loss, in steps of a factor of 4.
// It ends at the minimum of the parabola through the last three losses, or where the loss levels off.
func (p *problem) tune(ctx context.Context) (best solution, ok bool) {
	const factor, highest, level = 4, 1e6, 2e-4
	start, lowest := 0.25, 1e-6
	if p.data.Binary {
		start, lowest = 4, 1e-2
	}
	least := math.Inf(1)
	loss := func(penalty float64) float64 {
		if ctx.Err() != nil {
			return math.Inf(1)
		}
		s, solved := p.fit(ctx, penalty)
		if !solved {
			return math.Inf(1)
		}
		value := p.leaveOutLoss(s)
		if value < least {
			best, least, ok = s, value, true
		}
		return value
	}
	at, step := start, 1.0/factor
	here := loss(at)
	ahead := loss(at * step)
	behind := math.Inf(1)
	if !(ahead < here) {
		behind, step = ahead, factor
		ahead = loss(at * step)
	}
	for ahead < here {
		// The loss is also flat at far too small a penalty, so its falls must be shrinking too.
		levelled := here-ahead < level*here && here-ahead < behind-here
		at *= step
		if levelled || at*step < lowest || at*step > highest {
			return best, ok
		}
		behind, here, ahead = here, ahead, loss(at*step)
	}
	if shift := (behind - ahead) / (2 * (behind - 2*here + ahead)); math.Abs(shift) > 0.15 {
		loss(at * math.Pow(step, shift))
	}
	return best, ok
}
