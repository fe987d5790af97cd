package linear

import (
	"math"
	"slices"
	"testing"

	"drss/internal/base/random"
	"drss/internal/base/vec"
	"drss/internal/models"
)

// residuals are weighted, and on the scale of the outcome.
func residuals(d models.Data, m *Model) []float64 {
	fitted := predict(m, d.X)
	return column(len(d.Y), func(i int) float64 {
		if d.Binary {
			return d.Weight(i) * (d.Y[i] - models.Logistic(fitted[i]))
		}
		return d.Weight(i) * (d.Y[i] - fitted[i])
	})
}

func spreadOf(d models.Data, x []float64) (spread, total float64) {
	var mean, squares float64
	for i, v := range x {
		total += d.Weight(i)
		mean += d.Weight(i) * v
	}
	mean /= total
	for i, v := range x {
		squares += d.Weight(i) * (v - mean) * (v - mean)
	}
	return math.Sqrt(squares / total), total
}

// wantOptimal checks that each standardised numeric feature's mean score lies
// in the penalty's subgradient at its slope.
func wantOptimal(t *testing.T, d models.Data, m *Model, subgradient func(slope float64) (low, high float64)) {
	t.Helper()
	const slack = 1e-6
	residual, coef := residuals(d, m), rawCoefficients(m, len(d.X.Features))
	if mean := vec.Sum(residual) / float64(len(residual)); !(math.Abs(mean) < slack) {
		t.Fatalf("the mean residual is %v", mean)
	}
	for j, f := range d.X.Features {
		if f.Levels > 0 {
			continue
		}
		spread, total := spreadOf(d, f.Values)
		low, high := subgradient(coef[j+1] * spread)
		if score := vec.Dot(f.Values, residual) / (spread * total); !(score > low-slack && score < high+slack) {
			t.Fatalf("feature %d: slope %v has score %v, want %v to %v", j, coef[j+1], score, low, high)
		}
	}
}

func lassoSubgradient(lambda float64) func(float64) (low, high float64) {
	return func(slope float64) (low, high float64) {
		if slope == 0 {
			return -lambda, lambda
		}
		return math.Copysign(lambda, slope), math.Copysign(lambda, slope)
	}
}

func TestFixedPenaltiesMeetTheOptimalityConditions(t *testing.T) {
	for seed := range uint64(120) {
		r := random.New(seed)
		x := normalFrame(r, 20+r.IntN(150), 2+r.IntN(120))
		shared := []float64{0, 1, 30}[seed%3]
		for _, f := range x.Features[1:] {
			vec.Axpy(shared, x.Features[0].Values, f.Values)
			vec.Rescale(f.Values, f.Values, 3*r.NormFloat64(), math.Exp(r.NormFloat64()))
		}
		x.Features = append(x.Features, x.Features[0])
		addCategory(r, x, 6)
		d := draw(r, x, seed%2 == 0, sumOfFirst(x, 1, -1))
		if seed%5 == 0 {
			d.W = column(x.Rows, func(int) float64 { return 0.2 + r.ExpFloat64() })
		}
		lambda := math.Pow(10, -0.5-2.5*r.Float64())
		m := mustFit(t, Lasso{Penalty: lambda}, d)
		wantConverged(t, m, true)
		wantOptimal(t, d, m, lassoSubgradient(lambda))

		m = mustFit(t, Ridge{Penalty: lambda}, d)
		if spread, _ := spreadOf(d, d.Y); !d.Binary {
			lambda /= spread
		}
		wantConverged(t, m, true)
		wantOptimal(t, d, m, func(slope float64) (low, high float64) { return lambda * slope, lambda * slope })
	}
}

func TestLassoIsOptimalWithThousandsOfActiveLevels(t *testing.T) {
	forBothOutcomes(t, func(t *testing.T, binary bool) {
		const n, levels, lambda = 12000, 2000, 1e-3
		const rare = float64(rareRows) / n
		r := random.New(1)
		x := normalFrame(r, n, 2)
		codes := addCategory(r, x, levels)
		d := draw(r, x, binary, func(i int) float64 { return x.Features[0].Values[i] + float64(4*(codes[i]%2)-2) })
		m := mustFit(t, Lasso{Penalty: lambda}, d)
		wantConverged(t, m, true)
		wantOptimal(t, d, m, lassoSubgradient(lambda))
		scores, active := make([]float64, levels), 0
		for i, residual := range residuals(d, m) {
			scores[codes[i]] += residual / (n * math.Sqrt(rare*(1-rare)))
		}
		for _, code := range codes {
			low, high := lassoSubgradient(lambda)(m.Tables[0].Effects[code])
			if scores[code] < low-1e-7 || scores[code] > high+1e-7 {
				t.Fatalf("level %d has score %v, want %v to %v", code, scores[code], low, high)
			}
		}
		for _, effect := range m.Tables[0].Effects {
			active += int(indicator(effect != 0))
		}
		if active <= maxCrossedTerms {
			t.Errorf("only %d levels are active", active)
		}
	})
}

// crossValidate is the five-fold loss of separate fits at a fixed penalty, as a deviance.
func crossValidate(t *testing.T, l models.Learner, d models.Data) (deviance float64) {
	folds := d.Folds(innerFolds)
	for fold := range int32(innerFolds) {
		rows := map[bool][]int32{}
		for i, f := range folds {
			rows[f == fold] = append(rows[f == fold], int32(i))
		}
		m, test := mustFit(t, l, d.Subset(rows[false])), d.Subset(rows[true])
		if residual := residuals(test, m); d.Binary {
			deviance += 2 * vec.LogLoss(test.Y, predict(m, test.X), nil)
		} else {
			deviance += vec.Dot(residual, residual)
		}
	}
	if d.Binary {
		return deviance
	}
	return float64(len(d.Y)) * math.Log(deviance)
}

func TestTuningFindsTheLeastFiveFoldLoss(t *testing.T) {
	families := []func(float64) models.Learner{
		func(penalty float64) models.Learner { return Lasso{Penalty: penalty} },
		func(penalty float64) models.Learner { return Ridge{Penalty: penalty} },
	}
	forBothOutcomes(t, func(t *testing.T, binary bool) {
		for seed := range uint64(8) {
			r := random.New(seed)
			x := normalFrame(r, 300, []int{10, 60}[seed%2])
			d, at := draw(r, x, binary, sumOfFirst(x, 3, 0)), families[seed/4]
			m := mustFit(t, at(0), d)
			wantClose(t, "prediction", predict(m, x), predict(mustFit(t, at(m.Penalty), d), x), 0.02)
			chosen := crossValidate(t, at(m.Penalty), d)
			for _, factor := range []float64{0.1, 0.4, 0.7, 1.4, 2.5, 10} {
				if other := crossValidate(t, at(factor*m.Penalty), d); other < chosen-0.5 {
					t.Errorf("seed %d: %v times the chosen penalty has deviance %v, not %v", seed, factor, other, chosen)
				}
			}
		}
	})
}

func TestLassoFindsSparseSignalsAmongManyTerms(t *testing.T) {
	r := random.New(2)
	x := normalFrame(r, 150, 400)
	a, b := x.Features[7].Values, x.Features[300].Values
	m := mustFit(t, Lasso{Degree: 2}, draw(r, x, false, func(i int) float64 { return 2*a[i] + b[i]*b[i] }))
	if got := m.Columns(); !slices.Contains(got, 7) || !slices.Contains(got, 300) || len(got) > 50 {
		t.Errorf("selected %v", got)
	}
}

func TestRawPowersSurviveALargeOffset(t *testing.T) {
	r := random.New(3)
	x := normalFrame(r, 200, 2)
	d := draw(r, x, false, sumOfFirst(x, 2, 0))
	want := predict(mustFit(t, Lasso{Penalty: 0.05}, d), x)
	// So far from 0, a raw power is a straight line, and adds nothing.
	vec.Rescale(x.Features[0].Values, x.Features[0].Values, -1e9, 1)
	vec.Rescale(x.Features[1].Values, x.Features[1].Values, 1e9, 1)
	wantClose(t, "prediction", predict(mustFit(t, Lasso{Degree: 3, Penalty: 0.05}, d), x), want, 1e-5)
}

func TestTuningKeepsClustersWhole(t *testing.T) {
	r := random.New(4)
	x := normalFrame(r, 40, 60)
	rows := make([]int32, 200)
	for i := range rows {
		rows[i] = int32(i / 5)
	}
	d := draw(r, x, false, func(int) float64 { return 0 }).Subset(rows)
	leaky := mustFit(t, Lasso{}, d)
	d.Clusters = rows
	if honest := mustFit(t, Lasso{}, d); honest.Penalty < 20*leaky.Penalty {
		t.Errorf("copies of noise got penalty %v in clusters and %v without", honest.Penalty, leaky.Penalty)
	}
}
