package models

import (
	"context"
	"encoding/gob"
	"math"
)

func init() { gob.RegisterName("constant", Constant{}) }

// Mean is the learner that ignores the features.
type Mean struct{}

// Fit returns the weighted mean. For binary data with one class only, half a
// row of the other class keeps the log-odds finite.
func (Mean) Fit(_ context.Context, d Data) (Model, error) {
	return Constant{Value: d.Baseline()}, nil
}

// Baseline is the best constant prediction, on the scale of Model.Predict.
func (d Data) Baseline() float64 {
	var sum, total float64
	for i, y := range d.Y {
		sum += d.Weight(i) * y
		total += d.Weight(i)
	}
	switch {
	case !d.Binary:
		return sum / total
	case sum == 0:
		return math.Log(0.5 / (total + 0.5))
	case sum == total:
		return math.Log((total + 0.5) / 0.5)
	}
	return math.Log(sum / (total - sum))
}

// Constant predicts one value for every row.
type Constant struct{ Value float64 }

// Predict implements Model.
func (c Constant) Predict(_ *Frame, dst []float64) {
	for i := range dst {
		dst[i] = c.Value
	}
}

// Logistic turns log-odds into a probability.
func Logistic(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }

// Logit turns a probability into log-odds.
func Logit(p float64) float64 { return math.Log(p / (1 - p)) }
