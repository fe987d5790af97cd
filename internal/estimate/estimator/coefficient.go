package estimator

import (
	"fmt"
	"math"

	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/num"
	"drss/internal/vec"
)

// A Coefficient is the columns that give the variance of one root of an estimating equation. Its error
// is Σ a(x)·r / Σ w, where r is a row's weighted residual and a(x) the root's derivative in the row's
// pseudo-outcome. With two arms, the pseudo-outcome is their difference.
type Coefficient struct {
	columns     *Columns
	derivative  Derivative
	influence   survey.Column
	labelWeight survey.Column // declared only with clusters
	arms        []labelWeights
	components  []*Component // by arm
}

// labelWeights sum the weights that one arm's labels have in a coefficient, and their squares.
type labelWeights struct{ sum, squares survey.Column }

// NewCoefficient declares the columns of a coefficient of the first target.
func (c *Columns) NewCoefficient(name string, derivative Derivative) *Coefficient {
	k := &Coefficient{columns: c, derivative: derivative, influence: c.Crossed("influence of " + name)}
	if k.clustered() {
		k.labelWeight = c.Crossed("pull of " + name) // as stage files name it
	}
	for arm := range c.Setup.Arms() {
		of := fmt.Sprintf(" of %s, arm %d", name, arm)
		k.arms = append(k.arms, labelWeights{sum: c.Plain("weight" + of), squares: c.Plain("squared weight" + of)})
		k.components = append(k.components, c.NewComponent(name, 0, arm, derivative))
	}
	return k
}

func (k *Coefficient) clustered() bool { return k.columns.Setup.Settings.Cluster != "" }

// Score writes the columns for a block, given each row's weighted residual.
func (k *Coefficient) Score(dst survey.Values, p *Predictions, residual []float64) {
	derivative := k.derivative(p)
	vec.Mul(dst.Of(k.influence), derivative, residual)
	for arm, weights := range k.arms {
		for _, i := range p.Labeled[arm] {
			weight := math.Abs(derivative[i]) * p.LabelWeight(k.columns.Method, arm, i)
			dst.Of(weights.sum)[i], dst.Of(weights.squares)[i] = weight, weight*weight
			if k.clustered() {
				dst.Of(k.labelWeight)[i] = weight
			}
		}
	}
}

// Solve returns the coefficient at a value, with its variance. terms is the number of the equation's roots.
func (k *Coefficient) Solve(name string, value float64, terms int, t Totals) inference.Parameter {
	p, total := inference.Point(name, value), t.Base()
	l := linearisation{gradient: t.NewGradient(), labelWeight: k.labelWeight, components: k.components, inflation: 1}
	l.gradient.Add(k.influence, 1/total)
	l.gradient.Add(k.columns.Base, -t.Total(k.influence)/(total*total))
	if k.columns.Corrected() && !k.columns.Setup.Design.Traits().Stratified {
		// With the sandwich's own n/(n − 1), this is HC1 (MacKinnon and White, 1985).
		l.inflation = float64(t.Rows-1) / max(1, float64(t.Rows)-float64(terms))
	}
	t.addVariance(&p, l)
	for arm, weights := range k.arms {
		// Labels that are all alike show no spread, so take that of Agresti and Coull's (1998) proportion.
		if t.OneClass(arm) {
			share := 2 / (num.Square(t.Total(weights.sum))/t.Total(weights.squares) + 4)
			extra := share * (1 - share) * t.Total(weights.squares) / (total * total)
			p.Extra, p.Variance = p.Extra+extra, p.Variance+extra
		}
	}
	return p
}
