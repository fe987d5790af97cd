package newton

import (
	"context"
	"math"
	"testing"
)

// A curve is a function of one variable, with its first two derivatives.
type curve struct {
	value, slope, bend func(x float64) float64
	x, step, trial     float64
	visited            []float64
	rejected           bool
}

func (c *curve) Propose() Status {
	c.trial = c.x
	if math.Abs(c.slope(c.x)) < 1e-7 {
		return Converged
	}
	if c.bend(c.x) == 0 {
		return Singular
	}
	c.step = -c.slope(c.x) / c.bend(c.x)
	return Running
}

func (c *curve) Try(share float64) bool {
	c.trial = c.x + share*c.step
	return c.value(c.trial) < c.value(c.x)
}

func (c *curve) Accept() bool {
	c.x, c.visited = c.trial, append(c.visited, c.trial)
	return false
}

func (c *curve) Reject() { c.rejected = true }

// hyperbola is √(1 + x²). A whole Newton step goes from x to −x³, and so diverges beyond ±1.
func hyperbola(start float64) *curve {
	return &curve{
		x:     start,
		value: func(x float64) float64 { return math.Hypot(1, x) },
		slope: func(x float64) float64 { return x / math.Hypot(1, x) },
		bend:  func(x float64) float64 { return math.Pow(1+x*x, -1.5) },
	}
}

func constant(v float64) func(float64) float64 { return func(float64) float64 { return v } }

var ample = Limits{Steps: 50, Halvings: 40}

func TestHalvingReachesAMinimumThatWholeStepsMiss(t *testing.T) {
	for _, start := range []float64{1.5, -30, 1e4} {
		c := hyperbola(start)
		if status := Minimise(t.Context(), c, ample); status != Converged || math.Abs(c.x) > 1e-7 {
			t.Errorf("from %v: %v at %v", start, status, c.x)
		}
	}
}

func TestHalvingLeavesAPointWithoutAValue(t *testing.T) {
	// x − log x has its minimum at 1. The first step from 10 ends at −80.
	c := &curve{
		x:     10,
		value: func(x float64) float64 { return x - math.Log(x) },
		slope: func(x float64) float64 { return 1 - 1/x },
		bend:  func(x float64) float64 { return 1 / (x * x) },
	}
	status := Minimise(t.Context(), c, ample)
	if status != Converged || math.Abs(c.x-1) > 1e-6 || math.Abs(c.visited[0]-(10-90.0/16)) > 1e-12 {
		t.Errorf("%v, by way of %v", status, c.visited)
	}
}

func TestEachReasonForStoppingIsStated(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, test := range []struct {
		want   Status
		ctx    context.Context
		curve  *curve
		limits Limits
		wantX  float64
	}{
		{OutOfSteps, t.Context(), &curve{value: math.Exp, slope: math.Exp, bend: math.Exp}, Limits{Steps: 7}, -7},
		{NoDescent, t.Context(), hyperbola(3), Limits{Steps: 5, Halvings: 2}, 3},
		{OutOfSteps, t.Context(), hyperbola(3), Limits{Steps: 1, Halvings: 3}, 3 - 30.0/8},
		{Singular, t.Context(), &curve{slope: constant(1), bend: constant(0)}, ample, 0},
		{Cancelled, cancelled, hyperbola(3), ample, 3},
		{Cancelled, cancelled, hyperbola(0), ample, 0},
	} {
		got := Minimise(test.ctx, test.curve, test.limits)
		if got != test.want || math.Abs(test.curve.x-test.wantX) > 1e-12 || test.curve.rejected != (got == NoDescent) {
			t.Errorf("%v at %v (rejected: %t), want %v at %v", got, test.curve.x, test.curve.rejected, test.want, test.wantX)
		}
	}
}
