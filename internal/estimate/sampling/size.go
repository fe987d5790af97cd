package sampling

import (
	"math"
	"strconv"

	"drss/internal/estimate/sampling/reservoir"
	"drss/internal/spec"
)

// maxKept is the cap on the rows of a class. It never depends on the memory that
// is allowed, which must not change a result.
func (p *Sampler) maxKept() int {
	if p.Settings.FitRows == spec.AllRows {
		return math.MaxInt32
	}
	if rows, err := strconv.Atoi(p.Settings.FitRows); err == nil {
		return min(rows, math.MaxInt32)
	}
	return min(max(p.Tuning.MaxFitCells/max(1, len(p.Layout.Covariates)), p.Tuning.MinFitRows), p.Tuning.MaxFitRows)
}

// fitRows is the number of rows of each class that the learners train on.
func (p *Sampler) fitRows(s *Sample) int {
	if p.Settings.FitRows != "" {
		return p.maxKept()
	}
	rarest := int64(math.MaxInt32)
	for outcome := range p.Layout.Outcomes {
		for class, rows := range byClass(s.countsOf(outcome)) {
			if class.Labeled != 0 {
				rarest = min(rarest, rows)
			}
		}
	}
	return int(min(max(int64(p.Tuning.FitRowsPerLabel)*rarest, int64(p.Tuning.MinFitRows)), int64(p.maxKept())))
}

func (p *Sampler) checkMemory(keptRows int) error { return p.CheckSample(keptRows, len(p.Layout.Want)) }

// makeRoom guesses the number of rows from the first block, so that a run that
// cannot fit stops at once, and one that can does not copy its sample as it grows.
func (p *Sampler) makeRoom(kept *reservoir.Rows, first blockSample, parts []int) error {
	var bytes int64
	for _, part := range parts {
		bytes += p.Stack.Parts[part].Size()
	}
	if first.bytes == 0 {
		return p.checkMemory(0)
	}
	rows := float64(bytes) / float64(first.bytes) * float64(first.rows)
	if err := p.checkMemory(int(min(0.8*rows, float64(p.maxKept())))); err != nil {
		return err
	}
	kept.Grow(int(min(1.02*rows, 1.4*float64(p.maxKept()))), len(p.Layout.Want))
	return nil
}
