package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/models"
	"drss/internal/result"
)

// This file is a second implementation of the default, from docs/method.md. It is plain and
// slow, takes m̂ and π̂ as given, and shares no code with the first.

func squared(v float64) float64 { return v * v }

// plainRows holds y (NaN without a label), m̂ and π̂.
type plainRows struct {
	y, m, p        []float64
	binary, amount bool
	// outside says that m̂ is a prediction column, which gets a slope and is not cross-fitted.
	outside bool
	// share of π̂ goes to the overall rate.
	share, rate float64
	// perPropensity says that m̂ is π times a model of Y/π.
	perPropensity bool
}

// overLabels lists f over the labeled rows.
func (r plainRows) overLabels(f func(i int) float64) (values []float64) {
	for i, y := range r.y {
		if !math.IsNaN(y) {
			values = append(values, f(i))
		}
	}
	return values
}

func (r plainRows) weight(i int) float64 { return 1 / ((1-r.share)*r.p[i] + r.share*r.rate) }

func (r plainRows) link(i int) float64 {
	if r.binary {
		return math.Log(r.m[i] / (1 - r.m[i]))
	}
	return r.m[i]
}

func (r plainRows) curvature(mean float64) float64 {
	if r.binary {
		return mean * (1 - mean)
	}
	return 1
}

// regressors returns the calibration's z for each row, and the precisions of its priors.
func (r plainRows) regressors() (z []*mat.VecDense, prior *mat.Dense) {
	u, logs := r.overLabels(r.weight), r.overLabels(func(i int) float64 { return -math.Log(r.p[i]) })
	center, sd := stat.PopMeanStdDev(r.overLabels(r.link), u)
	for i, p := range r.p {
		logWeight := min(max(-math.Log(p), slices.Min(logs)-math.Log(7)), slices.Max(logs)+math.Log(7))
		z = append(z, mat.NewVecDense(3, []float64{1, logWeight, (r.link(i) - center) / sd * float64(Indicator(r.outside))}))
	}
	one := floats.Dot(u, u) / floats.Sum(u)
	precisions := []float64{0, one / squared(1.5), float64(Indicator(!r.outside))}
	if r.binary {
		precisions = []float64{0, one, one / 25}
	}
	return z, mat.DenseCopyOf(mat.NewDiagDense(3, precisions))
}

// inverse is that of the information at the predictions m.
func (r plainRows) inverse(m []float64) *mat.Dense {
	z, information := r.regressors()
	r.overLabels(func(i int) float64 {
		information.RankOne(information, r.curvature(m[i])*r.weight(i), z[i], z[i])
		return 0
	})
	if information.Inverse(information) != nil {
		panic("the information is singular")
	}
	return information
}

// calibrate finds the corrected predictions by Newton's method.
func (r plainRows) calibrate() []float64 {
	z, prior := r.regressors()
	b, m := mat.NewVecDense(3, nil), make([]float64, len(r.m))
	for range 12 {
		var score, step mat.VecDense
		score.MulVec(prior, b)
		for i, y := range r.y {
			if m[i] = r.link(i) + mat.Dot(z[i], b); r.binary {
				m[i] = 1 / (1 + math.Exp(-m[i]))
			}
			if !math.IsNaN(y) {
				score.AddScaledVec(&score, (m[i]-y)*r.weight(i), z[i])
			}
		}
		step.MulVec(r.inverse(m), &score)
		b.SubVec(b, &step)
	}
	return m
}

func normalScores(values []float64) (scores []float64) {
	for _, v := range values {
		rank := 0.0
		for _, other := range values {
			rank += float64(Indicator(other < v)) + float64(Indicator(other == v))/2
		}
		scores = append(scores, distuv.UnitNormal.Quantile(rank/float64(len(values))))
	}
	return scores
}

// noise is the gamma regression of the squares of e on the normal scores of two lists.
func noise(e, weights, first, second []float64) []float64 {
	first, second = normalScores(first), normalScores(second)
	scale, fitted, dispersion := floats.Dot(e, e)/float64(len(e)), make([]float64, len(e)), 2.0
	for range 2 {
		b, pearson := mat.NewVecDense(3, nil), 0.0
		for range 300 { // gradient descent
			gradient := mat.NewVecDense(3, []float64{0, -dispersion * b.AtVec(1), -dispersion * b.AtVec(2)})
			pearson = 0
			for k := range e {
				x := mat.NewVecDense(3, []float64{1, first[k], second[k]})
				fitted[k] = scale * math.Exp(mat.Dot(x, b))
				excess := (e[k]*e[k]+1e-6*scale)/fitted[k] - 1
				gradient.AddScaledVec(gradient, weights[k]*excess, x)
				pearson += weights[k] * excess * excess / floats.Sum(weights)
			}
			b.AddScaledVec(b, 0.4/float64(len(e)), gradient)
		}
		dispersion = max(2, pearson)
	}
	return fitted
}

// A plainAnswer lacks the model's variance.
type plainAnswer struct{ estimate, variance, df, thirdMoment float64 }

// answer takes the calibrated predictions.
func (r plainRows) answer(m []float64) (a plainAnswer) {
	z, _ := r.regressors()
	u, inverse, rows := r.overLabels(r.weight), r.inverse(m), float64(len(m))
	total, n := floats.Sum(u), float64(len(u))
	a.estimate = stat.Mean(m, nil)
	if r.perPropensity {
		inverse.Zero()
		total = rows
		a.estimate += floats.Dot(u, r.overLabels(func(i int) float64 { return r.y[i] - m[i] })) / rows
	}
	imbalance := mat.NewVecDense(3, nil)
	for i, y := range r.y {
		share, influence := 1/rows, (m[i]-a.estimate)/rows
		if !math.IsNaN(y) {
			share, influence = share-r.weight(i)/total, influence+r.weight(i)*(y-m[i])/total
		}
		imbalance.AddScaledVec(imbalance, share*r.curvature(m[i]), z[i])
		a.variance += influence * influence * rows / (rows - 1)
	}
	e, q := r.overLabels(func(i int) float64 { return r.y[i] - m[i] }), r.overLabels(func(i int) float64 { return 1 - r.p[i] })
	c := r.overLabels(func(i int) float64 { return r.weight(i) * (1/total + mat.Inner(z[i], inverse, imbalance)) })
	h := r.overLabels(func(i int) float64 { return r.weight(i) * r.curvature(m[i]) * mat.Inner(z[i], inverse, z[i]) })
	sigma2, typical := r.overLabels(func(i int) float64 { return m[i] * (1 - m[i]) }), 1.0
	skewness := r.overLabels(func(i int) float64 { return (1 - 2*m[i]) / math.Sqrt(m[i]*(1-m[i])) })
	if !r.binary {
		adjusted, seen := make([]float64, len(e)), 0.0
		for k := range e {
			adjusted[k] = e[k] / math.Sqrt(1-h[k]*q[k])
			if r.perPropensity {
				adjusted[k] *= u[k]
			}
		}
		weights := slices.Clone(q)
		floats.Scale(1/slices.Max(q), weights)
		sigma2, typical = noise(adjusted, weights, r.overLabels(func(i int) float64 { return m[i] }), u), 0
		for k := range e {
			adjusted[k] /= math.Sqrt(sigma2[k])
			if r.perPropensity {
				sigma2[k] /= u[k] * u[k]
			}
			share := q[k] / floats.Sum(q)
			seen, typical = seen+n*share*e[k]*e[k]/sigma2[k], typical+share*min(squared(adjusted[k]), max(9, n/8))
		}
		g := stat.Skew(adjusted, nil)
		if r.perPropensity {
			g = stat.Skew(adjusted, weights)
		}
		if r.amount {
			g = max(g, (n*g+80)/(n+40))
		}
		skewness = slices.Repeat([]float64{g}, len(e))
		floats.Scale(math.Pow(seen/(n-1), n/(n+4)), sigma2)
	}
	var realised, expected, shares, squaredShares float64
	for k := range e {
		if !r.outside {
			h[k] = max(0, h[k]-u[k]/total)
		}
		own, share := squared(c[k]*e[k])/(1-h[k]*q[k]), c[k]*c[k]*sigma2[k]
		a.variance += own - squared(u[k]*e[k]/total)
		realised, expected = realised+q[k]*own, expected+q[k]*share*typical
		shares, squaredShares = shares+share, squaredShares+share*share
		a.thirdMoment += skewness[k] * q[k] * share * c[k] * math.Sqrt(sigma2[k])
	}
	a.variance += max(0, expected-realised)
	a.df = max(shares*shares/squaredShares-1, math.Sqrt(n), min(n/5, 30))
	return a
}

func (a plainAnswer) check(t *testing.T, got result.Estimate, binary, amount bool) {
	t.Helper()
	const tolerance = 1e-4
	se := math.Sqrt(a.variance + got.ModelVariance)
	Agree(t, got, a.estimate, se, tolerance)
	Near(t, "the degrees of freedom", *got.DF, a.df, 100*tolerance)
	critical := distuv.StudentsT{Sigma: 1, Nu: a.df}.Quantile(0.975)
	lean := min(max(a.thirdMoment/(se*se*se), -0.6), 0.6) * (2*squared(min(critical, 2)) + 1) / 6
	for side, end := range map[float64]float64{-1: *got.CILow, 1: *got.CIHigh} {
		distance, want := side*(end-a.estimate), (critical+max(0, side*lean))*se
		switch {
		case binary: // Wilson's ends are those at which the score test rejects
			if wilson := critical * se * math.Sqrt(end*(1-end)/(a.estimate*(1-a.estimate))); side*lean <= 0 || wilson > want {
				want = wilson
			}
		case amount:
			distance = side * a.estimate * math.Log(end/a.estimate)
		}
		Near(t, "the distance to an end", distance, want, tolerance)
	}
}

func TestTheDefaultAgreesWithAPlainImplementation(t *testing.T) {
	for seed := range uint64(6) {
		d, binary, amount := NewDice(seed), seed%3 == 1, seed%3 == 2
		part := Build("y x1 x2 m p", 2000, func(int) []any {
			x1, x2 := d.Normal(), d.Normal()
			y, m := x1+x2+d.Normal(), 1.4*x2+0.3
			switch {
			case binary:
				y, m = d.Flip(x1+x2), models.Logistic(m)
			case amount:
				y = math.Exp(y / 2)
			}
			return []any{d.Label(y, 0.8*x1-2.7), x1, x2, m, models.Logistic(0.8*x1 - 2.7)}
		})
		given := plainRows{Values(part, "y"), Values(part, "m"), Values(part, "p"), binary, amount, true, 0, 0, false}
		s := settings{Outcome: "y", PredictionColumn: "m", PropensityColumn: "p", Exclude: []string{"m"}}
		got, m := Run(t, mean, s, part).Estimates[0], given.calibrate()
		given.answer(m).check(t, got, binary, amount)
		seen, beyond := given.overLabels(func(i int) float64 { return m[i] }), 0.0
		for _, v := range m {
			beyond += (v - min(max(v, slices.Min(seen)), slices.Max(seen))) / float64(len(m))
		}
		Near(t, "the model's variance", got.ModelVariance, beyond*beyond/2, 1e-9)

		// As a referee would, from the scores of a run with no flags.
		res, scores := Scored(t, Ask(mean, settings{Outcome: "y", Exclude: []string{"m", "p"}, Repeats: 1}, part))
		labels := float64(res.Data.Labeled)
		fitted := plainRows{Values(scores, "outcome"), Values(scores, "prediction"), Values(scores, "propensity"), binary, amount, false, 20 / (20 + labels), labels / 2000, false}
		fitted.answer(fitted.m).check(t, res.Estimates[0], binary, amount)
	}
}

func TestAModelPerPropensityAgreesWithAPlainImplementation(t *testing.T) {
	part := monetaryUnits(NewDice(1), 1.3, overstatement)
	res, scores := Scored(t, Ask(mean, settings{PropensityColumn: "p", Repeats: 1}, part))
	fitted := plainRows{y: Values(part, "y"), m: Values(scores, "prediction"), p: Values(part, "p"), amount: true, perPropensity: true}
	fitted.answer(fitted.m).check(t, res.Estimates[0], false, true)
}
