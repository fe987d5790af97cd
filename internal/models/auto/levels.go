package auto

import (
	"context"
	"math"

	"drss/internal/base/irls"
	"drss/internal/base/newton"
	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/models/linear"
)

// withLevelEffects adds random effects of the categories to a model, whose predictions are their offset.
func withLevelEffects(m models.Model, d problem, categories []int) models.Model {
	if len(categories) == 0 {
		return m
	}
	if effects := levelEffects(m, d, categories); len(effects.Tables) > 0 {
		return sum(m, effects)
	}
	return m
}

// levelEffects fits a random effect for each level of the categories, on the scale of the
// link (Breslow and Clayton, 1993). Each category has a variance of its own, so one whose
// levels are useless costs nothing, however many they are.
func levelEffects(m models.Model, d problem, categories []int) *linear.Model {
	link, effects := models.Predictions(m, d.X), new(linear.Model)
	for _, j := range categories {
		feature := d.X.Features[j]
		b := make([]float64, feature.Levels)
		scores, information := d.sumByLevel(link, feature.Codes, b)
		ratio := varianceRatio(scores, information, d.dispersionWithin(link, scores, information))
		if ratio == 0 {
			continue
		}
		s := &levelSolver{
			data: d, link: link, codes: feature.Codes, ratio: ratio,
			effects: b, step: make([]float64, len(b)), scores: scores, information: information,
		}
		newton.Minimise(context.Background(), s, newton.Limits{Steps: 6})
		for i, code := range feature.Codes {
			link[i] += b[code]
		}
		effects.Tables = append(effects.Tables, linear.Table{Column: j, Effects: b})
	}
	return effects
}

// A levelSolver fits one category's effects b under the penalty Σ b²/(2·ratio), as a newton.Problem.
// No two levels share a row, so the Hessian is diagonal.
type levelSolver struct {
	data  problem
	link  []float64
	codes []int32
	ratio float64
	// These go by level.
	effects, step, scores, information []float64
}

func (s *levelSolver) Propose() newton.Status {
	for level, b := range s.effects {
		s.step[level] = (s.scores[level] - b/s.ratio) / (s.information[level] + 1/s.ratio)
		if s.data.iterative() {
			s.step[level] = clamp(s.step[level], -1, 1)
		}
	}
	return newton.Running
}

// Try needs no pass over the rows. A logistic or Poisson Newton step of at most 1 always lowers
// the loss, since the curvature grows by at most e^t over a distance t (Bach, Self-concordant
// analysis for logistic regression, 2010).
func (*levelSolver) Try(float64) bool { return true }

func (s *levelSolver) Accept() bool {
	vec.Axpy(1, s.step, s.effects)
	if !s.data.iterative() {
		return true
	}
	s.scores, s.information = s.data.sumByLevel(s.link, s.codes, s.effects)
	return false
}

func (*levelSolver) Reject() {}

// sumByLevel sums the residuals and the curvatures, with the effects b added to the link.
func (d problem) sumByLevel(link []float64, codes []int32, b []float64) (scores, information []float64) {
	scores, information = make([]float64, len(b)), make([]float64, len(b))
	for i, code := range codes {
		mean := d.family.Mean(link[i] + b[code])
		scores[code] += d.W[i] * (d.Y[i] - mean)
		information[code] += d.W[i] * d.family.Curvature(mean)
	}
	return scores, information
}

// dispersionWithin is the pooled residual variance within levels, or 1 if the family fixes it.
func (d problem) dispersionWithin(link, scores, information []float64) float64 {
	if d.family != irls.Gaussian {
		return 1
	}
	var squares float64
	for i, fitted := range link {
		squares += d.W[i] * (d.Y[i] - fitted) * (d.Y[i] - fitted)
	}
	// Shrinking towards the total variance matters where most levels have one row.
	const priorRows = 5
	df, prior := float64(len(link)), squares/vec.Sum(d.W)
	for level, n := range information {
		if n > 0 {
			squares, df = squares-scores[level]*scores[level]/n, df-1
		}
	}
	return (max(squares, 0) + priorRows*prior/max(1, df)) / (df + priorRows/max(1, df))
}

// varianceRatio is the effects' variance over the dispersion, by the moment estimate of DerSimonian
// and Laird (1986). It is 0 unless Cochran's Q lies well above its mean under equal effects.
func varianceRatio(scores, information []float64, dispersion float64) float64 {
	const standardDeviations = 1.5
	var statistic, df float64
	total := vec.Sum(information)
	mean := vec.Sum(scores) / total
	for level, n := range information {
		if n > 0 {
			statistic, df = statistic+(scores[level]-n*mean)*(scores[level]-n*mean)/n/dispersion, df+1
		}
	}
	excess := statistic - (df - 1)
	if df < 2 || !(excess > standardDeviations*math.Sqrt(2*df)) || math.IsInf(excess, 0) {
		return 0
	}
	return excess / (total - vec.Dot(information, information)/total)
}
