package estimator

import (
	"context"
	"fmt"
	"math"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/inference"
)

// A Component is the part Σ w·a(x)·s / Σ w of a parameter, where s is the pseudo-outcome of one
// target in one arm, and a(x) the parameter's derivative in it. Through its components, the
// corrections of the guarded interval reach every estimand.
type Component struct {
	name        string
	target, arm int
	derivative  Derivative
}

// A Derivative gives each row's a(x).
type Derivative func(p *Predictions) []float64

// A Correction is what the guarded interval changes for one component in one domain. The sample
// gives it, since it has all labels wherever they are few enough to matter.
type Correction struct {
	// Variance is added to the sandwich variance. It is NaN if the labels lie in one cluster.
	Variance float64
	// ModelVariance is the part of it that is for the error of m̂.
	ModelVariance float64
	DF            float64
	// CountsClusters says that Variance and DF allow for few clusters.
	CountsClusters bool
	ThirdMoment    float64
}

// ComponentCorrections holds a component's, for all rows and then for each subgroup.
type ComponentCorrections struct {
	Component string
	ByDomain  []Correction
}

// NewComponent declares a component. The derivative of a mean is nil. It returns nil, which
// corrects nothing, unless the interval is guarded.
func (c *Columns) NewComponent(parameter string, target, arm int, derivative Derivative) *Component {
	if !c.Guarded() {
		return nil
	}
	k := &Component{fmt.Sprintf("%s: %s, target %d, arm %d", c.Name, parameter, target, arm), target, arm, derivative}
	c.components = append(c.components, k)
	return k
}

// Guard applies the corrections of a parameter's components, which draw on different labels and
// enter it with these signs. Before, it has the sandwich variance and the design's degrees of freedom.
func Guard(p *inference.Parameter, t Totals, components []*Component, signs ...float64) {
	list, sandwich, design := t.columns.Setup.Corrections, p.Variance, p.DF
	df := math.Inf(1)
	for j, k := range components {
		if k == nil {
			return
		}
		at := slices.IndexFunc(list, func(c ComponentCorrections) bool { return c.Component == k.name })
		c := list[at].ByDomain[t.Index]
		p.Extra, p.ThirdMoment, df = p.Extra+c.Variance, p.ThirdMoment+signs[j]*c.ThirdMoment, min(df, c.DF)
		p.ModelVariance += c.ModelVariance
		if c.CountsClusters {
			design = t.Units - 1
		}
	}
	p.SetVariance(sandwich)
	p.DF = min(design, df)
}

// FitCorrections finds those of each component that the columns have.
func (f *Fitter) FitCorrections(ctx context.Context, columns *Columns) error {
	for _, k := range columns.components {
		if nuisance := f.Model.Outcomes[k.target][k.arm].Nuisance; nuisance != dataset.None {
			if err := f.Probe(ctx, f.Fitted[nuisance]); err != nil {
				return err
			}
		}
		l, found := f.labelsOf(columns.Use, k.target, k.arm), ComponentCorrections{Component: k.name}
		var derivative []float64
		if k.derivative != nil {
			derivative = k.derivative(l.Predictions)
		}
		for domain := range l.domains {
			found.ByDomain = append(found.ByDomain, l.linearise(domain, derivative).correction())
		}
		f.Setup.Corrections = append(f.Setup.Corrections, found)
	}
	return nil
}
