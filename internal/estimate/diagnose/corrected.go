package diagnose

import (
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A numericColumn is a covariate's values in the sample.
type numericColumn struct {
	name   string
	values []float64
}

// correctedCopy looks for a covariate that copies another, but was corrected wherever there is a label. An
// audit's final amount is one: beside the book value, it says that no unaudited item has an error.
func correctedCopy(f *estimator.Fitter) (w warning.Warning, found bool) {
	unlabeled, labeled := spacedUnlabeled(f), slices.Concat(f.Labeled...)
	if len(unlabeled) < leakMinRows {
		return w, false
	}
	var columns []numericColumn
	f.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels == 0 && !isFlag && hasSeveralValues(feature.Values, unlabeled) {
			columns = append(columns, numericColumn{encoding.Name, feature.Values})
		}
	})
	for k, a := range columns {
		for _, b := range columns[:k] {
			disagree := func(i int32) bool { return a.values[i] != b.values[i] }
			if slices.ContainsFunc(unlabeled, disagree) || !slices.ContainsFunc(labeled, disagree) {
				continue
			}
			if correctionGivesOutcome(f, a.values, b.values, labeled) {
				return warning.Leak.New("columns %s and %s agree on the unlabeled rows, and on %s they differ as the "+
					"outcome does, so one seems to have been corrected with the labels; that gives a wrong estimate with a "+
					"narrow interval; add the corrected one to %s", fault.Quote(b.name), fault.Quote(a.name),
					text.Count(countRows(labeled, disagree), "labeled row"), option.Exclude), true
			}
		}
	}
	return w, false
}

// hasSeveralValues reports whether the rows have several values.
func hasSeveralValues(values []float64, rows []int32) bool {
	return slices.ContainsFunc(rows, func(i int32) bool { return values[i] != values[rows[0]] })
}

func countRows(rows []int32, counts func(i int32) bool) (n int) {
	for _, i := range rows {
		n += num.Indicator[int](counts(i))
	}
	return n
}

// correctionGivesOutcome reports whether one of two columns is the outcome, or their difference orders it.
// Rows that were labeled because two judges disagree show neither.
func correctionGivesOutcome(f *estimator.Fitter, a, b []float64, rows []int32) bool {
	const leastCorrelation = 0.9
	if equalsLabels(f, a, rows) || equalsLabels(f, b, rows) {
		return true
	}
	gaps, sizes := make([]float64, len(rows)), make([]float64, len(rows))
	for k, i := range rows {
		gaps[k], sizes[k] = a[i]-b[i], math.Abs(a[i]-b[i])
	}
	outcomes := models.Gather(f.Y, rows)
	return math.Abs(num.RankCorrelation(gaps, outcomes)) >= leastCorrelation ||
		math.Abs(num.RankCorrelation(sizes, outcomes)) >= leastCorrelation
}
