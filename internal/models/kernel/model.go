package kernel

import (
	"encoding/gob"

	"drss/internal/base/vec"
	"drss/internal/models"
)

func init() { gob.RegisterName("kernel", &Model{}) }

// Model is a fitted Ridge: an intercept, a weighted sum of Gaussians around the
// landmarks, and the linear part of the kernel, summed over the landmarks.
type Model struct {
	Space     Space
	Landmarks Points
	Weights   []float64 // by landmark
	Intercept float64
	Slopes    []float64   // by coordinate
	Effects   [][]float64 // by category, then level
	Penalty   float64     // as given or chosen
	Stalled   bool
}

// Converged implements models.Converger.
func (m *Model) Converged() bool { return !m.Stalled }

func (m *Model) setLinearPart(linear float64) {
	coordinates := m.Space.coordinates(m.Landmarks)
	for k := range m.Space.Numbers {
		m.Slopes = append(m.Slopes, linear*vec.Dot(m.Weights, coordinates.row(k)))
	}
	for k, c := range m.Space.Categories {
		effects := make([]float64, len(c.Seen))
		for i, weight := range m.Weights {
			effects[m.Landmarks.Codes[k][i]] += linear * m.Space.Unit * m.Space.Unit * weight
		}
		m.Effects = append(m.Effects, effects)
	}
}

// Predict implements models.Model.
func (m *Model) Predict(x *models.Frame, dst []float64) {
	const blockRows, blockLandmarks = 256, tileCols
	s := &m.Space
	rows := s.newPoints(min(blockRows, len(dst)))
	scratch := newMatrix(blockLandmarks, padded(rows.Count))
	sums := make([]float64, scratch.cols)
	for from := 0; from < len(dst); from += blockRows {
		rows.Count = min(blockRows, len(dst)-from)
		s.place(rows, x, from, false)
		scratch.cols = padded(rows.Count)
		clear(sums)
		for first := 0; first < len(m.Weights); first += blockLandmarks {
			s.gaussian(scratch, m.Landmarks, first, rows)
			for i, weight := range m.Weights[first:min(first+blockLandmarks, len(m.Weights))] {
				vec.Axpy(weight, scratch.row(i), sums)
			}
		}
		for k, slope := range m.Slopes {
			vec.Axpy(slope, s.coordinates(rows).row(k), sums)
		}
		for k, effects := range m.Effects {
			for i, code := range rows.Codes[k][:rows.Count] {
				sums[i] += effects[code]
			}
		}
		for i, sum := range sums[:rows.Count] {
			dst[from+i] = m.Intercept + sum
		}
	}
}
