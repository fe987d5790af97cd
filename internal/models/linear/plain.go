package linear

import (
	"context"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// Plain is least squares, or logistic maximum likelihood for binary data. A
// term that the earlier ones explain is dropped.
//
// Where no single finite optimum exists, it fits with a weak penalty and its
// model reports that it did not converge. That is so if there are more terms
// than rows, or if the features separate some rows' classes perfectly.
type Plain struct {
	// Degree above 1 adds powers of the numeric features with more than two values.
	Degree int
}

const (
	// Beyond these sizes conjugate gradients replace Newton's method.
	maxDirectTerms      = 2500
	maxDirectIndicators = 1000

	// priorSpread is the prior standard deviation of the change in log-odds
	// between two levels, or across two standard deviations of a numeric term
	// (the scale of Gelman, Jakulin, Pittau and Su, 2008).
	priorSpread = 2.5
)

// Fit implements models.Learner.
func (l Plain) Fit(ctx context.Context, d models.Data) (models.Model, error) {
	p := newProblem(ctx, d, basis{degree: l.Degree})
	defer p.release()
	m := p.fitPlain()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

func (p *problem) fitPlain() *Model {
	if len(p.x.terms) == 1 {
		return p.constant()
	}
	prior := p.weakPrior()
	if len(p.x.terms) <= len(p.y) && !p.hasPureLevel() {
		if coef, ok := p.maximise(prior, 0); ok {
			return p.model(coef)
		}
	}
	coef, _ := p.maximise(prior, 1/p.total)
	m := p.model(coef)
	m.Inexact = true
	return m
}

// maximise reports whether it found a finite optimum.
func (p *problem) maximise(prior quadratic, lambda float64) (coef []float64, ok bool) {
	f := p.newFit(p.w)
	p.updateScores(f)
	terms := len(p.x.terms)
	if terms > min(maxDirectTerms, max(len(p.y), maxDirectRidge)) || terms-len(p.x.dense) > maxDirectIndicators {
		// A tiny ridge penalty makes the coefficients of collinear terms unique. Under separation
		// it leaves some log-odds beyond separatedAt, which a finite maximum would not.
		const trace, separatedAt = 1e-10, 20
		ok = newConjugate([]*fit{f}, prior).solve(max(lambda, trace/p.total), exactTolerance)
		return f.coef, ok && (!p.data.Binary || vec.MaxAbs(f.eta) < separatedAt)
	}
	s := newNewtonFit(f, prior)
	if p.data.Binary && lambda == 0 {
		s.startAtDiscriminant()
	}
	ok = s.solve(lambda, exactTolerance) && (lambda > 0 || !s.separated())
	if ok {
		s.polish()
	}
	return f.coef, ok
}

// weakPrior gives each slope's prior precision. For least squares it is one
// row's worth of information.
func (p *problem) weakPrior() quadratic {
	prior := p.floats(len(p.x.terms))
	for j, t := range p.x.terms[1:] {
		var root float64
		switch {
		case !p.data.Binary:
			root = t.spread
		case t.values == nil:
			root = 1 / priorSpread
		case twoValued(t.values):
			root = (slices.Max(t.values) - slices.Min(t.values)) / priorSpread
		default:
			root = 2 * t.spread / priorSpread
		}
		prior[j+1] = root * root
	}
	return prior
}

// hasPureLevel finds the commonest kind of separation without a fit: a level
// whose rows are all of one class.
func (p *problem) hasPureLevel() bool {
	return p.data.Binary && slices.ContainsFunc(p.x.terms, func(t *term) bool {
		events := sumAt(p.y, t.rows)
		return t.values == nil && (events == 0 || events == float64(len(t.rows)))
	})
}
