package budget

import (
	"fmt"

	"drss/internal/fault"
	"drss/internal/spec/option"
	"drss/internal/text"
)

// The parts of the memory that a run needs.
const (
	baseBytes       = 24 << 20 // the program, and blocks on their way
	bytesPerKeptRow = 160      // places, folds, predictions and weights
	bytesPerCluster = 96       // its key and its place in a map
	// copiesPerWorker is a learner's training set and its working copy.
	copiesPerWorker = 1.5
)

func sampleBytes(rows, columns, workers int) int64 {
	cells := float64(8 * columns)
	return baseBytes + int64(float64(rows)*(bytesPerKeptRow+cells*(1+copiesPerWorker*float64(workers))))
}

func (b *Budget) exceeds(bytes int64) bool { return b.Memory > 0 && bytes > b.Memory }

// CheckSample refuses a fitting sample on which not even one learner could train.
func (b *Budget) CheckSample(rows, columns int) error {
	if needed := sampleBytes(rows, columns, 1); b.exceeds(needed) {
		return fmt.Errorf("fitting on about %s rows of %d columns needs at least %d MiB, but %s is %d MiB; raise %s, "+
			"lower %s, or use fewer covariates",
			text.Thousands(rows), columns, needed>>20+1, option.Memory, b.Memory>>20, option.Memory, option.FitRows)
	}
	return nil
}

// FitWorkers is the number of learners that can train at once.
func (b *Budget) FitWorkers(rows, columns int) int {
	workers := b.Workers
	for workers > 1 && b.exceeds(sampleBytes(rows, columns, workers)) {
		workers--
	}
	return workers
}

// CheckClusters refuses to go on once the clusters of a column, with so many sums
// between them, no longer fit.
func (b *Budget) CheckClusters(column string, clusters, sums int) error {
	if b.exceeds(baseBytes + int64(bytesPerCluster*clusters+8*sums)) {
		return fmt.Errorf("the %s of %s seen so far need more than the %d MiB of %s; raise it",
			text.Count(clusters, "cluster"), fault.Quote(column), b.Memory>>20, option.Memory)
	}
	return nil
}
