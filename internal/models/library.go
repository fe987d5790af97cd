package models

import (
	"context"
	"encoding/gob"
	"slices"
	"sync"

	"drss/internal/base/vec"
)

func init() { gob.RegisterName("blend", Blend{}) }

// A Library fits several candidate models to one training set, so that they
// can share their preparation.
type Library interface {
	// Names lists the candidates.
	Names() []string
	// Fit returns a model for each wanted candidate, and nil for the others.
	Fit(ctx context.Context, data Data, wanted []bool) ([]Model, error)
}

// Single is the library of one learner.
type Single struct {
	Name    string
	Learner Learner
}

// Names implements Library.
func (s Single) Names() []string { return []string{s.Name} }

// Fit implements Library.
func (s Single) Fit(ctx context.Context, data Data, _ []bool) ([]Model, error) {
	model, err := s.Learner.Fit(ctx, data)
	return []Model{model}, err
}

// A Blend is a weighted sum of models, plus a constant.
type Blend struct {
	Models  []Model
	Weights []float64
	Shift   float64
}

var spareVectors = sync.Pool{New: func() any { return new([]float64) }}

// Predict implements Model.
func (b Blend) Predict(x *Frame, dst []float64) {
	Constant{b.Shift}.Predict(x, dst)
	spare := spareVectors.Get().(*[]float64)
	defer spareVectors.Put(spare)
	*spare = slices.Grow((*spare)[:0], len(dst))
	one := (*spare)[:len(dst)]
	for i, model := range b.Models {
		model.Predict(x, one)
		vec.Axpy(b.Weights[i], one, dst)
	}
}
