// Package budget holds what a run may use, and reports how far it has come.
// Nothing in it can change a result.
package budget

import "sync"

// Progress is how far a stage has come: in bytes or, in the fit stage, in jobs.
type Progress struct {
	Stage       string
	Done, Total int64
}

// A Budget is the threads and memory of a run.
type Budget struct {
	Workers int
	Memory  int64 // in bytes; 0 is no limit
	// Report may be nil. It is called often, but never concurrently.
	Report func(Progress)

	load       Load
	labelBytes int64

	lock     sync.Mutex
	progress Progress
}

// Advance reports that a stage has done more of its work.
func (b *Budget) Advance(stage string, more, total int64) {
	if b.Report == nil {
		return
	}
	b.lock.Lock()
	defer b.lock.Unlock()
	if b.progress.Stage != stage {
		b.progress = Progress{Stage: stage}
	}
	b.progress.Done += more
	b.progress.Total = max(total, b.progress.Done)
	b.Report(b.progress)
}

// Restart lets a stage count from 0 again, for another pass.
func (b *Budget) Restart() { b.progress = Progress{} }
