package stage

import (
	"iter"
	"path/filepath"

	"drss/internal/estimate"
	"drss/internal/stage/stored"
	"drss/internal/stage/version1"
)

// Resume returns the run that a build of drss goes on with. Sums can be combined by any
// later build, but samples and models serve only the one that wrote them. So a finished run
// of another build stays as it is, and an unfinished one begins again in a folder inside its own.
func (r *Run) Resume(build string, keepRows bool) *Run {
	if r.Manifest.Build == build && r.version == Version {
		return r
	}
	if !r.Finished(keepRows) {
		return r.redo(build)
	}
	closed := *r
	closed.closed = true
	return &closed
}

func (r *Run) redo(build string) *Run {
	next := *r
	next.Manifest.Build, next.version, next.Redoes = build, Version, r
	next.id = next.Manifest.ID()
	next.Dir = filepath.Join(r.Dir, "redo-"+next.id[:12])
	return &next
}

// Finished reports whether every file has been scored.
func (r *Run) Finished(keepRows bool) bool {
	fit, err := r.fitFile()
	if err != nil {
		return false
	}
	for part := range r.Manifest.Parts {
		if !r.scored(fit, part+1, keepRows) {
			return false
		}
	}
	return true
}

// readSums reads a fit and its scores, of any version, in the present form.
func readSums(fit file, scores []file) (*estimate.Summary, iter.Seq2[*estimate.Sums, error], error) {
	if fit.version > 1 {
		summary, err := readSummary(fit)
		return summary, loadAs(scores, (*stored.Sums).Restore), err
	}
	first, err := load[version1.Fit](fit)
	if err != nil {
		return nil, nil, err
	}
	summary, err := first.Summary(loadAll[version1.Sums](scores))
	if err != nil {
		return nil, nil, err
	}
	return summary, loadAs(scores, first.Reordering(summary).Apply), nil
}

// readSummary reads that of a fit of version 2 or later.
func readSummary(fit file) (*estimate.Summary, error) {
	summary, err := load[stored.Summary](fit)
	if err != nil {
		return nil, err
	}
	return summary.Restore()
}

// loadAs decodes the score files one at a time, and gives each its working form.
func loadAs[T any](scores []file, restore func(*T) *estimate.Sums) iter.Seq2[*estimate.Sums, error] {
	return func(yield func(*estimate.Sums, error) bool) {
		for sums, err := range loadAll[T](scores) {
			if !yield(restore(sums), err) {
				return
			}
		}
	}
}
