package auto

import (
	"math"
	"slices"

	"drss/internal/base/irls"
	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/models"
)

// Information is the number of rows that a fit can learn from: all the given
// rows or, for binary data, those of the rarer class. nil stands for all rows.
func Information(d models.Data, rows []int32) float64 {
	y := d.Y
	if rows != nil {
		y = models.Gather(y, rows)
	}
	if !d.Binary {
		return float64(len(y))
	}
	events := vec.Sum(y)
	return min(events, float64(len(y))-events)
}

// Blend returns stacking weights (Breiman, Stacked regressions, 1996). They are not negative,
// sum to 1, and minimise the squared error, or the log loss of the blended log-odds.
// predictions holds each candidate's out-of-fold predictions, or nil. A candidate gets no
// weight if leaving it out barely raises the deviance.
func Blend(targets models.Data, predictions [][]float64) []float64 {
	weights := make([]float64, len(predictions))
	var active []int
	for k, p := range predictions {
		if p != nil && !math.IsNaN(vec.Dot(p, p)-vec.Dot(p, p)) {
			active = append(active, k)
		}
	}
	if len(active) < 2 {
		if at := slices.IndexFunc(predictions, func(p []float64) bool { return p != nil }); len(active) == 1 {
			weights[active[0]] = 1
		} else if at >= 0 {
			weights[at] = 1
		}
		return weights
	}
	columns := make([][]float64, len(active))
	for j, k := range active {
		columns[j] = predictions[k]
	}
	q, shares := approximate(withWeights(targets), columns)
	// Each model in the blend must predict every row of the table, so more data demand a larger gain.
	worthwhile := max(0.1, 0.002*(Information(targets, nil)-100))
	allowed := slices.Repeat([]bool{true}, len(active))
	for j := len(active) - 1; j >= 0; j-- {
		// Backward elimination, from the costliest candidate on.
		allowed[j] = false
		if shares[j] == 0 {
			continue
		}
		if without := q.minimise(allowed); without != nil && q.loss(without)-q.loss(shares) < worthwhile {
			shares = without
		} else {
			allowed[j] = true
		}
	}
	for j, k := range active {
		weights[k] = shares[j]
	}
	return weights
}

// Steady divides the weights of a numeric outcome's rows by σ, the residual standard deviation
// as a function of the blended prediction. A few noisy rows would otherwise decide the blend.
// 1/σ² gave no better estimates, since the noisy rows also count in a mean.
func Steady(targets models.Data, predictions [][]float64) models.Data {
	const mostRows = 5000 // past which the choice is clear
	if targets.Binary || len(predictions) < 2 || len(targets.Y) > mostRows {
		return targets
	}
	blended, residuals := make([]float64, len(targets.Y)), slices.Clone(targets.Y)
	for k, weight := range Blend(targets, predictions) {
		if weight > 0 {
			vec.Axpy(weight, predictions[k], blended)
		}
	}
	vec.Axpy(-1, blended, residuals)
	weights := irls.FitVariance(residuals, nil, [][]float64{num.NormalScores(blended)}, 1)
	if !(weights[0] > 0) {
		return targets
	}
	for i, variance := range weights {
		weights[i] = targets.Weight(i) / math.Sqrt(variance)
	}
	vec.Rescale(weights, weights, 0, vec.Sum(withWeights(targets).W)/vec.Sum(weights))
	targets.W = weights
	return targets
}

// Contenders marks the candidates that are worth fitting on further folds.
// rivals also keeps those that predict nearly as well as the best.
func Contenders(targets models.Data, predictions [][]float64, rivals bool) []bool {
	const plausible = 0.4
	wanted, plausibility := make([]bool, len(predictions)), Plausibility(targets, predictions)
	for k, weight := range Blend(targets, predictions) {
		wanted[k] = weight > 0 || k < cheapest || rivals && plausibility[k] > plausible
	}
	return wanted
}

// Plausibility returns (least loss/loss)^(√n/4) for each candidate, on n rows. This is a tempered
// likelihood ratio, whose exponent is a tuned choice. The first candidate, the constant, gets 0.
func Plausibility(targets models.Data, predictions [][]float64) []float64 {
	targets = withWeights(targets)
	losses := slices.Repeat([]float64{math.Inf(1)}, len(predictions))
	for k, predicted := range predictions {
		if predicted == nil || k == 0 {
			continue
		}
		loss := 0.0
		if targets.Binary {
			loss = vec.LogLoss(targets.Y, predicted, targets.W)
		} else {
			for i, p := range predicted {
				loss += targets.W[i] * (targets.Y[i] - p) * (targets.Y[i] - p)
			}
		}
		if !math.IsNaN(loss) {
			losses[k] = max(loss, math.SmallestNonzeroFloat64)
		}
	}
	plausibility := make([]float64, len(predictions))
	for k, loss := range losses {
		if !math.IsInf(loss, 1) {
			plausibility[k] = math.Pow(slices.Min(losses)/loss, math.Sqrt(float64(len(targets.Y)))/4)
		}
	}
	return plausibility
}
