// Package strata models a propensity that is constant within strata. The stratum is
// the last feature of its frames.
package strata

import (
	"context"
	"encoding/gob"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/models/linear"
)

func init() { gob.RegisterName("strata", &Model{}) }

// wide is the number of covariates from which strata are modelled by a lasso.
const wide = 50

// Learner fits each stratum's rate of events.
type Learner struct {
	// Modelled predicts Σ π̂ⱼ p̂ⱼ(x), by the law of total probability. π̂ⱼ is stratum j's rate, and p̂ⱼ(x)
	// is its probability given the other features. Otherwise a row gets its own stratum's rate.
	Modelled bool
	// Unsampled counts, by class and stratum, the training rows that the data
	// leave out; Inflation is the number of rows that one row of a class stands for.
	Unsampled [2][]float64
	Inflation [2]float64
}

// Model is a fitted Learner.
type Model struct {
	Rates []float64
	// Odds holds each stratum's log-odds against the largest one. It is empty
	// if rows get their own stratum's rate.
	Odds []models.Model
}

// Fit implements models.Learner.
func (l Learner) Fit(ctx context.Context, d models.Data) (models.Model, error) {
	covariates, stratum := split(d.X)
	events, rows := make([]float64, stratum.Levels), make([]float64, stratum.Levels)
	members := make([][]int32, stratum.Levels)
	for i, j := range stratum.Codes {
		events[j] += d.Weight(i) * d.Y[i]
		rows[j] += d.Weight(i)
		members[j] = append(members[j], int32(i))
	}
	for j := range l.Unsampled[0] {
		events[j] += l.Unsampled[1][j]
		rows[j] += l.Unsampled[0][j] + l.Unsampled[1][j]
	}
	largest := slices.Index(rows, slices.Max(rows))
	m := &Model{Rates: make([]float64, len(rows))}
	for j := range rows {
		if rows[j] == 0 {
			m.Rates[j] = rate(events[largest], rows[largest])
		} else {
			m.Rates[j] = rate(events[j], rows[j])
		}
	}
	if !l.Modelled {
		return m, nil
	}
	d.X = covariates
	for j := range members {
		odds, err := l.against(ctx, d, members[j], members[largest], j == largest)
		if err != nil {
			return nil, err
		}
		m.Odds = append(m.Odds, odds)
	}
	return m, nil
}

// rate adds half a row where a class is absent, since a held-out row of that
// class would otherwise get an infinite weight.
func rate(events, rows float64) float64 {
	switch events {
	case 0:
		return 0.5 / (rows + 1)
	case rows:
		return (rows + 0.5) / (rows + 1)
	}
	return events / rows
}

// against fits one stratum's log-odds against the reference stratum. Such
// pairwise fits are consistent for the multinomial logit (Begg and Gray, 1984).
func (l Learner) against(ctx context.Context, d models.Data, rows, reference []int32, same bool) (models.Model, error) {
	const never = -700
	if same {
		return models.Constant{}, nil
	}
	if len(rows) == 0 {
		return models.Constant{Value: never}, nil
	}
	pair := d.Subset(slices.Concat(rows, reference))
	weights := make([]float64, len(pair.Y))
	for i, y := range pair.Y {
		weights[i] = pair.Weight(i) * l.Inflation[int(y)] / max(l.Inflation[0], l.Inflation[1])
		pair.Y[i] = num.Indicator[float64](i < len(rows))
	}
	if slices.Min(weights) < slices.Max(weights) {
		pair.W = weights
	}
	if len(d.X.Features) >= wide {
		return linear.Lasso{}.Fit(ctx, pair)
	}
	return linear.Plain{}.Fit(ctx, pair)
}

func split(x *models.Frame) (covariates *models.Frame, stratum models.Feature) {
	last := len(x.Features) - 1
	return &models.Frame{Rows: x.Rows, Features: x.Features[:last]}, x.Features[last]
}

// Predict implements models.Model.
func (m *Model) Predict(x *models.Frame, dst []float64) {
	clear(dst)
	if len(m.Odds) == 0 {
		_, stratum := split(x)
		for i, j := range stratum.Codes {
			dst[i] = models.Logit(m.Rates[j])
		}
		return
	}
	m.Shares(x, func(j int, share []float64) { vec.Axpy(m.Rates[j], share, dst) })
	for i, probability := range dst {
		dst[i] = models.Logit(probability)
	}
}

// Shares visits each stratum with the rows' probabilities of being in it, p̂ⱼ(x).
func (m *Model) Shares(x *models.Frame, visit func(stratum int, share []float64)) {
	covariates, stratum := split(x)
	share, total := make([]float64, x.Rows), make([]float64, x.Rows)
	odds := func(j int) {
		if len(m.Odds) == 0 {
			for i := range share {
				share[i] = num.Indicator[float64](int(stratum.Codes[i]) == j)
			}
			return
		}
		m.Odds[j].Predict(covariates, share)
		for i, logOdds := range share {
			share[i] = math.Exp(min(logOdds, 300))
		}
	}
	for j := range m.Rates {
		odds(j)
		vec.Axpy(1, share, total)
	}
	for j := range m.Rates {
		odds(j)
		for i := range share {
			share[i] /= total[i]
		}
		visit(j, share)
	}
}
