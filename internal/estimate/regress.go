package estimate

import (
	"fmt"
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
	On        Encoded
	Terms     []Term
	Names     []string
	Arms      int
	Clustered bool
	// Rows turns standardised terms z into each coefficient's multiplier, so
	// that the coefficient is the mean of (Rows z) · score.
	Rows []float64
	// Pilots holds coefficients of z: those of the pooled view, then each repeat's.
	Pilots [][]float64
	// Naive holds the coefficients of the labeled rows alone.
	Naive []float64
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
	r := &RegressionFit{On: f.on.Encoded, Arms: len(f.labeled), Clustered: f.cluster != nil, Terms: []Term{{Feature: none}}, Names: []string{"(intercept)"}}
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
	for arm := range f.labeled {
		f.warnThinTerms(arm)
	}
	return f.checkIdentified(r.terms(f.on.x, new(arena)))
}

// warnThinTerms names the levels, the values of 0/1 columns and the class of a
// binary outcome that hardly any of an arm's labels have.
func (f *fitter) warnThinTerms(arm int) {
	labeled := f.labeled[arm]
	var thin []string
	note := func(name string, labels int) {
		if labels > 0 && labels < FewestLabels {
			thin = append(thin, name)
		}
	}
	noteZeroOne := func(name string, all []float64) {
		if values := models.Gather(all, labeled); !slices.ContainsFunc(values, func(v float64) bool { return v != 0 && v != 1 }) {
			note(name+"=1", int(vec.Sum(values)))
			note(name+"=0", len(values)-int(vec.Sum(values)))
		}
	}
	noteZeroOne(f.Settings.Outcome, f.y)
	f.on.eachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels == 0 {
			noteZeroOne(featureName(encoding, isFlag), feature.Values)
			return
		}
		labels := make([]int, feature.Levels)
		for _, i := range labeled {
			labels[feature.Codes[i]]++
		}
		for level, n := range labels {
			note(levelName(encoding, level), n)
		}
	})
	if len(thin) > 0 {
		f.warn(codeFewLabels, "under %d of the %s%s have %s, so the intervals of the coefficients that rest on those rows can miss more often than their level says; merge levels, or label more such rows",
			FewestLabels, count(len(labeled), "labeled row"), f.fit.inArm(arm), fault.List(thin))
	}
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
	r.Naive = r.unstandardise(naive)
}
