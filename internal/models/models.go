// Package models defines what a learner is. The learners live in its
// sub-packages, and know nothing of folds, files or estimands.
package models

import "context"

// A Learner fits models. Fit runs on one goroutine, leaves its data as they
// are, gives the same model for the same data, and returns soon after ctx ends.
type Learner interface {
	Fit(ctx context.Context, data Data) (Model, error)
}

// A Model predicts from frames with the features that it was trained on. It is
// safe for concurrent use. Stage files hold models, so each type is registered
// with encoding/gob under a fixed name and keeps its state in exported fields.
type Model interface {
	// Predict writes one finite number a row: the mean, or for binary data the
	// log-odds.
	Predict(x *Frame, dst []float64)
}

// Converger is implemented by models whose optimiser can stop short.
type Converger interface {
	// Converged is false if the fit ran out of steps or had no finite optimum.
	Converged() bool
}

// Data is a training set. It has at least one row, and may have no features.
type Data struct {
	X *Frame
	Y []float64
	// W holds positive row weights of the order of 1, or is nil.
	W []float64
	// Binary says that Y is 0 or 1. Either value may be rare or absent.
	Binary bool
	// Clusters, unless nil, marks rows that must stay in one inner fold.
	Clusters []int32
	Seed     uint64
}

// Subset copies the given rows.
func (d Data) Subset(rows []int32) Data {
	d.X = d.X.Subset(rows)
	d.Y, d.W, d.Clusters = Gather(d.Y, rows), Gather(d.W, rows), Gather(d.Clusters, rows)
	return d
}

// Weight is row i's weight.
func (d Data) Weight(i int) float64 {
	if d.W == nil {
		return 1
	}
	return d.W[i]
}

// Gather returns the given elements of src, or nil if src is nil.
func Gather[T any](src []T, rows []int32) []T {
	if src == nil {
		return nil
	}
	return gatherInto(nil, src, rows)
}

// Scatter writes the values into the given elements of dst.
func Scatter(dst []float64, rows []int32, values []float64) {
	for i, row := range rows {
		dst[row] = values[i]
	}
}

// Predictions returns a model's predictions for a frame.
func Predictions(m Model, x *Frame) []float64 {
	dst := make([]float64, x.Rows)
	m.Predict(x, dst)
	return dst
}

// AllRows lists the rows of a table that has n.
func AllRows(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}
