package stage

import "slices"

// Pending lists, by index, the tasks of each stage that have yet to be done.
type Pending struct{ Sample, Fit, Score []int }

// Pending finds what is left of a run whose files are dealt to so many tasks.
func (r *Run) Pending(tasks int, keepRows, compare bool) Pending {
	var pending Pending
	fit, err := r.fitFile()
	unfitted := err != nil || !r.serves(fit, compare)
	if unfitted {
		pending.Fit = []int{1}
	}
	for index := 1; index <= tasks; index++ {
		h := r.sampleHeader(Task{index, tasks})
		if unfitted && h.First <= h.Last && !r.has(h) {
			pending.Sample = append(pending.Sample, index)
		}
		for part := h.First; part <= h.Last; part++ {
			if unfitted || !r.scored(fit, part, keepRows) {
				pending.Score = append(pending.Score, index)
				break
			}
		}
	}
	return pending
}

// Tidy deletes what killed tasks left half written, and the samples of another
// number of tasks, which would overlap the new ones. No task may be running.
func (r *Run) Tidy(tasks int) {
	if r.closed {
		return
	}
	removeAll(r.list(".drss-", ".tmp"))
	wanted := map[string]bool{}
	for index := 1; index <= tasks; index++ {
		wanted[r.path(r.sampleHeader(Task{index, tasks}))] = true
	}
	removeAll(slices.DeleteFunc(r.list(kindSample, extension), func(path string) bool { return wanted[path] }))
}
