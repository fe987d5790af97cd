package inference

import (
	"math"
	"testing"
)

const z = 1.959963984540054

func same(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func normal(value, variance float64) Parameter {
	return Parameter{Value: value, Variance: variance, DF: math.Inf(1)}
}

func proportion(events, rows float64) Parameter {
	p := normal(events/rows, events*(rows-events)/rows/rows/rows)
	p.Proportion = &Proportion{Wilson: true, OneClass: events == 0, Labels: rows, MaxRows: math.Inf(1)}
	return p
}

// The figures are those of prop.test in R, without its continuity correction.
func TestAProportionGetsWilsonsInterval(t *testing.T) {
	i := proportion(81, 263).Interval(0.95)
	same(t, "the lower end", i.Low, 0.2553, 1e-4)
	same(t, "the upper end", i.High, 0.3662, 1e-4)
	same(t, "the upper end without an event", proportion(0, 20).Interval(0.95).High, 0.1611, 1e-4)

	capped := proportion(810, 2630)
	capped.Proportion.MaxRows = 263
	same(t, "the lower end with a bound on the rows", capped.Interval(0.95).Low, i.Low, 1e-12)
}

func TestSkewnessLengthensOnlyTheSideOfTheTail(t *testing.T) {
	p := normal(10, 4)
	p.ThirdMoment = 0.3 * 8
	above := 2 * (z + 0.3*(2*z*z+1)/6)
	i := p.Interval(0.95)
	same(t, "the lower end", i.Low, 10-2*z, 1e-12)
	same(t, "the upper end", i.High, 10+above, 1e-12)

	p.Amount = true
	i = p.Interval(0.95)
	same(t, "an amount's lower end", i.Low, 10*math.Exp(-2*z/10), 1e-12)
	same(t, "an amount's upper end", i.High, 10*math.Exp(above/10), 1e-12)
}

// independent is a Sampling in which each total has a variance of 1.
type independent struct{}

func (independent) Variance(gradient []float64) (sum float64) {
	for _, slope := range gradient {
		sum += slope * slope
	}
	return sum
}

func (independent) DF() float64 { return math.Inf(1) }

func TestAContrastAddsTheCorrectionsOfBothSides(t *testing.T) {
	a := Parameter{Value: 5, Gradient: []float64{2, 0}, Extra: 1, Variance: 5, DF: 10, ThirdMoment: 3}
	b := Parameter{Value: 2, Gradient: []float64{0, 1}, Extra: 2, Variance: 3, DF: 4, ThirdMoment: 1}
	difference := Contrast(independent{}, "", Difference, a, b)
	same(t, "the variance", difference.Variance, 8, 1e-12)
	same(t, "the third moment", difference.ThirdMoment, 2, 1e-12)
	same(t, "Welch's degrees of freedom", difference.DF, 64/(25.0/10+9.0/4), 1e-12)
	same(t, "the variance of the log ratio", Contrast(independent{}, "", Ratio, a, b).Variance, 5.0/25+3.0/4, 1e-12)
}

func TestADifferenceOfProportionsJoinsTheirIntervals(t *testing.T) {
	a, b := proportion(56, 70), proportion(48, 80)
	a.Gradient, b.Gradient = []float64{math.Sqrt(a.Variance), 0}, []float64{0, math.Sqrt(b.Variance)}
	ofA, ofB, got := a.Interval(0.95), b.Interval(0.95), Contrast(independent{}, "", Difference, a, b).Interval(0.95)
	same(t, "the lower end", got.Low, 0.2-math.Hypot(0.8-ofA.Low, ofB.High-0.6), 1e-9)
	same(t, "the upper end", got.High, 0.2+math.Hypot(ofA.High-0.8, 0.6-ofB.Low), 1e-9)
}

func TestRepeatsAddTheirSpread(t *testing.T) {
	pooled := PoolRepeats([][]Parameter{{normal(1, 1)}, {normal(3, 1)}, {normal(6, 1)}})[0]
	same(t, "the estimate", pooled.Value, 3, 0)
	same(t, "the variance", pooled.Variance, 1+2*2, 0)
}

// Under a uniform distribution from 0 to 100, a quantile's standard error is 100 times its height's.
func TestAQuantileInvertsTheIntervalOfItsHeight(t *testing.T) {
	w := Woodruff{At: 0.5, Height: normal(0.5, 0.0004), Inverse: func(height float64) float64 { return 100 * height }}
	same(t, "the variance", w.Quantile("", 0.95).Variance, 4, 1e-9)
	w.Height.Value = 0.8
	same(t, "the variance where ties moved the height", w.Quantile("", 0.95).Variance, 4*0.25/0.16, 1e-9)
	w.Uninformative, w.Labels = true, 100
	same(t, "the variance without labels on one side", w.Quantile("", 0.95).Variance, 25, 1e-9)
}
