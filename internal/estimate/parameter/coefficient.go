package parameter

import (
	"fmt"
	"math"

	"drss/internal/estimate/estimator"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
)

// A Coefficient is the columns that give the variance of one root of an estimating equation. Its error
// is Σ a(x)·r / Σ w, where r is a row's weighted residual and a(x) the root's derivative in the row's
// pseudo-outcome. With two arms, the pseudo-outcome is their difference.
type Coefficient struct {
	columns     *Columns
	derivative  estimator.Derivative
	influence   survey.Column
	labelWeight survey.Column // declared only with clusters
	arms        []labelWeights
	components  []*estimator.Component // by arm
}

// labelWeights sum the weights that one arm's labels have in a coefficient, and their squares.
type labelWeights struct{ sum, squares survey.Column }

// NewCoefficient declares the columns of a coefficient of the first target.
func (c *Columns) NewCoefficient(name string, derivative estimator.Derivative) *Coefficient {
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
func (k *Coefficient) Score(dst survey.Values, p *estimator.Predictions, residual []float64) {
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

// Influence returns the values a(x)·r that Score wrote.
func (k *Coefficient) Influence(dst survey.Values) []float64 { return dst.Of(k.influence) }

func (w labelWeights) effective(t Totals) float64 {
	return num.Square(t.Total(w.sum)) / t.Total(w.squares)
}

// A Root is the value of a coefficient.
type Root struct {
	Name  string
	Value float64
	// Rank is the number of the equation's independent roots.
	Rank int
	// The root's error is the sum of the errors of the coefficients Of, times the Slopes. That turns
	// the derivatives that were scored into those that the totals show.
	Of     []*Coefficient
	Slopes []float64
}

// Solve returns the coefficient at a root, with its variance.
func (k *Coefficient) Solve(root Root, t Totals) inference.Parameter {
	p, total := inference.Point(root.Name, root.Value), t.Base()
	if t.Units < 2 {
		return p
	}
	l := linearisation{
		gradient: t.NewGradient(), labelWeight: k.labelWeight, effectiveLabels: k.arms[0].effective(t),
		components: k.components, inflation: 1,
	}
	for j, other := range root.Of {
		l.gradient.Add(other.influence, root.Slopes[j]/total)
		l.gradient.Add(k.columns.Base, -root.Slopes[j]*t.Total(other.influence)/(total*total))
	}
	if k.columns.Corrected() && !k.columns.Setup.Design.Traits().Stratified {
		// With the sandwich's own n/(n − 1), this is HC1 (MacKinnon and White, 1985).
		l.inflation = float64(t.Rows-1) / max(1, float64(t.Rows)-float64(root.Rank))
	}
	t.addVariance(&p, l)
	for arm, weights := range k.arms {
		// Labels that are all alike show no spread, so take that of Agresti and Coull's (1998) proportion.
		if t.OneClass(arm) {
			share := 2 / (weights.effective(t) + 4)
			extra := share * (1 - share) * t.Total(weights.squares) / (total * total)
			p.Extra, p.Variance = p.Extra+extra, p.Variance+extra
		}
	}
	return p
}
