package reference

import (
	"maps"
	"math"
	"slices"

	"drss/internal/base/random"
	"drss/internal/base/text"
	"drss/internal/estimate/sampling"
	"drss/internal/spec"
	"drss/internal/warning"
)

var _ sampling.DesignChecker = volunteers{}

// CheckDesign checks the reference's own design, and warns if it is a table of counts and no sample.
func (v volunteers) CheckDesign(d *sampling.FitSample, s *spec.Settings) {
	if checker, ok := v.Design.(sampling.DesignChecker); ok {
		checker.CheckDesign(d, s)
	}
	if s.DesignStrata == "" && looksLikeCells(d) {
		d.Warn(warning.SurveyDesign, "the %s of %s look like the cells of a census table, but were taken for a sample of "+
			"that size, so the interval is too wide and the volunteers may be poorly matched to the cells; repeat each "+
			"row in proportion to its count, to many more rows than there are volunteers, and give all the same weight",
			text.Count(d.Data.Rows-d.Data.Labeled, "row"), s.Reference)
	}
}

// looksLikeCells reports whether the reference lists each combination of the covariates equally often, and has
// those of the volunteers. A sample repeats the common ones more or, if all of its rows differ, lacks the volunteers'.
func looksLikeCells(d *sampling.FitSample) bool {
	const minCells, leastCovered = 4, 0.9
	listed, volunteered := map[uint64]int{}, map[uint64]int{}
	for i := range d.Len() {
		if d.OffFrame(i) {
			volunteered[cellOf(d, i)]++
		} else {
			listed[cellOf(d, i)]++
		}
	}
	var covered, all int
	for cell, rows := range volunteered {
		all += rows
		if listed[cell] > 0 {
			covered += rows
		}
	}
	counts := slices.Collect(maps.Values(listed))
	uneven := slices.Max(counts) - slices.Min(counts)
	// A short table may leave out an empty cell of a column that is no covariate.
	short := float64(d.Data.Rows-d.Data.Labeled) < d.Tuning.FewLabels
	even := uneven == 0 && len(counts) >= minCells || uneven <= 1 && short
	// A list of the population has equal weights, and holds volunteers who all differ.
	isList := !d.Weighted && 2*len(volunteered) > all
	return even && !isList && float64(covered) >= leastCovered*float64(all)
}

// cellOf is a hash of row i's covariates.
func cellOf(d *sampling.FitSample, i int) (hash uint64) {
	for _, feature := range d.Covariates.X.Features[:d.Stated] {
		if feature.Levels > 0 {
			hash = random.Next(hash, uint64(feature.Codes[i]))
		} else {
			hash = random.Next(hash, math.Float64bits(feature.Values[i]))
		}
	}
	return hash
}
