package estimate

import (
	"fmt"
	"math"
	"strconv"
)

// The size of the fitting sample, in rows of each class.
const (
	rowsPerRareRow = 20
	fewestFitRows  = 20_000
	mostFitRows    = 100_000
	// mostFitCells lowers the cap for wide tables.
	mostFitCells = 12_000_000
)

// mostKept is the cap on the rows of a class. It never depends on --memory,
// which must not change a result.
func (j *Job) mostKept() int {
	if j.Settings.FitRows == AllRows {
		return math.MaxInt32
	}
	if rows, err := strconv.Atoi(j.Settings.FitRows); err == nil {
		return min(rows, math.MaxInt32)
	}
	return min(max(mostFitCells/max(1, len(j.layout.covariates)), fewestFitRows), mostFitRows)
}

// The parts of the memory that a run needs.
const (
	baseBytes       = 24 << 20 // the program, and blocks on their way
	bytesPerKeptRow = 160      // places, folds, predictions and weights
	// copiesPerWorker is a learner's training set and its working copy.
	copiesPerWorker = 1.5
)

func (j *Job) memoryNeeded(keptRows, workers int) int64 {
	cells := float64(8 * len(j.layout.want))
	return baseBytes + int64(float64(keptRows)*(bytesPerKeptRow+cells*(1+copiesPerWorker*float64(workers))))
}

func (j *Job) checkMemory(keptRows int) error {
	if needed := j.memoryNeeded(keptRows, 1); j.Memory > 0 && needed > j.Memory {
		return fmt.Errorf("fitting on about %s rows of %d columns needs at least %d MiB, but --memory is %d MiB; raise --memory, lower --fit-rows, or use fewer covariates",
			thousands(keptRows), len(j.layout.want), needed>>20+1, j.Memory>>20)
	}
	return nil
}

// fitWorkers is the number of learners that can train at once.
func (j *Job) fitWorkers(keptRows int) int {
	workers := j.Workers
	for workers > 1 && j.Memory > 0 && j.memoryNeeded(keptRows, workers) > j.Memory {
		workers--
	}
	return workers
}

// reserve guesses the number of rows from the first block, so that a run that
// cannot fit stops at once, and one that can does not copy its sample as it grows.
func (j *Job) reserve(kept *Kept, first blockSample, parts []int) error {
	var bytes int64
	for _, part := range parts {
		bytes += j.Parts[part].Size()
	}
	if first.bytes == 0 {
		return j.checkMemory(0)
	}
	rows := float64(bytes) / float64(first.bytes) * float64(first.rows)
	if err := j.checkMemory(int(min(0.8*rows, float64(j.mostKept())))); err != nil {
		return err
	}
	kept.reserve(int(min(1.02*rows, 1.4*float64(j.mostKept()))), len(j.layout.want))
	return nil
}
