package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/estimator"
	"drss/internal/fault"
	"drss/internal/models"
	"drss/internal/num"
	"drss/internal/shell"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/vec"
	"drss/internal/warning"
)

// leakRows is the number of labels, or of each class, that each column is tried on.
const leakRows = 300

// leaks names the columns that all but give the outcome or the arm away.
func leaks(f *estimator.Fitter) (list []warning.Warning) {
	labeled := slices.Concat(f.Labeled...)
	rows := num.Spaced(labeled, leakRows)
	if f.Data.Binary {
		class := func(y float64) []int32 {
			return num.Spaced(slices.DeleteFunc(slices.Clone(labeled), func(i int32) bool { return f.Y[i] != y }), leakRows)
		}
		rows = slices.Concat(class(0), class(1))
	}
	prediction := f.Settings.PredictionColumn
	if f.Prediction != nil && holdsLabels(f, f.Prediction, rows) {
		list = append(list, warning.Leak.New("the predictions in column %s equal the labels, as if they had been "+
			"overwritten with them, so their errors on other rows cannot be seen and the interval is too narrow; use the "+
			"predictions as they were before labeling, or leave out %s and add %s",
			fault.Quote(prediction), option.PredictionColumn, exclusion(f, []string{prediction})))
	}
	var outcome, arm []string
	ranks := num.Ranks(models.Gather(f.Y, rows))
	f.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, _ bool) {
		if encoding.Name != prediction && givesOutcome(f, feature, rows, ranks) {
			outcome = append(outcome, encoding.Name)
		}
	})
	exact := byArms(f, f.Tuning.LeakExplained, f.Tuning.LeakExplainedInArms)
	for _, fitted := range f.Fitted {
		switch explained, role := fitted.Report.Explained, fitted.Report.Role; {
		case explained == nil:
		case role == crossfit.RoleOutcome && outcome == nil && !fitted.Data.Binary && *explained >= exact:
			outcome = slices.DeleteFunc(reliedOn(f, fitted), func(name string) bool { return name == prediction })
		case role == crossfit.RolePropensity && len(f.Labeled) > 1 && *explained >= f.Tuning.LeakArmExplained:
			arm = append(arm, reliedOn(f, fitted)...)
		}
	}
	if len(outcome)+len(arm) > 0 {
		list = append(list, leakWarning(f, num.Distinct(outcome), num.Distinct(arm)))
	}
	return list
}

func byArms[T any](f *estimator.Fitter, without, with T) T {
	if len(f.Labeled) > 1 {
		return with
	}
	return without
}

func leakWarning(f *estimator.Fitter, outcome, arm []string) warning.Warning {
	var found []string
	if len(outcome) > 0 {
		found = append(found, fmt.Sprintf("the outcome can all but be read from %s", fault.List(outcome)))
	}
	if len(arm) > 0 {
		found = append(found, fmt.Sprintf("the arm can all but be read from %s", fault.List(arm)))
	}
	harm := byArms(f, "a column that was made from the labels gives a wrong estimate with a narrow interval",
		"a column that was made from the outcome, or measured after the treatment began, hides the effect")
	return warning.Leak.New("%s; %s; try %s, keeping any that was known beforehand",
		strings.Join(found, ", and "), harm, exclusion(f, slices.Concat(outcome, arm)))
}

// exclusion spells the option that leaves out the columns, and those left out already.
func exclusion(f *estimator.Fitter, columns []string) string {
	all := num.Distinct(slices.Concat(f.Settings.Exclude, columns))
	return option.Exclude.String() + " " + shell.Quote(strings.Join(all, ","))
}

// holdsLabels reports whether values equal the labels far more often than the unlabeled rows'
// values could, or without one exception among many.
func holdsLabels(f *estimator.Fitter, values []float64, rows []int32) bool {
	const minRows, manyRows, excess = 10, 200, 0.4
	labels, equal := map[float64]bool{}, 0.0
	for _, i := range rows {
		equal += num.Indicator[float64](values[i] == f.Y[i])
	}
	if len(rows) < minRows || equal < excess*float64(len(rows)) {
		return false
	}
	for _, i := range rows {
		labels[f.Y[i]] = true
	}
	var possible, others float64
	for i, v := range values {
		if !f.IsLabeled(i) {
			possible, others = possible+num.Indicator[float64](labels[v]), others+1
		}
	}
	always := int(equal) == len(rows) && len(rows) >= manyRows && len(labels) > 1
	return always || equal/float64(len(rows))-possible/others > excess
}

// givesOutcome reports whether one feature puts the rows' outcomes, of these ranks, in order.
func givesOutcome(f *estimator.Fitter, feature models.Feature, rows []int32, ranks []float64) bool {
	const minRows, rowsPerLevel = 20, 10
	values := models.Gather(feature.Values, rows)
	switch {
	case len(rows) < minRows || feature.Levels*rowsPerLevel > len(rows):
		return false
	case feature.Levels > 0:
		values = levelMeans(models.Gather(feature.Codes, rows), feature.Levels, ranks)
	case holdsLabels(f, feature.Values, rows):
		return true
	}
	if !f.Data.Binary {
		least := byArms(f, f.Tuning.LeakCorrelation, f.Tuning.LeakCorrelationInArms)
		return math.Abs(num.RankCorrelation(values, ranks)) >= least
	}
	// A good score orders a few labels perfectly by chance.
	events, marked := vec.Sum(models.Gather(f.Y, rows)), make([]bool, len(rows))
	for k, i := range rows {
		marked[k] = f.Y[i] == 1
	}
	auc := num.AUC(values, marked)
	enough := min(events, float64(len(rows))-events) >= byArms(f, 100.0, 15)
	return enough && max(auc, 1-auc) >= byArms(f, 1, f.Tuning.LeakAUC)-1e-9
}

// levelMeans gives each row the mean of the values in its level.
func levelMeans(codes []int32, levels int, values []float64) []float64 {
	sums, counts, means := make([]float64, levels), make([]float64, levels), make([]float64, len(codes))
	for i, code := range codes {
		sums[code] += values[i]
		counts[code]++
	}
	for i, code := range codes {
		means[i] = sums[code] / counts[code]
	}
	return means
}

// reliedOn lists the few columns that a model relies on most.
func reliedOn(f *estimator.Fitter, fitted *crossfit.Fitted) (columns []string) {
	const listed, leastShare = 4, 0.1
	names, reliance := f.Covariates.ColumnNames(), fitted.Reliance()
	for _, j := range slices.Backward(num.Ascending(reliance)) {
		if len(columns) < listed && reliance[j] > leastShare*slices.Max(reliance) {
			columns = append(columns, names[j])
		}
	}
	return columns
}
