package linear

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// A family is a kind of penalty. Its lambdas refer to the standardised outcome.
type family interface {
	// solver needs the fits' scores to be up to date.
	solver(p *problem, fits []*fit) solver
	// explore tries penalties, given the constant fit to all rows and its score.
	explore(t *tuner, null *fit)
	// approach lists the penalties to pass on the way from null to a given one.
	approach(null *fit, lambda float64) []float64
}

// fitPenalised fits at the given penalty, or at a tuned one if that is 0.
func fitPenalised(ctx context.Context, d models.Data, kind family, degree int, penalty float64) (models.Model, error) {
	if !(penalty >= 0) || math.IsInf(penalty, 1) {
		return nil, fmt.Errorf("the penalty is %v: give a positive number, or none to have it tuned", penalty)
	}
	p := newProblem(ctx, d, basis{degree: degree, penalised: true})
	defer p.release()
	var m *Model
	switch {
	case len(p.x.terms) == 1:
		m = p.constant()
	case penalty == 0:
		m = p.fitTuned(kind)
	default:
		m = p.fitAt(kind, penalty/p.outcome.spread)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if penalty > 0 {
		m.Penalty = penalty
	}
	return m, nil
}

func (p *problem) fitAt(kind family, lambda float64) *Model {
	f := p.newFit(p.w)
	p.updateScores(f)
	s := kind.solver(p, []*fit{f})
	for _, larger := range kind.approach(f, lambda) {
		s.solve(larger, tuningTolerance)
	}
	converged := s.solve(lambda, exactTolerance)
	m := p.model(f.coef)
	m.Inexact = !converged
	return m
}

func (p *problem) fitTuned(kind family) *Model {
	folds := p.innerFits()
	if folds == nil {
		return p.constant()
	}
	full := p.newFit(p.w)
	p.updateScores(append(folds, full)...)
	t := &tuner{problem: p, folds: folds, solver: kind.solver(p, folds), start: p.floats(len(full.coef))}
	kind.explore(t, full)
	if len(t.trials) == 0 {
		return p.constant()
	}
	lambda := t.choice()
	copy(full.coef, t.start)
	p.x.apply([][]float64{full.eta}, [][]float64{full.coef})
	full.evaluate()
	p.updateScores(full)
	converged := kind.solver(p, []*fit{full}).solve(lambda, chosenTolerance)
	m := p.model(full.coef)
	m.Penalty, m.Inexact = lambda*p.outcome.spread, !converged
	return m
}

// innerFits returns a fit for each inner fold that holds rows, or nil if some
// fold's training rows could teach nothing: there are none, or of one class only.
func (p *problem) innerFits() []*fit {
	foldOf := p.data.Folds(innerFolds)
	fits := make([]*fit, 0, innerFolds+1)
	for fold := range int32(innerFolds) {
		weights, heldOut := p.floats(len(p.y)), p.floats(len(p.y))
		copy(weights, p.w)
		for i, f := range foldOf {
			if f == fold {
				weights[i], heldOut[i] = 0, p.w[i]
			}
		}
		if vec.Sum(heldOut) == 0 {
			continue
		}
		if _, zeros := vec.Moments(p.y, weights, 1); vec.Sum(weights) == 0 ||
			p.data.Binary && (zeros == 0 || vec.Dot(weights, p.y) == 0) {
			return nil
		}
		f := p.newFit(weights)
		f.heldOut = heldOut
		fits = append(fits, f)
	}
	return fits
}

// A tuner walks the inner folds together along a grid of penalties.
type tuner struct {
	*problem
	folds  []*fit
	solver solver
	trials []trial
	best   trial
	start  []float64 // the folds' mean coefficients at the best penalty
}

// A trial is a penalty and its held-out deviance: for least squares, n·log(error).
type trial struct{ lambda, deviance float64 }

// try solves the folds at a penalty and returns by how much its held-out
// deviance exceeds the least so far.
func (t *tuner) try(lambda float64) float64 {
	t.solver.solve(lambda, tuningTolerance)
	loss, n := 0.0, float64(len(t.y))
	for _, f := range t.folds {
		loss += f.lossWith(f.heldOut)
	}
	now := trial{lambda, 2 * loss * n / t.total}
	if !t.data.Binary {
		now.deviance = n * math.Log(loss+1e-300)
	}
	if len(t.trials) == 0 || now.deviance < t.best.deviance {
		t.best = now
		clear(t.start)
		for _, f := range t.folds {
			vec.Axpy(1/float64(len(t.folds)), f.coef, t.start)
		}
	}
	t.trials = append(t.trials, now)
	return now.deviance - t.best.deviance
}

// choice refines the best penalty of the coarse grid by a parabola in
// log(lambda) through it and its two neighbours.
func (t *tuner) choice() float64 {
	slices.SortFunc(t.trials, func(a, b trial) int { return cmp.Compare(a.lambda, b.lambda) })
	at := slices.Index(t.trials, t.best)
	if at <= 0 || at == len(t.trials)-1 {
		return t.best.lambda
	}
	below, above := t.trials[at-1], t.trials[at+1]
	bend := below.deviance + above.deviance - 2*t.best.deviance
	if !(bend > 0) || math.IsInf(bend, 1) {
		return t.best.lambda
	}
	return t.best.lambda * math.Pow(above.lambda/t.best.lambda, (below.deviance-above.deviance)/(2*bend))
}
