package auto

import (
	"context"
	"math"
	"slices"

	"drss/internal/base/newton"
	"drss/internal/base/vec"
	"drss/internal/models"
)

// A quadratic is a deviance as a function of weights that sum to 1: wᵀ A w.
type quadratic struct {
	a    []float64
	size int
}

func (q quadratic) loss(w []float64) (sum float64) {
	for j, v := range w {
		sum += v * vec.Dot(q.a[j*q.size:][:q.size], w)
	}
	return sum
}

// minimise finds the best weights by coordinate descent on pairs, which keeps their sum
// (Platt, Sequential minimal optimization, 1998). It returns nil if no candidate is allowed.
func (q quadratic) minimise(allowed []bool) []float64 {
	const mostSweeps = 200
	k, start := q.size, -1
	for j := range k {
		if allowed[j] && (start < 0 || q.a[j*k+j] < q.a[start*k+start]) {
			start = j
		}
	}
	if start < 0 {
		return nil
	}
	w := make([]float64, k)
	w[start] = 1
	for sweep, moved := 0, 1.0; sweep < mostSweeps && moved > 1e-7; sweep++ {
		moved = 0
		for i := range k {
			for j := range i {
				curvature := q.a[i*k+i] + q.a[j*k+j] - 2*q.a[i*k+j]
				if allowed[i] && allowed[j] && curvature > 1e-12*q.a[i*k+i] {
					step := clamp((vec.Dot(q.a[j*k:][:k], w)-vec.Dot(q.a[i*k:][:k], w))/curvature, -w[i], w[j])
					w[i], w[j], moved = w[i]+step, w[j]-step, moved+math.Abs(step)
				}
			}
		}
	}
	return w
}

// approximate returns the best weights, and the quadratic approximation of the deviance around them.
func approximate(d models.Data, columns [][]float64) (quadratic, []float64) {
	k, n := len(columns), len(d.Y)
	s := &stacking{data: d, columns: columns, errors: make([][]float64, k), model: quadratic{make([]float64, k*k), k}}
	if !d.Binary {
		w := s.leastSquares(d.Y, d.W)
		vec.Rescale(s.model.a, s.model.a, 0, vec.Sum(d.W)/max(s.model.loss(w), 1e-300))
		return s.model, w
	}
	losses := make([]float64, k)
	for j, column := range columns {
		losses[j] = vec.LogLoss(d.Y, column, d.W)
	}
	s.weights, s.blended, s.curvature = make([]float64, k), make([]float64, n), make([]float64, n)
	s.weights[slices.Index(losses, slices.Min(losses))] = 1
	s.loss = s.lossAt(s.weights)
	// Any weights that it stops at are a valid blend.
	newton.Minimise(context.Background(), s, newton.Limits{Steps: 8, Halvings: 10})
	return s.model, s.weights
}

// stacking finds the candidates' weights (Breiman, Stacked regressions, 1996).
// For binary data it is a newton.Problem, whose objective is the log loss.
type stacking struct {
	data            models.Data
	columns, errors [][]float64 // by candidate, then row
	model           quadratic

	weights, trial     []float64
	loss, trialLoss    float64
	blended, curvature []float64 // by row
}

// leastSquares sets the model to the weighted squared error in predicting target, and minimises it.
func (s *stacking) leastSquares(target, rowWeights []float64) []float64 {
	for j, column := range s.columns {
		s.errors[j] = append(s.errors[j][:0], target...)
		vec.Axpy(-1, column, s.errors[j])
	}
	vec.SymGram(s.model.a, s.errors, rowWeights)
	return s.model.minimise(slices.Repeat([]bool{true}, len(s.columns)))
}

// lossAt leaves the blend's log-odds in blended.
func (s *stacking) lossAt(weights []float64) float64 {
	clear(s.blended)
	vec.Combine([][]float64{s.blended}, weights, s.columns)
	return vec.LogLoss(s.data.Y, s.blended, s.data.W)
}

// Propose regresses the working outcome η + (y − p)/(p(1 − p)) on the candidates
// (McCullagh and Nelder, Generalized Linear Models, 1989, section 2.5).
func (s *stacking) Propose() newton.Status {
	vec.Logistic(s.curvature, s.blended)
	for i, p := range s.curvature {
		variance := max(p*(1-p), 1e-6)
		s.blended[i] += (s.data.Y[i] - p) / variance
		s.curvature[i] = s.data.W[i] * variance
	}
	s.trial = s.leastSquares(s.blended, s.curvature)
	return newton.Running
}

func (s *stacking) Try(share float64) bool {
	if share < 1 {
		vec.Axpy(1, s.weights, s.trial)
		vec.Rescale(s.trial, s.trial, 0, 0.5)
	}
	s.trialLoss = s.lossAt(s.trial)
	return s.trialLoss <= s.loss
}

func (s *stacking) Accept() bool {
	const negligibleGain = 1e-3 // in log-likelihood
	gain := s.loss - s.trialLoss
	s.weights, s.loss = s.trial, s.trialLoss
	return gain < negligibleGain
}

// Reject has nothing to undo, since Try leaves the weights alone.
func (*stacking) Reject() {}
