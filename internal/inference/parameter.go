package inference

import (
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
)

// A Parameter is an estimate on the scale on which it is about normal. A value or
// variance that does not exist is NaN.
type Parameter struct {
	Name, Arm, Category string
	Value, Variance     float64
	DF                  float64 // infinite for a normal quantile
	LogScale            bool
	// Shift is added to the estimate and its ends after they leave the log scale.
	Shift  float64
	Tested bool // against 0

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
	// Operands holds the parameters that it is a function of, such as the two of a contrast.
	Operands []Parameter
	// Function is nil for a contrast. Otherwise the interval follows from the operands' own.
	Function *Function
	// Ends, unless nil, gives those of its interval for a critical value.
	Ends func(critical float64) (low, high float64)
}

// Point returns a parameter that has no variance.
func Point(name string, value float64) Parameter {
	return Parameter{Name: name, Value: value, Variance: math.NaN(), DF: math.Inf(1)}
}

// Zero returns a parameter that is known to be 0. Its gradient must be all zeros.
func Zero(gradient []float64) Parameter { return Parameter{Gradient: gradient, DF: math.Inf(1)} }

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

// Contrast returns g(a) − g(b).
func Contrast(s Sampling, name string, g Scale, a, b Parameter) Parameter {
	slopes := []float64{g.Slope(a.Value), -g.Slope(b.Value)}
	p := delta(s, name, g.Value(a.Value)-g.Value(b.Value), []Parameter{a, b}, slopes)
	p.LogScale = g.Log
	return p
}

// delta gives a function of some parameters the variance of the delta method. Their extra variances
// are taken to be independent. Its degrees of freedom are Satterthwaite's, but no more than the
// design gives.
func delta(s Sampling, name string, value float64, operands []Parameter, slopes []float64) Parameter {
	p := Point(name, value)
	p.Arm, p.Category, p.Operands = operands[0].Arm, operands[0].Category, operands
	if !num.IsFinite(value) || slices.ContainsFunc(operands, func(o Parameter) bool { return o.Gradient == nil }) {
		return p
	}
	p.Gradient = make([]float64, len(operands[0].Gradient))
	var variances, dfs []float64
	for j, o := range operands {
		slope := slopes[j]
		vec.Axpy(slope, o.Gradient, p.Gradient)
		p.Extra, p.ModelVariance = p.Extra+slope*slope*o.Extra, p.ModelVariance+slope*slope*o.ModelVariance
		p.ThirdMoment += slope * slope * slope * o.ThirdMoment
		variances, dfs = append(variances, slope*slope*o.Variance), append(dfs, o.DF)
	}
	p.SetVariance(s.Variance(p.Gradient))
	p.DF = min(Satterthwaite(variances, dfs), max(slices.Max(dfs), s.DF()))
	return p
}

// CorrelatedDifference returns a − b, for estimates whose errors have the given correlation.
func CorrelatedDifference(name string, a, b Parameter, correlation float64) Parameter {
	return Parameter{
		Name: name, Arm: a.Arm, Value: a.Value - b.Value, Operands: []Parameter{a, b},
		Variance: a.Variance + b.Variance - 2*correlation*math.Sqrt(a.Variance*b.Variance),
		DF:       Satterthwaite([]float64{a.Variance, b.Variance}, []float64{a.DF, b.DF}),
		Function: &Function{Slopes: []float64{1, -1}},
	}
}

// Correlation is that of two estimates, from the variance of their difference, or 0 if that implies none.
func Correlation(a, b, difference Parameter) float64 {
	r := (a.Variance + b.Variance - difference.Variance) / (2 * math.Sqrt(a.Variance*b.Variance))
	if num.Between(r, -1, 1) {
		return r
	}
	return 0
}

// PoolRepeats takes, for each parameter, the median θ̂ of its repeats, and the
// median of SE² + (θ̂ᵦ − θ̂)² (Chernozhukov and others, 2018, Definition 3.3).
func PoolRepeats(repeats [][]Parameter) []Parameter {
	pooled := slices.Clone(repeats[0])
	if len(repeats) == 1 {
		return pooled
	}
	for i := range pooled {
		median := func(of func(Parameter) float64) float64 {
			var values []float64
			for _, list := range repeats {
				if list[i].LogScale == pooled[i].LogScale { // a lift leaves that scale where a mean is not positive
					values = append(values, of(list[i]))
				}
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
