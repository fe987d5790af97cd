package estimate

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"drss/internal/vec"
)

// regressionSlots places the features of a regression with q terms.
type regressionSlots struct {
	q, arms   int
	clustered bool
}

func (r *RegressionFit) slots() regressionSlots {
	return regressionSlots{q: len(r.Terms), arms: r.Arms, clustered: r.Clustered}
}

func (s regressionSlots) influence(j int) int { return 1 + j }

// pull is how much the labels weigh in a coefficient. Only clusters need it crossed.
func (s regressionSlots) pull(j int) int { return 1 + s.q + j }
func (s regressionSlots) crossed() int   { return s.pull(s.q * indicator[int](s.clustered)) }

func (s regressionSlots) residual(j int) int   { return s.pull(s.q) + j }
func (s regressionSlots) product(j, k int) int { return s.residual(s.q) + j*(j+1)/2 + k } // k ≤ j
func (s regressionSlots) guard(arm, j int) int { return s.product(s.q, 0) + (arm*s.q+j)*termFeatures }
func (s regressionSlots) size() int            { return s.guard(s.arms, 0) }

// The guard's features for one coefficient in one arm.
const (
	termExpected = iota
	termRealised
	termWeight
	termWeightSquared
	termFeatures
)

func (v *view) regressionFeatures(t tally, dst [][]float64) {
	r := v.fit.Regression
	slots, z := r.slots(), v.terms
	copy(dst[slotBase], v.weight)
	residual := v.contrastScores(t.method, 0, 0)
	vec.Axpy(-1, combination(v.vector(), z, r.Pilots[v.repeat+1]), residual)
	vec.Mul(residual, residual, v.weight)
	multipliers := make([][]float64, slots.q)
	for j := range z {
		multipliers[j] = combination(v.vector(), z, r.Rows[j*slots.q:])
		vec.Mul(dst[slots.residual(j)], z[j], residual)
		for k := range j + 1 {
			vec.Mul(dst[slots.product(j, k)], z[j], z[k])
			vec.Mul(dst[slots.product(j, k)], dst[slots.product(j, k)], v.weight)
		}
	}
	for arm := range slots.arms {
		predicted, noisy := v.outcome(t.method, 0, arm), v.vector()
		for _, i := range v.labeled[arm] {
			noisy[i] = v.weight[i] * v.inverse(arm, i) * (v.y[i] - predicted[i])
		}
		if sign := float64(1 - 2*arm); v.fit.interval(t.method) == Guarded {
			vec.Axpy(-sign, noisy, residual)
			v.correctLeverage(t, arm, predicted, noisy)
			vec.Axpy(sign, noisy, residual)
		}
		expected := v.fit.Targets[0].Arms[arm].Guard.expected(v, arm, v.fit.Data.Binary, v.outcome(Calibrated, 0, arm))
		for j, a := range multipliers {
			own := dst[slots.guard(arm, j):]
			vec.Mul(own[termExpected], a, a)
			vec.Mul(own[termExpected], own[termExpected], expected)
			for _, i := range v.labeled[arm] {
				weight := math.Abs(a[i]) * v.weight[i] * v.inverse(arm, i)
				own[termRealised][i] = (1 - v.chance[arm][i]) * square(a[i]*noisy[i])
				own[termWeight][i], own[termWeightSquared][i] = weight, weight*weight
				dst[slots.pull(j)][i] = weight
			}
		}
	}
	for j, a := range multipliers {
		vec.Mul(dst[slots.influence(j)], a, residual)
	}
}

// regression gives one tally's coefficients.
func (s *scope) regression(t tally) (coefficients []quantity) {
	r, sums := s.fit.Regression, s.sums(t)
	slots, total := r.slots(), sums[slotBase]
	products := mat.NewSymDense(slots.q, nil)
	for j := range slots.q {
		for k := range j + 1 {
			products.SetSym(j, k, sums[slots.product(j, k)])
		}
	}
	b := multiply(pseudoInverse(products), sums[slots.residual(0):][:slots.q])
	vec.Axpy(1, r.Pilots[t.repeat+1], b)
	for j, value := range r.unstandardise(b) {
		gradient := make([]float64, t.crossed)
		gradient[slots.influence(j)], gradient[slotBase] = 1/total, -sums[slots.influence(j)]/(total*total)
		q := quantity{name: r.Names[j], value: value, variance: s.variance(t, gradient), df: math.Inf(1), tested: true}
		if slots.clustered {
			q.df = s.clusterDF(t, slots.pull(j))
		}
		guarded := s.fit.interval(t.method) == Guarded
		if guarded {
			q.variance *= float64(s.Rows-1) / max(1, float64(s.Rows)-float64(slots.q))
		}
		for arm := range slots.arms {
			guard := sums[slots.guard(arm, j):]
			labels := guard[termWeight] * guard[termWeight] / guard[termWeightSquared]
			if guarded {
				q.variance += max(0, guard[termExpected]-guard[termRealised]) / (total * total)
				q.df = min(q.df, max(2, labels-1))
			}
			if p := 2 / (labels + 4); s.oneClass(arm) { // no events give no spread; p is Agresti and Coull's
				q.variance += p * (1 - p) * guard[termWeightSquared] / (total * total)
			}
		}
		coefficients = append(coefficients, q)
	}
	return coefficients
}

func (c *combiner) coefficients(r *Result) {
	var repeats [][]quantity
	for _, t := range c.talliesOf(c.Settings.Method, 0) {
		repeats = append(repeats, c.scopes[0].regression(t))
	}
	for j, q := range poolRepeats(repeats) {
		r.Estimates = append(r.Estimates, c.scopes[0].estimate(c.Settings.Method, q, nil))
		r.Comparisons = append(r.Comparisons, Estimate{Name: q.name, Method: LabeledMean, Estimate: finite(c.Regression.Naive[j])})
	}
}
