package auto

import (
	"context"
	"math"
	"slices"

	"drss/internal/base/irls"
	"drss/internal/base/vec"
	"drss/internal/models"
)

// Exponential turns a model of a logarithm into one of the mean. Above Bend it goes on as
// a straight line, so that a row far from the labels gets no absurd prediction.
type Exponential struct {
	Log         models.Model
	Scale, Bend float64
}

// Predict implements models.Model.
func (m *Exponential) Predict(x *models.Frame, dst []float64) {
	m.Log.Predict(x, dst)
	for i, link := range dst {
		dst[i] = m.Scale * math.Exp(min(link, m.Bend)) * (1 + max(0, link-m.Bend))
	}
}

// exponentiate returns scale·exp(log), which turns linear above the greatest fitted value on x.
func exponentiate(log models.Model, x *models.Frame, scale float64) *Exponential {
	return &Exponential{log, scale, slices.Max(models.Predictions(log, x))}
}

// onLogs fits a candidate to the outcome's logarithm, which suits noise in proportion to the
// mean. The scale is the smearing estimate, mean(Y/exp(fit)) (Duan, 1983).
func onLogs(fit fitter) fitter {
	return func(ctx context.Context, t *training) (models.Model, error) {
		if t.logged == nil {
			d := t.raw
			d.Y = make([]float64, len(d.Y))
			for i, y := range t.raw.Y {
				d.Y[i] = math.Log(y)
			}
			t.logged = newTraining(ctx, t.multiplicative(), d, false)
		}
		log, err := t.logged.fit(ctx, fit)
		if err != nil {
			return nil, err
		}
		d := withWeights(t.raw)
		m, smearing := exponentiate(log, d.X, 1), 0.0
		for i, fitted := range models.Predictions(m, d.X) {
			smearing += d.W[i] * d.Y[i] / max(fitted, math.SmallestNonzeroFloat64)
		}
		m.Scale = smearing / vec.Sum(d.W)
		return m, nil
	}
}

// counts holds the outcome divided by its dispersion φ = var(Y)/E[Y], which is unit.
// The Poisson likelihood is then its quasi-likelihood (Wedderburn, 1974).
type counts struct {
	problem
	unit float64
}

// newCounts estimates the dispersion from the model with only a constant.
func newCounts(d models.Data) *counts {
	d, _ = thin(withWeights(d), mostSearchRows)
	d.Y = slices.Clone(d.Y)
	c := &counts{problem{d, irls.Poisson, slopePrecision}, 1}
	c.rescale(c.constant())
	return c
}

// rescale divides the outcome by the dispersion of a fit. It returns the fit's coefficients on the new scale.
func (c *counts) rescale(g *glm) []float64 {
	// Pearson's statistic, weighted by the roots of the fitted means so that no tiny one decides it.
	var pearson, total float64
	for i, r := range g.residual {
		root := math.Sqrt(g.curvature[i] / c.W[i])
		pearson, total = pearson+r*r/(c.W[i]*max(root, 1e-100)), total+c.W[i]*root
	}
	n := float64(len(c.Y))
	dispersion := max(pearson/total*n/max(1, n-float64(len(g.columns))), 1e-4*vec.Sum(c.Y)/n)
	vec.Rescale(c.Y, c.Y, 0, 1/dispersion)
	c.unit *= dispersion
	coefficients := slices.Clone(g.coefficients)
	coefficients[0] -= math.Log(dispersion)
	return coefficients
}

func (c *counts) model(t *training, m *TermModel) models.Model {
	return exponentiate(withLevelEffects(m, c.problem, t.large), c.X, c.unit)
}

// fitPoissonSelection searches twice, since the terms that it finds lower the dispersion.
func fitPoissonSelection(ctx context.Context, t *training) (models.Model, error) {
	if vec.Sum(t.raw.Y) == 0 {
		return models.Constant{}, nil
	}
	c := newCounts(t.raw)
	s := newSelection(c.problem, t.multiplicative().variables(), true)
	s.grow(ctx, moderate)
	if len(s.terms) > 0 {
		s.fit = s.data.fit(s.fit.columns, c.rescale(s.fit))
		s.addWhileWorthwhile(ctx, moderate)
	}
	return c.model(t, s.model(c.Data, 0)), nil
}

// fitPoissonRidge sets the prior's precision to γ/|b|², where γ is the effective number of
// slopes, which maximises the marginal likelihood (MacKay, 1992).
func fitPoissonRidge(_ context.Context, t *training) (models.Model, error) {
	const rounds, leastPrecision, mostPrecision = 4, 1, 1e4
	if vec.Sum(t.raw.Y) == 0 {
		return models.Constant{}, nil
	}
	c, basis := newCounts(t.raw), lines(slices.Concat(t.multiplicative().tamed, t.levels))
	columns, release := basis.columns(c.X)
	defer release()
	columns = append([][]float64{ones(len(c.Y))}, columns...)
	c.precision = 4 * float64(len(columns))
	g := c.fit(columns, c.constant().coefficients)
	for range rounds {
		slopes := g.coefficients[1:]
		c.precision = clamp(g.effectiveSlopes(c.precision)/max(vec.Dot(slopes, slopes), 1e-12), leastPrecision, mostPrecision)
		g = c.fit(columns, c.rescale(g))
	}
	return c.model(t, &TermModel{basis, g.coefficients}), nil
}
