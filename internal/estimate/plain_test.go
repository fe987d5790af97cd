package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/models"
)

// This file is a second implementation of the default, from docs/method.md. It is plain and
// slow, takes m̂ and π̂ as given, and shares no code with the first.

func squared(v float64) float64 { return v * v }

// plainRows holds y (NaN without a label), m̂ and π̂.
type plainRows struct {
	y, m, p []float64
	binary  bool
}

func (r plainRows) labeled() (rows []int) {
	for i, y := range r.y {
		if !math.IsNaN(y) {
			rows = append(rows, i)
		}
	}
	return rows
}

// overLabels lists f over the labeled rows.
func (r plainRows) overLabels(f func(i int) float64) (values []float64) {
	for _, i := range r.labeled() {
		values = append(values, f(i))
	}
	return values
}

func (r plainRows) link(i int) float64 {
	if r.binary {
		return math.Log(r.m[i] / (1 - r.m[i]))
	}
	return r.m[i]
}

// response returns the mean at a linear predictor, and its derivative.
func (r plainRows) response(eta float64) (mean, slope float64) {
	if mean = 1 / (1 + math.Exp(-eta)); r.binary {
		return mean, mean * (1 - mean)
	}
	return eta, 1
}

// calibrate returns each row's corrected prediction and leverage.
func (r plainRows) calibrate(withSlope bool) (predicted, leverage []float64) {
	u := r.overLabels(func(i int) float64 { return 1 / r.p[i] })
	logs := r.overLabels(func(i int) float64 { return -math.Log(r.p[i]) })
	center, sd := stat.PopMeanStdDev(r.overLabels(r.link), u)
	z := func(i int) *mat.VecDense {
		logWeight := min(max(-math.Log(r.p[i]), slices.Min(logs)-math.Log(7)), slices.Max(logs)+math.Log(7))
		if !withSlope {
			return mat.NewVecDense(3, []float64{1, 0, logWeight})
		}
		return mat.NewVecDense(3, []float64{1, (r.link(i) - center) / sd, logWeight})
	}
	perLabel, noise, logWeightSD := floats.Dot(u, u)/floats.Sum(u), 1.0, 1.0
	if !r.binary {
		noise, logWeightSD = stat.Mean(r.overLabels(func(i int) float64 { return squared(r.y[i] - r.m[i]) }), u), 1.5
	}
	penalty := mat.NewDiagDense(3, []float64{0, perLabel * noise / (sd * sd), perLabel / (logWeightSD * logWeightSD)})
	b, inverse := mat.NewVecDense(3, nil), new(mat.Dense)
	for range 30 { // Newton's method
		var score, step mat.VecDense
		score.MulVec(penalty, b)
		information := mat.DenseCopyOf(penalty)
		for _, i := range r.labeled() {
			mean, slope := r.response(r.link(i) + mat.Dot(z(i), b))
			score.AddScaledVec(&score, (mean-r.y[i])/r.p[i], z(i))
			information.RankOne(information, slope/r.p[i], z(i), z(i))
		}
		if inverse.Inverse(information) != nil {
			panic("the information is singular")
		}
		step.MulVec(inverse, &score)
		b.SubVec(b, &step)
	}
	if b.AtVec(1) < 0 {
		return r.calibrate(false)
	}
	for i := range r.y {
		mean, slope := r.response(r.link(i) + mat.Dot(z(i), b))
		predicted, leverage = append(predicted, mean), append(leverage, slope/r.p[i]*mat.Inner(z(i), inverse, z(i)))
	}
	return predicted, leverage
}

// heaviest is the weight at which the rows of least π̂ together expect one label.
func (r plainRows) heaviest() (weight float64) {
	expected := 0.0
	for _, p := range slices.Sorted(slices.Values(r.p)) {
		if expected < 1 {
			expected, weight = expected+p, 1/p
		}
	}
	return weight
}

// noise models the variance of y about m, by a line in log π̂ if the labels show one.
func (r plainRows) noise(m []float64) func(i int) float64 {
	if r.binary {
		return func(i int) float64 { return m[i] * (1 - m[i]) }
	}
	square := func(i int) float64 { return squared(r.y[i] - m[i]) }
	floor := 0.1 * stat.Mean(r.overLabels(square), nil)
	x := r.overLabels(func(i int) float64 { return math.Log(r.p[i]) })
	y := r.overLabels(func(i int) float64 { return math.Log(square(i) + floor) })
	_, slope := stat.LinearRegression(x, y, nil, false)
	t, power := stat.Correlation(x, y, nil)*math.Sqrt(float64(len(x)-1)), 0.0
	if t < -1 || t > 2 {
		power = min(max(1.35*slope*(1-1/(t*t)), -1.5), 2)
	}
	shape := func(i int) float64 {
		return math.Exp(power * min(max(math.Log(r.p[i]), slices.Min(x)-0.5), slices.Max(x)))
	}
	scale := stat.Mean(r.overLabels(func(i int) float64 { return square(i) / shape(i) }), nil)
	return func(i int) float64 { return scale * shape(i) }
}

func (r plainRows) answer() (estimate, stdError, df float64) {
	m, leverage := r.calibrate(true)
	u := r.overLabels(func(i int) float64 { return 1 / r.p[i] })
	n, total := float64(len(m)), floats.Sum(u)
	adjusted := func(i int) float64 { return (r.y[i] - m[i]) / math.Sqrt(1-min(leverage[i], 0.9)*(1-r.p[i])) }
	estimate = stat.Mean(m, nil) + stat.Mean(r.overLabels(func(i int) float64 { return r.y[i] - m[i] }), u)
	noise := r.noise(m)
	meanResidual, meanPrediction, heaviest := stat.Mean(r.overLabels(adjusted), u), stat.Mean(m, nil), r.heaviest()
	var sandwich, realised, expected float64
	for i, p := range r.p {
		influence := (m[i] - meanPrediction) / n
		if !math.IsNaN(r.y[i]) {
			own := (adjusted(i) - meanResidual) / p / total
			influence, realised = influence+own, realised+(1-p)*own*own
		}
		sandwich += influence * influence * n / (n - 1)
		expected += noise(i) * (1 - p) * min(1/p, heaviest) / (n * n)
	}
	kish := total * total / floats.Dot(u, u)
	return estimate, math.Sqrt(sandwich + max(0, expected-realised)), math.Sqrt(kish*float64(len(u))) - 1
}

func TestTheDefaultAgreesWithAPlainImplementation(t *testing.T) {
	for seed := range uint64(12) {
		d, binary, slope := newDice(seed), seed%2 == 1, []float64{0.6, 1, 1.4}[seed%3]
		part := build("y m p", 3000, func(int) []any {
			x1, x2 := d.normal(), d.normal()
			y, m := x1+x2+d.normal(), slope*x2+0.3
			if binary {
				y, m = d.flip(x1+x2), models.Logistic(m)
			}
			return []any{d.label(y, 0.8*x1-3), m, models.Logistic(0.8*x1 - 3)}
		})
		estimate, stdError, df := plainRows{values(part, "y"), values(part, "m"), values(part, "p"), binary}.answer()
		got := run(t, mean, settings{Outcome: "y", PredictionColumn: "m", PropensityColumn: "p"}, part).Estimates[0]
		agree(t, got, estimate, stdError, 1e-6)
		near(t, "the degrees of freedom", *got.DF, df, 1e-6)
		critical := distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(0.975)
		for _, end := range []float64{*got.CILow, *got.CIHigh} {
			spread := stdError
			if binary { // Wilson's ends are those at which the score test rejects
				spread *= math.Sqrt(end * (1 - end) / (estimate * (1 - estimate)))
			}
			near(t, "the distance to an end", math.Abs(end-estimate), critical*spread, 1e-6)
		}
	}
}
