package linear

import (
	"context"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// Ridge minimises mean loss + λ/s·Σ β²/2 over the slopes β of the standardised
// features. The loss is half the squared error and s the outcome's standard
// deviation, or for binary data minus the log-likelihood and 1. This is
// glmnet's scale for λ.
type Ridge struct {
	// Penalty is λ, or 0 for the λ with the least five-fold loss.
	Penalty float64
}

// Fit implements models.Learner.
func (l Ridge) Fit(ctx context.Context, d models.Data) (models.Model, error) {
	return fitPenalised(ctx, d, ridgeFamily{}, 1, l.Penalty)
}

type ridgeFamily struct{}

// maxDirectRidge is the most terms for which Hessians beat conjugate gradients.
const maxDirectRidge = 48

func (ridgeFamily) solver(p *problem, fits []*fit) solver {
	penalty := p.floats(len(p.x.terms))
	for j, t := range p.x.terms {
		penalty[j] = t.spread * t.spread
	}
	if len(penalty) > maxDirectRidge {
		return newConjugate(fits, penalty)
	}
	all := make(newtonFits, len(fits))
	for i, f := range fits {
		all[i] = newNewtonFit(f, penalty)
	}
	return all
}

func (ridgeFamily) approach(*fit, float64) []float64 { return nil }

// explore tries falling penalties from a little above a guess, and rising ones if the first
// was the best. The guess is the empirical Bayes penalty for uncorrelated terms with normal
// slopes: the mean curvature times the scores' ratio of noise to signal (Efron and Morris, 1973).
func (ridgeFamily) explore(t *tuner, null *fit) {
	const (
		ratio    = 2.5
		turnedUp = 2 // in deviance
	)
	null.curvature(null.move)
	information, slopes := vec.Sum(null.move), float64(len(null.coef)-1)
	var squares float64
	for j, term := range t.x.terms[1:] {
		z := null.score[j+1] / term.spread
		squares += z * z
	}
	noise, curvature := slopes*information*null.unit(), information/t.total
	start := ratio * curvature * noise / max(squares-noise, noise/20)
	lowest, highest := min(start/100, 1e-5*curvature), 1e3*curvature*slopes
	if slopes >= float64(len(t.y)) {
		lowest = start / 1000
	}
	for lambda := start; lambda >= lowest && t.ctx.Err() == nil; lambda /= ratio {
		excess := t.try(lambda)
		if excess > turnedUp {
			break
		}
	}
	for lambda := start; t.best.lambda == lambda && lambda < highest && t.ctx.Err() == nil; {
		lambda *= ratio
		t.try(lambda)
	}
}
