package crossfit

import (
	"slices"

	"drss/internal/base/num"
	"drss/internal/models"
)

// Reliance is, for each feature, the mean squared change in one fold's predictions when the
// feature is taken from other rows (Breiman, 2001). It is on the learners' scale.
func (f *Fitted) Reliance() []float64 {
	const maxRows = 500
	rows := num.Spaced(f.Rows, maxRows)
	x, model := f.Data.X.Subset(rows), f.Models[0][0]
	others := f.Data.X.Subset(slices.Concat(rows[len(rows)/2:], rows[:len(rows)/2]))
	before, reliance := models.Predictions(model, x), make([]float64, f.Features)
	for j := range reliance {
		own := x.Features[j]
		x.Features[j] = others.Features[j]
		for i, after := range models.Predictions(model, x) {
			reliance[j] += num.Square(after-before[i]) / float64(len(rows))
		}
		x.Features[j] = own
	}
	return reliance
}
