package estimand

import (
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/estimator"
	"drss/internal/warning"
)

// GroupRows lists the sampled rows of each subgroup. It is empty without subgroups.
func GroupRows(f *estimator.Fitter) [][]int32 {
	rows := make([][]int32, len(f.Coding.Groups.Keys))
	if len(rows) == 0 {
		return nil
	}
	for _, groups := range f.Groupings {
		for i, group := range groups {
			rows[group] = append(rows[group], int32(i))
		}
	}
	return rows
}

// GroupsWithLabels marks the subgroups that have at least so many labels in every arm. It warns
// that the others get no estimate.
func GroupsWithLabels(f *estimator.Fitter, least int) (enough []bool) {
	var short []string
	for g, rows := range GroupRows(f) {
		labels := make([]float64, len(f.Labeled))
		for _, i := range rows {
			if f.IsLabeled(int(i)) {
				labels[f.Arm[i]] += f.SubsampleWeight[i]
			}
		}
		enough = append(enough, math.Round(slices.Min(labels)) >= float64(least))
		if !enough[g] {
			short = append(short, f.Coding.GroupLabel(g))
		}
	}
	if short != nil {
		where := ""
		if len(f.Labeled) > 1 {
			where = " in an arm"
		}
		f.Warn(warning.FewLabels, "there is no estimate for %s with under %d labeled rows%s (%s); merge groups, or %s",
			text.Count(len(short), "group"), least, where, fault.List(short), f.Setup.MoreRows(0))
	}
	return enough
}
