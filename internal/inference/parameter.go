package inference

import (
	"math"
	"slices"

	"drss/internal/num"
	"drss/internal/vec"
)

// A Parameter is an estimate on the scale on which it is about normal. A value or
// variance that does not exist is NaN.
type Parameter struct {
	Name, Arm       string
	Value, Variance float64
	DF              float64 // infinite for a normal quantile
	LogScale        bool
	Tested          bool // against 0

	// The variance is the sampling variance of Gradient, plus Extra.
	Gradient []float64
	Extra    float64
	// ThirdMoment is the third central one, or 0 for a symmetric interval.
	ThirdMoment float64
	// Amount says that it is the mean of a skewed outcome that is never negative.
	Amount bool
	// ModelVariance is the part of Extra that is for the outcome model's own error.
	ModelVariance float64
	// Proportion is nil unless this is the mean of a binary outcome.
	Proportion *Proportion
	// Operands holds the two parameters that a contrast compares.
	Operands []Parameter
}

// Point returns a parameter that has no variance.
func Point(name string, value float64) Parameter {
	return Parameter{Name: name, Value: value, Variance: math.NaN(), DF: math.Inf(1)}
}

// SetVariance adds Extra to the sandwich variance. Extra may be negative, but takes away no more
// than three quarters.
func (p *Parameter) SetVariance(sandwich float64) {
	p.Extra = max(p.Extra, -0.75*sandwich)
	p.Variance = sandwich + p.Extra
}

// A Sampling knows how the totals behind some parameters vary from table to table.
type Sampling interface {
	// Variance is that of the function of the totals with this gradient.
	Variance(gradient []float64) float64
	// DF is the degrees of freedom of the design, which may be infinite.
	DF() float64
}

// A Scale is a smooth function on which two parameters are compared.
type Scale struct {
	Value, Slope func(float64) float64
	// Log says that the contrast is reported as its exponential.
	Log bool
}

// The scales of contrasts.
var (
	Difference = Scale{func(p float64) float64 { return p }, func(float64) float64 { return 1 }, false}
	Ratio      = Scale{math.Log, func(p float64) float64 { return 1 / p }, true}
	OddsRatio  = Scale{
		func(p float64) float64 { return math.Log(p / (1 - p)) },
		func(p float64) float64 { return 1 / (p * (1 - p)) },
		true,
	}
)

// Contrast returns g(a) − g(b), with the variance of the delta method. The extra
// variances of a and b are taken to be independent. Its degrees of freedom are
// Satterthwaite's, but no more than the design gives.
func Contrast(s Sampling, name string, g Scale, a, b Parameter) Parameter {
	p := Point(name, g.Value(a.Value)-g.Value(b.Value))
	p.Arm, p.LogScale, p.Operands = a.Arm, g.Log, []Parameter{a, b}
	if a.Gradient == nil || b.Gradient == nil || !num.IsFinite(p.Value) {
		return p
	}
	slopeA, slopeB := g.Slope(a.Value), g.Slope(b.Value)
	p.Gradient = make([]float64, len(a.Gradient))
	vec.Axpy(slopeA, a.Gradient, p.Gradient)
	vec.Axpy(-slopeB, b.Gradient, p.Gradient)
	p.Extra = slopeA*slopeA*a.Extra + slopeB*slopeB*b.Extra
	p.SetVariance(s.Variance(p.Gradient))
	p.ModelVariance = slopeA*slopeA*a.ModelVariance + slopeB*slopeB*b.ModelVariance
	p.ThirdMoment = slopeA*slopeA*slopeA*a.ThirdMoment - slopeB*slopeB*slopeB*b.ThirdMoment
	p.DF = satterthwaite(slopeA*slopeA*a.Variance, a.DF, slopeB*slopeB*b.Variance, b.DF)
	p.DF = min(p.DF, max(a.DF, b.DF, s.DF()))
	return p
}

// PoolRepeats takes, for each parameter, the median θ̂ of its repeats, and the
// median of SE² + (θ̂ᵦ − θ̂)² (Chernozhukov and others, 2018, Definition 3.3).
func PoolRepeats(repeats [][]Parameter) []Parameter {
	pooled := slices.Clone(repeats[0])
	for i := 0; len(repeats) > 1 && i < len(pooled); i++ {
		median := func(of func(Parameter) float64) float64 {
			values := make([]float64, len(repeats))
			for repeat, list := range repeats {
				values[repeat] = of(list[i])
			}
			return num.Median(values)
		}
		p := &pooled[i]
		p.Value = median(func(q Parameter) float64 { return q.Value })
		p.Variance = median(func(q Parameter) float64 { return q.Variance + num.Square(q.Value-p.Value) })
		p.DF = median(func(q Parameter) float64 { return q.DF })
		p.ThirdMoment = median(func(q Parameter) float64 { return q.ThirdMoment })
		operands := make([][]Parameter, len(repeats))
		for repeat, list := range repeats {
			operands[repeat] = list[i].Operands
		}
		p.Operands = PoolRepeats(operands)
	}
	return pooled
}
