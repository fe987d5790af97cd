package linear

import (
	"context"
	"math"

	"drss/internal/models"
)

// Lasso minimises mean loss + λ·Σ|β| over the slopes β of the standardised
// terms. The loss is half the squared error, or for binary data minus the
// log-likelihood. This is glmnet's scale for λ.
//
// Here and in Ridge, each level of a category is a term (of two, only one is).
// A very rare level is penalised more than standardising would: see rareShare.
type Lasso struct {
	// Degree above 1 adds powers of the raw numeric features with more than two values.
	Degree int
	// Penalty is λ, or 0 for the λ with the least five-fold loss.
	Penalty float64
}

// Fit implements models.Learner.
func (l Lasso) Fit(ctx context.Context, d models.Data) (models.Model, error) {
	return fitPenalised(ctx, d, lassoFamily{}, l.Degree, l.Penalty)
}

type lassoFamily struct{}

// lassoRatio is the step of the grid of penalties.
const lassoRatio = 0.75

func (lassoFamily) solver(p *problem, fits []*fit) solver {
	s := &screener{problem: p}
	for _, f := range fits {
		s.sets = append(s.sets, newWorkingSet(f))
	}
	return s
}

// emptyAt is the least penalty at which every slope is 0: max |score|/Σw on standardised terms
// (Friedman, Hastie and Tibshirani, 2010).
func emptyAt(null *fit) (lambda float64) {
	for j, t := range null.x.terms[1:] {
		lambda = max(lambda, math.Abs(null.score[j+1])/(t.spread*null.mass))
	}
	return lambda * (1 + 1e-9)
}

func (lassoFamily) approach(null *fit, lambda float64) (larger []float64) {
	top := emptyAt(null)
	for at := top / 2; at > max(lambda, 1e-6*top); at /= 2 {
		larger = append(larger, at)
	}
	return larger
}

// explore lowers the penalty until the held-out deviance has clearly risen. Below the
// smallest penalty of glmnet's default path, any rise ends the search.
func (lassoFamily) explore(t *tuner, null *fit) {
	const (
		turnedUp = 6 // in deviance, and for a second step running
		farUp    = 40
	)
	top := emptyAt(null)
	if top < 1e-12 {
		return
	}
	end := 1e-4 * top
	if len(null.coef) > len(t.y) {
		end = 1e-2 * top
	}
	rising := 0
	for lambda := top; lambda > 1e-6*top && t.ctx.Err() == nil; lambda *= lassoRatio {
		excess := t.try(lambda)
		rising++
		if excess == 0 {
			rising = 0
		}
		if excess > farUp && t.best.lambda < top || rising >= 2 && excess > turnedUp || rising > 0 && lambda < end {
			return
		}
	}
}

// A screener solves lasso fits on small working sets of terms. One pass over
// the whole design checks all of them for terms left out wrongly, and the same
// scores choose the terms to admit at the next penalty.
type screener struct {
	*problem
	sets []*workingSet
}

func (s *screener) solve(lambda, tolerance float64) bool {
	open := append(make([]*workingSet, 0, innerFolds), s.sets...)
	for _, w := range open {
		w.admit(lambda, 0)
	}
	converged := true
	for len(open) > 0 && s.ctx.Err() == nil {
		unchecked := make([]*fit, 0, innerFolds)
		for _, w := range open {
			moved, ok := w.solve(lambda, tolerance)
			converged = converged && ok
			if moved && len(w.terms) < len(w.coef) {
				unchecked = append(unchecked, w.fit)
			}
		}
		s.updateScores(unchecked...)
		n := 0
		for _, w := range open {
			grew := w.admit(lambda, tolerance)
			if grew {
				open[n] = w
				n++
			}
		}
		open = open[:n]
	}
	return converged
}
