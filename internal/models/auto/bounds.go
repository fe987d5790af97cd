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

// beyondKnee multiplies the part of a prediction that lies above Knee. A skewed outcome's mean
// more often flattens beyond the labeled rows than steepens.
const beyondKnee = 0.7

// limit wraps a model in these bounds. For an amount (see IsAmount) on few rows, the knee is
// the greatest fitted value. Otherwise there is no knee.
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

// newBounds guesses the range that an outcome can have. An extreme value that many labels share,
// such as the top of a scale, is a bound. So is 0 for an amount. Any other bound lies two
// observed ranges further out.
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
