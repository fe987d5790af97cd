package diagnose

import (
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/shell"
	"drss/internal/base/vec"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// leakRows is the number of labels, or of each class, that each column is tried on. Under leakMinRows show nothing.
const leakRows, leakMinRows = 300, 20

// matchExcess is by how much two shares of matching values must differ, to show that a column was filled in two ways.
const matchExcess = 0.4

// leaks names the columns that all but give the outcome away. Without arms, such a column does harm only if it is
// something else on the unlabeled rows.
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
	if f.Prediction != nil && holdsLabels(f, f.Prediction, rows) && !boundsLabels(f, f.Prediction, rows) {
		list = append(list, warning.Leak.New("the predictions in column %s equal the labels, as if they had been "+
			"overwritten with them, so their errors on other rows cannot be seen and the interval is too narrow; use the "+
			"predictions as they were before labeling, or leave out %s and add %s",
			fault.Quote(prediction), option.PredictionColumn, exclusion(f, []string{prediction})))
	}
	var columns []string
	ranks, subsampled := num.Ranks(models.Gather(f.Y, rows)), measuredByOutcome(f)
	f.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if encoding.Name == prediction {
			return
		}
		copied := feature.Levels == 0 && (holdsLabels(f, feature.Values, rows) || equalsLabels(f, feature.Values, rows))
		// Gaps that follow the outcome have a warning of their own, which does not cast out a confounder.
		seeksEdge := len(f.Labeled) > 1 && !slices.Contains(subsampled, encoding.Name)
		if copied && !filledAlike(f, feature, rows) || givesOutcome(f, feature, rows, ranks) && canLeak(f, feature, rows) ||
			seeksEdge && stopsShort(f, encoding, feature, isFlag, rows) {
			columns = append(columns, encoding.Name)
		}
	})
	if columns == nil {
		if w, found := correctedCopy(f); found {
			return append(list, w)
		}
		columns = givingOutcomeTogether(f, rows)
	}
	if columns != nil {
		list = append(list, leakWarning(f, num.Distinct(columns)))
	}
	return list
}

// canLeak reports whether a feature does harm if it gives the outcome away.
func canLeak(f *estimator.Fitter, feature models.Feature, rows []int32) bool {
	return len(f.Labeled) > 1 || !filledAlike(f, feature, rows)
}

// givingOutcomeTogether lists the columns that can leak, among those from which a model all but has the outcome.
func givingOutcomeTogether(f *estimator.Fitter, rows []int32) (columns []string) {
	exact := byArms(f, f.Tuning.LeakExplained, f.Tuning.LeakExplainedInArms)
	for _, fitted := range f.Fitted {
		explained := fitted.Report.Explained
		if fitted.Report.Role != crossfit.RoleOutcome || fitted.Data.Binary || explained == nil || *explained < exact {
			continue
		}
		relied := reliedOn(f, fitted)
		f.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, _ bool) {
			name := encoding.Name
			if name != f.Settings.PredictionColumn && slices.Contains(relied, name) && canLeak(f, feature, rows) {
				columns = append(columns, name)
			}
		})
	}
	return columns
}

func byArms[T any](f *estimator.Fitter, without, with T) T {
	if len(f.Labeled) > 1 {
		return with
	}
	return without
}

func leakWarning(f *estimator.Fitter, columns []string) warning.Warning {
	harm := byArms(f,
		"it is filled in differently on the unlabeled rows, and a column that was made from the labels gives a wrong "+
			"estimate with a narrow interval",
		"a column that was made from the outcome, or measured after the treatment began, hides the effect")
	return warning.Leak.New("the outcome can all but be read from %s; %s; try %s, keeping any that was known beforehand",
		fault.List(columns), harm, exclusion(f, columns))
}

// exclusion spells the option that leaves out the columns, and those left out already.
func exclusion(f *estimator.Fitter, columns []string) string {
	all := num.Distinct(slices.Concat(f.Settings.Exclude, columns))
	return option.Exclude.String() + " " + shell.Quote(strings.Join(all, ","))
}

// holdsLabels reports whether values equal the labels far more often than the unlabeled rows'
// values could, or without one exception among many.
func holdsLabels(f *estimator.Fitter, values []float64, rows []int32) bool {
	const minRows, manyRows = 10, 200
	labels, equal := map[float64]bool{}, 0.0
	for _, i := range rows {
		equal += num.Indicator[float64](values[i] == f.Y[i])
	}
	if len(rows) < minRows || equal < matchExcess*float64(len(rows)) {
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
	always := equalsLabels(f, values, rows) && len(rows) >= manyRows && len(labels) > 1
	return always || equal/float64(len(rows))-possible/others > matchExcess
}

// equalsLabels reports whether there are enough rows, and the values equal the labels in each.
func equalsLabels(f *estimator.Fitter, values []float64, rows []int32) bool {
	return len(rows) >= leakMinRows && !slices.ContainsFunc(rows, func(i int32) bool { return values[i] != f.Y[i] })
}

// boundsLabels reports whether a number of the labels differ from the values, and all on one side. So does an
// overstatement from its book value, which it often equals.
func boundsLabels(f *estimator.Fitter, values []float64, rows []int32) bool {
	const minRows = 5
	var below, above int
	for _, i := range rows {
		below += num.Indicator[int](f.Y[i] < values[i])
		above += num.Indicator[int](f.Y[i] > values[i])
	}
	return min(below, above) == 0 && max(below, above) >= minRows
}

// hasRowsFor reports whether the rows are enough to judge a feature by.
func hasRowsFor(feature models.Feature, rows []int32) bool {
	const rowsPerLevel = 10
	return len(rows) >= max(leakMinRows, feature.Levels*rowsPerLevel)
}

// givesOutcome reports whether one feature puts the rows' outcomes, of these ranks, in order.
func givesOutcome(f *estimator.Fitter, feature models.Feature, rows []int32, ranks []float64) bool {
	if !hasRowsFor(feature, rows) {
		return false
	}
	values := valuesOf(feature, rows)
	if feature.Levels > 0 {
		values = levelMeans(models.Gather(feature.Codes, rows), feature.Levels, ranks)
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

// stopsShort looks for an edge between a binary outcome and a feature, or between a numeric outcome and a feature of
// two values. Two columns of yes or no show nothing, since a state that lasts has an edge too.
func stopsShort(f *estimator.Fitter, encoding *table.Encoding, feature models.Feature, isFlag bool, rows []int32) bool {
	if encoding.Flagged && !isFlag {
		rows = slices.DeleteFunc(slices.Clone(rows), func(i int32) bool { return feature.Values[i] == encoding.Fill })
	}
	if !hasRowsFor(feature, rows) {
		return false
	}
	values, outcomes := valuesOf(feature, rows), models.Gather(f.Y, rows)
	distinct := len(countValues(values))
	if f.Data.Binary {
		if feature.Levels > 0 {
			values = levelMeans(models.Gather(feature.Codes, rows), feature.Levels, outcomes)
		}
		return (isFlag || distinct > 2) && hasEdge(values, outcomes, f.Tuning.LeakEdgeExplained)
	}
	if isFlag || distinct != 2 {
		return false
	}
	classes := make([]float64, len(values))
	for k, v := range values {
		classes[k] = num.Indicator[float64](v == values[0])
	}
	return splitsInTwo(outcomes, classes, f.Tuning.LeakEdgeExplained)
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
