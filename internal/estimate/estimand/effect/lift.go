package effect

import (
	"cmp"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/result"
	"drss/internal/warning"
)

// warnNegativeBase warns of the lifts whose sign is the opposite of their effect's.
func warnNegativeBase(dst *result.Result) {
	var where []string
	for _, e := range dst.Estimates {
		isLift := func(other result.Estimate) bool { return other.Name == "lift" && other.Group == e.Group }
		if e.Name == "mean_control" && e.Estimate != nil && *e.Estimate < 0 && slices.ContainsFunc(dst.Estimates, isLift) {
			where = append(where, cmp.Or(e.Group, "all rows"))
		}
	}
	if where != nil {
		dst.Warnings = append(dst.Warnings, warning.UnstableRatio.New("the mean under the control is negative (in %s), "+
			"so the lift has the opposite sign to the effect, and a rise reads as a fall; report the two means, or their "+
			"difference", fault.List(where)))
	}
}
