package correction

import (
	"math"
	"slices"
	"testing"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/design"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/tuning"
	"drss/internal/spec"
)

// Each test works one term of the variance out by hand, on eight rows of which the first four are labeled.
// Their weights u sum to 8, so c = u/8. Their weighted residuals sum to 0.
var (
	u = []float64{1, 2, 2, 3}
	e = []float64{1, 2, -1, -1}
	q = []float64{0, 0.5, 0.5, 2.0 / 3}
)

func repeated(value float64, n int) []float64 { return slices.Repeat([]float64{value}, n) }

// byHand has no model of the noise, no calibration and no outcome model, until a test adds one.
func byHand() *labels {
	const n = 8
	rows := &dataset.Rows{
		Labels: dataset.Labels{Y: make([]float64, n)}, Weight: repeated(1, n), Groupings: [][]int32{make([]int32, n)},
	}
	setup := &estimator.Setup{Design: design.Independent{}, Tuning: tuning.Defaults()}
	shared := &sampling.Shared{SubsampleWeight: repeated(1, n), Design: setup.Design}
	l := &labels{
		Predictions: &estimator.Predictions{
			Block: &estimator.Block{Rows: rows, Setup: setup, Arena: new(num.Arena)}, Base: rows.Weight,
		},
		fitter: &estimator.Fitter{Trainer: &crossfit.Trainer{FitSample: &sampling.FitSample{Rows: rows, Shared: shared}}},
		method: spec.Calibrated, binary: true, rows: []int32{0, 1, 2, 3}, beyond: make([]float64, n),
		residual: e, weight: u, unlabeled: q, count: repeated(1, 4), counted: repeated(1, 4), restored: make([]float64, 4),
		noise: make([]float64, 4), skewness: make([]float64, 4), typical: 1,
	}
	l.listDomains()
	return l
}

func (l *labels) ofMean() estimator.Correction { return l.linearise(0, nil, false).correction() }

func overLabels(term func(k int) float64) (sum float64) {
	for k := range u {
		sum += term(k)
	}
	return sum
}

// square is a label's part of the sandwich variance, and inflated is that under HC2.
func square(k int) float64   { return num.Square(u[k] / 8 * e[k]) }
func inflated(k int) float64 { return square(k) / (1 - u[k]/8*q[k]) }

func leverageTerm() float64 { return overLabels(inflated) - overLabels(square) }

func same(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-12*max(1, math.Abs(want))) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestResidualsAreInflatedByTheirLeverage(t *testing.T) {
	got := byHand().ofMean()
	same(t, "the added variance", got.Variance, leverageTerm())
	same(t, "the labels' sandwich", got.Sandwich, 30.0/64)
}

func TestTheVarianceFromLabelingIsAtLeastWhatTheNoiseModelExpects(t *testing.T) {
	l := byHand()
	l.noise, l.typical = repeated(5, 4), 1.5
	expected := overLabels(func(k int) float64 { return num.Square(u[k]/8) * 5 * 1.5 * q[k] })
	realised := overLabels(func(k int) float64 { return inflated(k) * q[k] })
	same(t, "the added variance", l.ofMean().Variance, leverageTerm()+expected-realised)
}

func TestCalibratedWeightsReproduceThePopulationsMeans(t *testing.T) {
	l, x := byHand(), []float64{0, 1, 0, 1, 1, 1, 1, 1}
	l.z, l.curvature = [][]float64{repeated(1, 8), x}, repeated(1, 8)
	l.inverse = []float64{5.0 / 15, -5.0 / 15, -5.0 / 15, 8.0 / 15} // of Σ u·z·zᵀ = [8 5; 5 5]
	c := l.linearise(0, nil, false).c
	same(t, "the sum of the g-weights", vec.Sum(c), 1)
	same(t, "their mean of x", vec.Dot(c, x[:4]), 6.0/8)
	same(t, "the leverage of one of two labels in a level", l.leverage(1), 2.0/5)
}

func TestPredictionsBeyondTheLabelsAddVariance(t *testing.T) {
	l := byHand()
	l.findBeyond([]float64{0, 1, 2, 3, 1, 2, 5, 9})
	got := l.ofMean()
	same(t, "the model's variance", got.ModelVariance, 0.5*num.Square((2+6)/8.0))
	same(t, "the added variance", got.Variance, leverageTerm()+got.ModelVariance)
}

func TestDegreesOfFreedomAreSatterthwaitesAboveAFloor(t *testing.T) {
	l := byHand()
	l.noise = repeated(1, 4)
	l.count = repeated(10, 4)
	same(t, "the degrees of freedom", l.ofMean().DF, 10*num.Square(1+4+4+9)/(1+16+16+81)-1)
	l.noise[3] = 1e6
	l.count[3] = 1
	same(t, "those with one dominant label", l.ofMean().DF, 0.2*31)
}

func TestTheThirdMomentFollowsTheSkewnessOfTheNoise(t *testing.T) {
	l := byHand()
	l.noise, l.skewness = repeated(4, 4), repeated(1.5, 4)
	want := overLabels(func(k int) float64 { return u[k] * u[k] * u[k] / 64 * q[k] * 1.5 })
	same(t, "the third moment", l.ofMean().ThirdMoment, want)
}

func TestAFinitePopulationGivesBackTheVarianceFromLabeling(t *testing.T) {
	l := byHand()
	l.counted = repeated(0.6, 4)
	vec.Axpy(0.4, q, l.restored)
	want := overLabels(func(k int) float64 { return (0.6+0.4*q[k])*inflated(k) - 0.6*square(k) })
	same(t, "the added variance", l.ofMean().Variance, want)
}

func TestClustersAreInflatedWhole(t *testing.T) {
	l := byHand()
	l.Cluster, l.fitter.ClusterCode = make([]uint64, 8), []int32{0, 0, 1, 1, 0, 0, 1, 1}
	// Their residuals sum to ±5/8. Their shares of the weight are 3/8 and 5/8, with a mean q of 1/3 and 3/5.
	got, squared := l.ofMean(), 25.0/64
	same(t, "the added variance", got.Variance, squared/(1-1.0/8)+squared/(1-3.0/8)-2*squared)
	same(t, "the degrees of freedom", got.DF, 1)
	clear(l.fitter.ClusterCode)
	if variance := l.ofMean().Variance; !math.IsNaN(variance) {
		t.Errorf("labels in one cluster add the variance %v", variance)
	}
}

func TestTheNoiseIsScaledTowardsTheComponentsOwnResiduals(t *testing.T) {
	l := byHand()
	l.binary, l.noise, l.relevance = false, repeated(7, 4), repeated(1, 4)
	// The mean of e²/σ² is 1/4, and four labels count as much as the prior.
	same(t, "σ²", l.linearise(0, nil, false).ownNoise()[0], 7*math.Sqrt(0.25*4/3))
}

func TestRowsSampledByTheirOutcomeScaleTheExpectedVariance(t *testing.T) {
	l := byHand()
	l.noise, l.skewness = nil, nil
	l.Weight = []float64{1, 1, 3, 3, 1, 1, 1, 1}
	l.fitNoise(repeated(0.2, 4))
	same(t, "σ²", l.noise[0], 0.16)
	same(t, "the skewness", l.skewness[0], 0.6/0.4)
	same(t, "the scale", l.typical, (23.0/20)/(11.0/8))
}

// manyLabels has equal weights and the given residuals.
func manyLabels(residuals []float64) *labels {
	l, n := byHand(), len(residuals)
	l.typical = 0
	l.binary, l.rows, l.residual, l.weight, l.unlabeled = false, make([]int32, n), residuals, repeated(2, n), repeated(0.5, n)
	return l
}

func TestFewLabelsOfAnAmountAreTakenToBeSkewed(t *testing.T) {
	l := manyLabels(slices.Repeat([]float64{1, -1}, 20))
	l.amount = true
	l.fitNoise(repeated(3, 40))
	same(t, "the skewness", l.skewness[0], 2*40.0/(40+40))
}

func TestOneOutlierDoesNotSetTheExpectedVariance(t *testing.T) {
	l := manyLabels(append(make([]float64, 39), 100))
	l.fitNoise(repeated(3, 40))
	if math.Abs(l.typical-9.0/40) > 1e-9 {
		t.Errorf("the scale is %v, want %v", l.typical, 9.0/40)
	}
}
