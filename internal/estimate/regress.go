package estimate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"drss/internal/fault"
	"drss/internal/models"
	"drss/internal/table"
	"drss/internal/vec"
)

// MostTerms is the largest number of coefficients of drss regress.
const MostTerms = 60

// A RegressionFit describes the least-squares regression of the scores on some
// columns. The sample gives pilot coefficients; scoring sums the residuals from
// those, which gives the table's own coefficients exactly.
type RegressionFit struct {
	On    Encoded
	Terms []Term
	Names []string
	Arms  int
	// Rows turns standardised terms z into each coefficient's multiplier, so
	// that the coefficient is the mean of (Rows z) · score.
	Rows []float64
	// Pilots holds coefficients of z: those of the pooled view, then each repeat's.
	Pilots [][]float64
	Naive  []Estimate
}

func (r *RegressionFit) terms(x *models.Frame, a *arena) (columns [][]float64) {
	for _, term := range r.Terms {
		columns = append(columns, term.values(x, a.take(x.Rows)))
	}
	return columns
}

// unstandardise turns coefficients of the standardised terms into the columns'.
func (r *RegressionFit) unstandardise(b []float64) []float64 {
	raw := slices.Clone(b)
	for j, term := range r.Terms[1:] {
		raw[j+1] *= term.Scale
		raw[0] -= raw[j+1] * term.Center
	}
	return raw
}

// describeTerms lists and names the terms. A category's reference is its first
// level in sorted order.
func (f *fitter) describeTerms() error {
	if f.Command != CommandRegress {
		return nil
	}
	r := &RegressionFit{On: f.on.Encoded, Arms: len(f.labeled), Terms: []Term{{Feature: none}}, Names: []string{"(intercept)"}}
	at := 0
	f.on.eachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels == 0 {
			term := denseTerms(&models.Frame{Features: []models.Feature{feature}}, f.mass)[1]
			term.Feature = at
			r.Terms, r.Names = append(r.Terms, term), append(r.Names, featureName(encoding, isFlag))
		}
		order := make([]int32, feature.Levels)
		for level := range order {
			order[level] = int32(level)
		}
		slices.SortFunc(order, func(a, b int32) int {
			return compareKeys(table.LevelKey(encoding.Levels[a]), table.LevelKey(encoding.Levels[b]))
		})
		for _, level := range order[min(1, len(order)):] {
			r.Terms, r.Names = append(r.Terms, Term{Feature: at, Level: level, Scale: 1}), append(r.Names, levelName(encoding, int(level)))
		}
		at++
	})
	if len(r.Terms) > MostTerms {
		return fault.Usage("--on gives %d coefficients, and the limit is %d; use fewer columns, or merge levels", len(r.Terms), MostTerms)
	}
	f.fit.Regression = r
	return f.checkIdentified(r.terms(f.on.x, new(arena)))
}

// checkIdentified refuses a term that the earlier ones determine, over all rows
// or over an arm's labeled rows.
func (f *fitter) checkIdentified(z [][]float64) error {
	check := func(weight []float64, where string) error {
		full := gram(z, weight)
		if _, rank := invert(full); rank == len(z) {
			return nil
		}
		j := 1
		for ; j < len(z)-1; j++ {
			if _, rank := invert(full.SliceSym(0, j+1).(*mat.SymDense)); rank <= j {
				break
			}
		}
		return fmt.Errorf("%s of --on is constant, or follows from the terms before it, %s, so its coefficient cannot be estimated; leave it out, or merge levels",
			fault.Quote(f.fit.Regression.Names[j]), where)
	}
	if err := check(f.mass, "in the table"); err != nil {
		return err
	}
	for arm := range f.labeled {
		if err := check(f.labeledMass(arm), fmt.Sprintf("among the %d labeled rows%s", len(f.labeled[arm]), f.fit.inArm(arm))); err != nil {
			return err
		}
	}
	return nil
}

// labeledMass is the mass of an arm's labeled rows, and 0 on other rows.
func (d *design) labeledMass(arm int) []float64 {
	mass := make([]float64, d.rows())
	scatter(mass, d.labeled[arm], models.Gather(d.mass, d.labeled[arm]))
	return mass
}

func leastSquares(z [][]float64, y, weight []float64) []float64 {
	weighted := make([]float64, len(y))
	for i, w := range weight {
		if w != 0 {
			weighted[i] = w * y[i]
		}
	}
	return multiply(pseudoInverse(gram(z, weight)), dots(z, weighted))
}

func (f *fitter) pilotCoefficients(rows *rowSet) {
	r, z := f.fit.Regression, rows.terms
	q, total := len(z), vec.Sum(f.mass)
	inverse := pseudoInverse(gram(z, f.mass))
	r.Rows = make([]float64, q*q)
	for k := range q {
		for j, v := range r.unstandardise(inverse[k*q:][:q]) {
			r.Rows[j*q+k] = v * total
		}
	}
	for repeat := pooled; repeat < f.repeats(); repeat++ {
		r.Pilots = append(r.Pilots, leastSquares(z, rows.view(repeat).contrastScores(f.Settings.Method, 0, 0), f.mass))
	}
	naive := leastSquares(z, f.y, f.labeledMass(0))
	if len(f.labeled) > 1 {
		vec.Axpy(-1, leastSquares(z, f.y, f.labeledMass(1)), naive)
	}
	for j, b := range r.unstandardise(naive) {
		r.Naive = append(r.Naive, Estimate{Name: r.Names[j], Method: LabeledMean, Estimate: finite(b)})
	}
}

// regressionSlots places the features of a regression with q terms.
type regressionSlots struct{ q, arms int }

func (r *RegressionFit) slots() regressionSlots {
	return regressionSlots{q: len(r.Terms), arms: r.Arms}
}

func (s regressionSlots) influence(j int) int  { return 1 + j }
func (s regressionSlots) crossed() int         { return 1 + s.q }
func (s regressionSlots) residual(j int) int   { return 1 + s.q + j }
func (s regressionSlots) product(j, k int) int { return 1 + 2*s.q + j*(j+1)/2 + k } // k ≤ j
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
	for arm := 0; v.fit.interval(t.method) == Guarded && arm < slots.arms; arm++ {
		predicted, noisy := v.outcome(t.method, 0, arm), v.vector()
		for _, i := range v.labeled[arm] {
			noisy[i] = v.weight[i] * v.inverse(arm, i) * (v.y[i] - predicted[i])
		}
		sign := float64(1 - 2*arm)
		vec.Axpy(-sign, noisy, residual)
		v.correctLeverage(t, arm, predicted, noisy)
		vec.Axpy(sign, noisy, residual)
		expected := v.fit.Targets[0].Arms[arm].Guard.expected(v, arm, v.fit.Data.Binary, v.outcome(Calibrated, 0, arm))
		for j, a := range multipliers {
			own := dst[slots.guard(arm, j):]
			vec.Mul(own[termExpected], a, a)
			vec.Mul(own[termExpected], own[termExpected], expected)
			for _, i := range v.labeled[arm] {
				weight := math.Abs(a[i]) * v.weight[i] * v.inverse(arm, i)
				own[termRealised][i] = (1 - v.chance[arm][i]) * math.Pow(a[i]*noisy[i], 2)
				own[termWeight][i], own[termWeightSquared][i] = weight, weight*weight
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
		if s.fit.Settings.Cluster != "" {
			q.df = max(1, s.effectiveUnits(t, slotBase)-1)
		}
		if s.fit.interval(t.method) == Guarded {
			q.variance *= float64(s.Rows-1) / max(1, float64(s.Rows)-float64(slots.q))
			for arm := range slots.arms {
				guard := sums[slots.guard(arm, j):]
				q.variance += max(0, guard[termExpected]-guard[termRealised]) / (total * total)
				q.df = min(q.df, max(2, guard[termWeight]*guard[termWeight]/guard[termWeightSquared]-1))
			}
		}
		coefficients = append(coefficients, q)
	}
	return coefficients
}

func (c *combiner) coefficients() (estimates []Estimate) {
	var repeats [][]quantity
	for _, t := range c.talliesOf(c.Settings.Method, 0) {
		repeats = append(repeats, c.scopes[0].regression(t))
	}
	for _, q := range poolRepeats(repeats) {
		estimates = append(estimates, c.scopes[0].estimate(c.Settings.Method, q, nil))
	}
	return estimates
}
