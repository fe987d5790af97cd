package reference

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/sampling"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

var _ sampling.Inspector = volunteers{}

// CheckCounts says which rows and outcomes went unused, and refuses an empty reference.
func (volunteers) CheckCounts(d *sampling.FitSample, s *spec.Settings) error {
	if skipped := d.Sample.Skipped; skipped > 0 {
		d.Warn(warning.RowsSkipped, "%s had no outcome and went unused; the others were weighted to stand for the "+
			"whole population", text.Count(skipped, "volunteer"))
	}
	for k, facts := range d.Sample.Outcomes {
		if facts.Unused > 0 {
			d.Warn(warning.ColumnDropped, "%s of the reference had a value of %s, which went unused; drss mean on the "+
				"reference alone gives their own estimate", text.Count(facts.Unused, "row"),
				fault.Quote(d.Outcomes[k].Outcome.Name))
		}
	}
	if d.Data.Labeled == d.Data.Rows {
		return fmt.Errorf("%s has no rows to use; check that the weights are not all 0", s.Reference)
	}
	return nil
}

// onlyOnOneSide lists a category's levels that only the volunteers have, and those that only the
// reference has, though the other side has rows enough to show them.
func onlyOnOneSide(d *sampling.FitSample, encoding *table.Encoding, feature models.Feature) (only [2][]string) {
	const falseAlarms = 0.001
	counts := [2][]float64{make([]float64, feature.Levels), make([]float64, feature.Levels)}
	var rows, weights [2]float64
	for i, code := range feature.Codes {
		side := 1
		if d.OffFrame(i) {
			side = 0
		}
		counts[side][code] += d.TotalWeight[i]
		rows[side], weights[side] = rows[side]+1, weights[side]+d.TotalWeight[i]
	}
	for side, own := range counts {
		for level, weight := range own {
			if counts[1-side][level] == 0 && math.Pow(1-weight/weights[side], rows[1-side]) < falseAlarms {
				only[side] = append(only[side], encoding.LevelName(level))
			}
		}
		if gap := slices.Index(only[side], ""); gap >= 0 {
			only[side][gap] = dataset.MissingLevel
		}
	}
	return only
}

func describeSides(only [2][]string) string {
	var found []string
	for side, who := range []string{"the volunteers have", "the reference has"} {
		if len(only[side]) > 0 {
			found = append(found, "only "+who+" "+fault.List(only[side]))
		}
	}
	return strings.Join(found, ", and ")
}

// CheckCovariates names the levels that the volunteers and the reference do not share.
func (volunteers) CheckCovariates(d *sampling.FitSample) {
	d.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, _ bool) {
		only := onlyOnOneSide(d, encoding, feature)
		remedy := "if they are spellings of the same levels, use one in both files"
		switch {
		case len(only[0])+len(only[1]) == 0:
			return
		case len(only[0]) == 0:
			remedy = "the estimate for those rows is a guess; merge such a level with a like one in both files"
		case len(only[1]) == 0:
			remedy = "those volunteers stand for nobody; check the spelling, or merge such a level with a like one"
		}
		d.Warn(warning.FilesDiffer, "of the %s of column %s, %s; %s", text.Count(feature.Levels, "level"),
			fault.Quote(encoding.Name), describeSides(only), remedy)
	})
}

// ExplainSeparation is the error for a covariate that alone tells the volunteers from the reference.
func (volunteers) ExplainSeparation(d *sampling.FitSample, encoding *table.Encoding, feature models.Feature) error {
	found := "its values in the two do not overlap"
	if feature.Levels > 0 {
		found = describeSides(onlyOnOneSide(d, encoding, feature))
	}
	return fmt.Errorf("column %s is not the same thing for the volunteers and the reference: %s; use the same spelling "+
		"and units in both files, or leave it out with %s", fault.Quote(encoding.Name), found, option.Exclude)
}
