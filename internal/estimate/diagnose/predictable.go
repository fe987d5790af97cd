package diagnose

import (
	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/estimator"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// warnPredictableArm names the columns from which the arm can nearly be predicted. Strong confounders do that, and so
// does a column that the treatment changes. The data cannot tell the two apart.
func warnPredictableArm(f *estimator.Fitter) {
	if len(f.Labeled) < 2 {
		return
	}
	var columns []string
	for _, fitted := range f.Fitted {
		explained := fitted.Report.Explained
		if fitted.Report.Role == crossfit.RolePropensity && explained != nil && *explained >= f.Tuning.ArmExplained {
			columns = append(columns, reliedOn(f, fitted)...)
		}
	}
	if columns == nil {
		return
	}
	remedy := "report the effect among those rows"
	if f.Settings.Estimand != spec.Overlap && f.Settings.Estimand != "" && len(f.Labeled) == 2 {
		remedy += ", which " + option.Estimand.String() + " overlap gives"
	}
	f.Warn(warning.PoorOverlap, "the arm can nearly be predicted from %s, so the comparison rests on the few rows that "+
		"could be in either arm; %s; keep every column that was known before the treatment, since it removes bias; one "+
		"that was measured later would look the same, and only such a one belongs in %s",
		fault.List(num.Distinct(columns)), remedy, option.Exclude)
}
