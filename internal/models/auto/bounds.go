package auto

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/models"
)

// Bounded keeps a model's predictions from Low to High. Above Knee they rise more slowly.
type Bounded struct {
	Model           models.Model
	Low, Knee, High float64
}

// beyondKnee is the slope there. The top of a skewed outcome is more often flatter than its
// labels suggest than steeper.
const beyondKnee = 0.7

// limit returns a model within the same bounds. An amount's knee is its greatest fitted value.
func (m Bounded) limit(model models.Model, x *models.Frame, amount bool) *Bounded {
	m.Model, m.Knee = model, m.High
	if amount && x.Rows <= kernelRows {
		m.Knee = slices.Max(models.Predictions(model, x))
	}
	return &m
}

// Predict implements models.Model.
func (m *Bounded) Predict(x *models.Frame, dst []float64) {
	m.Model.Predict(x, dst)
	for i, v := range dst {
		dst[i] = clamp(v-(1-beyondKnee)*max(0, v-m.Knee), m.Low, m.High)
	}
}

// IsAmount reports whether an outcome is like a count or a cost: never negative, skewed, and
// at times under half of its mean.
func IsAmount(y []float64) bool {
	const leastSkew = 0.5
	return slices.Min(y) >= 0 && 2*slices.Min(y) < stat.Mean(y, nil) && stat.Skew(y, nil) > leastSkew
}

// newBounds finds the range that an outcome can have. It ends where the labels pile up, as at
// the top of a scale, and at 0 for an amount. Elsewhere it leaves room to extrapolate.
func newBounds(y []float64) *Bounded {
	const room, leastTies, leastShare = 2, 3, 0.05
	low, high := slices.Min(y), slices.Max(y)
	piled := func(end float64) bool {
		ties := len(slices.DeleteFunc(slices.Clone(y), func(v float64) bool { return v != end }))
		return ties >= leastTies && float64(ties) >= leastShare*float64(len(y))
	}
	b := &Bounded{Low: low - room*(high-low), High: high + room*(high-low)}
	if piled(low) {
		b.Low = low
	} else if IsAmount(y) {
		b.Low = max(b.Low, 0)
	}
	if piled(high) {
		b.High = high
	}
	return b
}
