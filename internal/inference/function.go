package inference

import (
	"math"
	"slices"

	"drss/internal/base/num"
)

// A Function is a smooth one of some parameters.
type Function struct {
	Value  float64
	Slopes []float64
	// At, unless nil, evaluates it. The interval then follows its curvature, and else its slopes.
	At func(operands []float64) float64
	// Least and Most, unless equal, bound its interval, but not its value. For a function that is never
	// negative, set Most to +Inf.
	Least, Most float64
}

// Apply returns the function of the operands.
func (f Function) Apply(s Sampling, name string, operands ...Parameter) Parameter {
	p := delta(s, name, f.Value, operands, f.Slopes)
	p.Function = &f
	return p
}

// Quotient returns the function a/b.
func Quotient(a, b Parameter) Function {
	ratio := a.Value / b.Value
	return Function{Value: ratio, Slopes: []float64{1 / b.Value, -ratio / b.Value}}
}

// Lift returns a/b − 1. Of positive numbers it is normal on the log scale, as a risk ratio is.
func Lift(s Sampling, name string, a, b Parameter) Parameter {
	if !(a.Value > 0 && b.Value > 0) {
		f := Quotient(a, b)
		f.Value--
		return f.Apply(s, name, a, b)
	}
	p := Contrast(s, name, Ratio, a, b)
	p.Shift = -1
	return p
}

// Unsteady reports whether a quotient's denominator is within twice its interval's margin of 0. The
// exact interval (Fieller, 1954) is then over a sixth wider than the delta method's, or has no ends.
func (p Parameter) Unsteady(level float64) bool {
	below := p.Operands[1]
	return math.Abs(below.Value) < 2*Critical(level, below.DF)*math.Sqrt(below.Variance)
}

// recovered moves one operand at a time to each end of its own interval, and adds up the squares of
// what that does to the function (Zou, 2008; Newcombe, 2011). It then allows for their covariance.
func (p Parameter) recovered() (m margins, isSymmetric bool) {
	f, values, independent := p.Function, make([]float64, len(p.Operands)), 0.0
	own, isSymmetric := make([]margins, len(values)), f.At == nil
	for j, o := range p.Operands {
		var symmetric bool
		own[j], symmetric = o.margins()
		values[j], isSymmetric = o.Value, isSymmetric && symmetric
		independent += f.Slopes[j] * f.Slopes[j] * o.Variance
	}
	scale := p.Variance / independent
	if p.oneClass() || !num.IsFinite(scale) {
		scale = 1
	}
	change := func(j int, step float64) float64 {
		if f.At == nil {
			return f.Slopes[j] * step
		}
		moved := slices.Clone(values)
		moved[j] += step
		if change := f.At(moved) - f.At(values); num.IsFinite(change) {
			return change
		}
		return f.Slopes[j] * step
	}
	return func(c float64) (below, above float64) {
		for j := range values {
			down, up := own[j](c)
			down, up = change(j, -down), change(j, up)
			below, above = below+num.Square(min(down, up, 0)), above+num.Square(max(down, up, 0))
		}
		below, above = math.Sqrt(scale*below), math.Sqrt(scale*above)
		if f.Least < f.Most {
			return num.Clamp(p.Value-f.Least, 0, below), num.Clamp(f.Most-p.Value, 0, above)
		}
		return below, above
	}, isSymmetric
}
