package linear

import (
	"math"

	"drss/internal/base/vec"
)

// A stepPenalty gives the penalty at a share of the step that a solver has proposed.
type stepPenalty interface {
	penaltyAt(share float64) float64
}

// A lineSearch tries shares of one step, whose change of eta is in the fit's move.
// It is the Try and the Reject of a newton.Problem.
type lineSearch struct {
	of    *fit
	along stepPenalty
	gain  float64 // the rate at which loss plus penalty fall at the start
	taken float64 // the share of the step last tried

	// The rest serves binary data only.
	safe          float64 // the largest share to try
	longest       float64 // the largest change of a row's log-odds
	firstSlope    float64 // of the loss, at the start
	penaltyBefore float64
	rounding      float64 // a rise of the objective that counts as none
}

// searchAlong starts a line search along f.move. For binary data, eta is then valid only after a Try.
func (f *fit) searchAlong(gain float64, penalty stepPenalty) lineSearch {
	l := lineSearch{of: f, along: penalty, gain: gain, safe: 1}
	if !f.data.Binary {
		return l
	}
	l.longest, l.firstSlope, l.penaltyBefore = vec.MaxAbs(f.move), -vec.Dot(f.residual, f.move), penalty.penaltyAt(0)
	l.rounding = 1e-10*f.unit() + 1e-12*l.penaltyBefore
	if l.longest > longestMove {
		l.safe = f.safeShare()
	}
	f.eta, f.start = f.start, f.eta
	return l
}

// Try moves eta, and applies Armijo's rule (Nocedal and Wright, Numerical Optimization,
// 2006, section 3.1). For least squares the whole step is exact, and needs no test.
//
// The logistic loss is never computed, since its slopes at both ends bound it.
// If no row's log-odds move by more than m, the curvature varies by at most a
// factor e^m (Bach, Self-concordant analysis for logistic regression, 2010). The loss
// then changes by at most the first slope plus min(1/2 + m/12, 1) of the slopes' difference.
func (l *lineSearch) Try(share float64) bool {
	f := l.of
	l.taken = share * l.safe
	if !f.data.Binary {
		vec.Axpy(1, f.move, f.eta)
		f.evaluate()
		return true
	}
	copy(f.eta, f.start)
	vec.Axpy(l.taken, f.move, f.eta)
	f.evaluate()
	lastSlope := -vec.Dot(f.residual, f.move)
	change := l.taken * (l.firstSlope + (lastSlope-l.firstSlope)*min(0.5+l.taken*l.longest/12, 1))
	return change+l.along.penaltyAt(l.taken)-l.penaltyBefore <= l.rounding-0.1*l.taken*l.gain
}

// Reject puts eta back where the search began.
func (l *lineSearch) Reject() {
	copy(l.of.eta, l.of.start)
	l.of.evaluate()
}

// longestMove bounds how far one step takes a row's log-odds the wrong way.
const longestMove = 6

// safeShare is the largest share of move that takes no row more than longestMove to the wrong side
// of 0. Such a row's curvature would vanish, and the other rows' gain could hide its loss.
func (f *fit) safeShare() float64 {
	share := 1.0
	for i, move := range f.move {
		if math.Abs(move) <= longestMove || f.weights[i] == 0 {
			continue
		}
		if side := 2*f.y[i] - 1; side*move < 0 {
			share = min(share, (max(side*f.eta[i], 0)+longestMove)/math.Abs(move))
		}
	}
	return share
}
