package estimand

import (
	"slices"

	"drss/internal/result"
)

// SetBinaryRange gives the estimates of these names the range that they can have, if every label is 0 or 1.
func (s *Solver) SetBinaryRange(dst *result.Result, low, high float64, names ...string) {
	if !s.Setup.Data.Binary && !s.Setup.Settings.Shares {
		return
	}
	for k := range dst.Estimates {
		if e := &dst.Estimates[k]; slices.Contains(names, e.Name) {
			e.BinaryRange = &result.Range{Low: low, High: high}
		}
	}
}
