package diagnose

import (
	"fmt"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/table"
	"drss/internal/warning"
)

// warnFewClusters counts the clusters that hold labels in each arm and, where an arm has
// enough, in each of its subgroups and terms.
func warnFewClusters(f *estimator.Fitter) {
	if !f.HasClusteredLabels() {
		return
	}
	var few []string
	note := func(clusters int, where string) bool {
		if clusters > 0 && clusters < f.Tuning.FewClusters {
			few = append(few, text.Count(clusters, "cluster")+where)
		}
		return clusters < f.Tuning.FewClusters
	}
	for arm, labeled := range f.Labeled {
		count := func(level func(i int32) int32, levels int) []int {
			counts, seen := make([]int, levels), map[[2]int32]bool{}
			for _, i := range labeled {
				if key := [2]int32{level(i), f.ClusterCode[i]}; !seen[key] {
					seen[key] = true
					counts[key[0]]++
				}
			}
			return counts
		}
		in := f.Coding.InArm(arm)
		if note(count(func(int32) int32 { return 0 }, 1)[0], in) {
			continue
		}
		for _, groups := range f.Groupings {
			for g, clusters := range count(func(i int32) int32 { return groups[i] }, f.Coding.GroupCount()) {
				if f.Coding.Groups.Keys != nil {
					note(clusters, in+" in group "+fault.Quote(f.Coding.GroupLabel(g)))
				}
			}
		}
		f.On.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
			codes, name := feature.Codes, func(level int) string { return dataset.LevelName(encoding, level) }
			if feature.Levels == 0 {
				codes = zeroOne(feature.Values)
				name = func(level int) string { return fmt.Sprint(dataset.FeatureName(encoding, isFlag), "=", level) }
			}
			if codes == nil {
				return
			}
			for level, clusters := range count(func(i int32) int32 { return codes[i] }, max(2, feature.Levels)) {
				if clusters > 0 {
					note(clusters, in+" where "+fault.Quote(name(level)))
				}
			}
		})
	}
	if few != nil {
		f.Warn(warning.FewClusters, "of column %s, the %s lie in only %s; such a standard error is itself uncertain, "+
			"so the interval is wide, and one cluster gives none", fault.Quote(f.Settings.Cluster),
			rowsWithOutcome(f.Setup)+"s", strings.Join(someOf(few), ", "))
	}
}

// zeroOne returns the values as codes, or nil unless all are 0 or 1.
func zeroOne(values []float64) (codes []int32) {
	for _, v := range values {
		if v != 0 && v != 1 {
			return nil
		}
		codes = append(codes, int32(v))
	}
	return codes
}

// someOf shortens a long list.
func someOf(list []string) []string {
	const listed = 5
	return text.FirstOf(list, listed)
}
