package budget

import (
	"fmt"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/spec/option"
)

// The parts of the memory that a run needs.
const (
	baseBytes       = 24 << 20 // the program, and blocks on their way
	bytesPerKeptRow = 160      // places, folds, predictions and weights
	bytesPerCluster = 96       // its key and its place in a map
	bytesPerLabel   = 144      // beside its key's text: its outcome, its place in a map, and its matches
	// copiesPerWorker is a learner's training set and its working copy.
	copiesPerWorker = 1.5
)

// shortPassRows is the size of a sample under which the first pass leaves the check of the load to the fit.
const shortPassRows = 20_000

// A need is the memory of a fit, by what a user can do about it.
type need struct{ sample, labels, outcomes, work int64 }

func (n need) total() int64 { return baseBytes + n.sample + n.labels + n.outcomes + n.work }

// need is that of a sample, of which the load counts loadRows.
func (b *Budget) need(rows, loadRows, columns, workers int) need {
	cells := float64(8 * columns)
	n := need{
		sample: int64(float64(rows) * (bytesPerKeptRow + cells*(1+copiesPerWorker*float64(workers)))),
		labels: b.labelBytes,
	}
	if loadRows > 0 {
		n.outcomes, n.work = b.load.outcomeBytes(loadRows), int64(workers)*b.load.workBytes(loadRows)
	}
	return n
}

func (b *Budget) exceeds(bytes int64) bool { return b.Memory > 0 && bytes > b.Memory }

// Expect says what the fit will hold at least, so that the first pass can refuse it. It also
// lowers Workers to as many as can score that many models in half the memory.
func (b *Budget) Expect(load Load) {
	b.load = load
	if each := load.furtherOutcomes() * scoreBytesPerOutcome; b.Memory > 0 && each > 0 {
		b.Workers = int(max(1, min(int64(b.Workers), b.Memory/2/each)))
	}
}

// CheckSample refuses a growing sample on which not even one learner could train.
func (b *Budget) CheckSample(rows, columns int) error {
	loadRows := rows
	if b.load.MaxRows > 0 {
		loadRows = min(rows, b.load.MaxRows)
	}
	// A kernel can need more on few rows than on many, and a short pass is soon over.
	if rows < shortPassRows {
		loadRows = 0
	}
	return b.check(b.need(rows, loadRows, columns, 1), rows, columns)
}

// CheckFit refuses the fit of a final sample, if not even one learner could train.
func (b *Budget) CheckFit(rows, columns int, load Load) error {
	b.Expect(load)
	return b.check(b.need(rows, rows, columns, 1), rows, columns)
}

// check names the largest part of a need that is too large.
func (b *Budget) check(n need, rows, columns int) error {
	if !b.exceeds(n.total()) {
		return nil
	}
	what, remedy := fmt.Sprintf("on about %s rows of %d columns", text.Thousands(rows), columns), "use fewer covariates"
	switch largest := max(n.sample, n.labels, n.outcomes, n.work); {
	case largest == n.sample:
	case largest == n.labels:
		what, remedy = what+", beside the joined labels,", "join the labels to the table beforehand"
	case largest == n.work:
		what, remedy = "a kernel", "give the kernel a lower rank"
	case b.load.Targets.Count > 0:
		targets := b.load.Targets
		what, remedy = text.Count(targets.Count, targets.Noun), "ask for fewer at a time in "+targets.Option.String()
	default:
		what, remedy = text.Count(b.load.Outcomes, "arm"), "compare fewer at a time"
	}
	return fmt.Errorf("fitting %s needs at least %d MiB, but %s is %d MiB; raise %s, lower %s, or %s",
		what, n.total()>>20+1, option.Memory, b.Memory>>20, option.Memory, option.FitRows, remedy)
}

// FitWorkers is the number of learners that can train at once.
func (b *Budget) FitWorkers(rows, columns int) int {
	workers := b.Workers
	for workers > 1 && b.exceeds(b.need(rows, rows, columns, workers).total()) {
		workers--
	}
	return workers
}

// HoldLabels counts the labels that have been read from a file, whose keys have so many bytes
// in all, and refuses them once they do not fit. share is how much of the file has been read.
func (b *Budget) HoldLabels(file string, labels int, keyBytes int64, share float64) error {
	b.labelBytes = bytesPerLabel*int64(labels) + keyBytes
	if !b.exceeds(baseBytes + b.labelBytes) {
		return nil
	}
	whole := b.labelBytes
	if share > 0 && share < 1 {
		whole = int64(float64(whole) / share)
	}
	return fmt.Errorf("joining the labels of %s needs about %d MiB, but %s is %d MiB; raise %s, or join them to the "+
		"table beforehand", file, (baseBytes+whole)>>20+1, option.Memory, b.Memory>>20, option.Memory)
}

// CheckClusters refuses to go on once the clusters of a column, with so many sums
// between them, no longer fit.
func (b *Budget) CheckClusters(column string, clusters, sums int) error {
	if b.exceeds(baseBytes + b.labelBytes + int64(bytesPerCluster*clusters+8*sums)) {
		return fmt.Errorf("the %s of %s seen so far need more than the %d MiB of %s; raise it",
			text.Count(clusters, "cluster"), fault.Quote(column), b.Memory>>20, option.Memory)
	}
	return nil
}
