// Package linear holds the learners whose prediction is a sum of one part a
// feature: least squares, logistic regression, ridge and the lasso.
package linear

import (
	"encoding/gob"
	"math"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/models"
)

func init() { gob.RegisterName("linear", &Model{}) }

// Model is an intercept plus a part for each feature that has an effect.
type Model struct {
	Intercept float64
	Curves    []Curve
	Tables    []Table
	// Penalty is the given or chosen penalty of Ridge and Lasso, on glmnet's
	// scale. It is 0 for Plain, and where the data allowed no tuning.
	Penalty float64
	// Inexact says that the fit ran out of steps or had no single finite optimum.
	Inexact bool
}

// A Curve is Σ Coef[k]·z^(k+1), with z = (x − Center)·Factor for a numeric feature x.
type Curve struct {
	Column         int
	Center, Factor float64
	Coef           []float64
}

// A Table gives each level of a category its effect.
type Table struct {
	Column  int
	Effects []float64
}

// Converged implements models.Converger.
func (m *Model) Converged() bool { return !m.Inexact }

// Columns lists the features that have a non-zero coefficient, in order.
func (m *Model) Columns() []int {
	columns := make([]int, 0, len(m.Curves)+len(m.Tables))
	for _, c := range m.Curves {
		columns = append(columns, c.Column)
	}
	for _, t := range m.Tables {
		columns = append(columns, t.Column)
	}
	slices.Sort(columns)
	return columns
}

const predictBlock = 512

// Predict implements models.Model.
func (m *Model) Predict(x *models.Frame, dst []float64) {
	var z, power [predictBlock]float64
	for from := 0; from < len(dst); from += predictBlock {
		sum := dst[from:min(from+predictBlock, len(dst))]
		fill(sum, m.Intercept)
		for i := range m.Curves {
			c := &m.Curves[i]
			c.addTo(sum, x.Features[c.Column].Values[from:][:len(sum)], z[:len(sum)], power[:len(sum)])
		}
		for _, t := range m.Tables {
			for i, code := range x.Features[t.Column].Codes[from:][:len(sum)] {
				sum[i] += t.Effects[code]
			}
		}
		if total := vec.Sum(sum); math.IsNaN(total) || math.IsInf(total, 0) {
			m.keepFinite(sum)
		}
	}
}

func (c *Curve) addTo(sum, x, z, power []float64) {
	if c.Center == 0 && c.Factor == 1 {
		z = x
	} else {
		vec.Rescale(z, x, c.Center, c.Factor)
	}
	vec.Axpy(c.Coef[0], z, sum)
	lower := z
	for _, coef := range c.Coef[1:] {
		vec.Mul(power, lower, z)
		vec.Axpy(coef, power, sum)
		lower = power
	}
}

// keepFinite mends rows so far outside the training data that a part overflowed.
func (m *Model) keepFinite(sum []float64) {
	for i, v := range sum {
		if math.IsNaN(v) {
			v = m.Intercept
		}
		sum[i] = max(-math.MaxFloat64, min(v, math.MaxFloat64))
	}
}

func fill(x []float64, value float64) {
	if len(x) == 0 {
		return
	}
	x[0] = value
	for done := 1; done < len(x); done *= 2 {
		copy(x[done:], x[:done])
	}
}
