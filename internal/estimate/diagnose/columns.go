package diagnose

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/shell"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// warnUnadjusted names the columns with a role that no model saw, and that tell who has a label.
func warnUnadjusted(f *estimator.Fitter, p *estimator.Predictions) {
	if f.Unused.X == nil || f.Setup.KnownAll {
		return
	}
	var named []string
	f.Unused.EachFeature(func(encoding *table.Encoding, feature models.Feature, _ bool) {
		for arm := range f.Labeled {
			if encoding.Name != f.Settings.Cluster && propensityPValue(f, p, arm, feature) < f.Tuning.UnadjustedLevel {
				named = append(named, encoding.Name)
			}
		}
	})
	if named != nil {
		f.Warn(warning.UnadjustedColumn, "%s can be predicted from %s, which the named learners did not see, so the "+
			"estimate is biased if that bears on the outcome too; name it in %s with the covariates, or use auto",
			byArms(f, "who has a label", "who is in which arm"), fault.List(num.Distinct(named)), option.Covariates.Short())
	}
}

// propensityPValue is the p-value of the score test that π̂ is right in each level of a feature, or in
// each fifth of a number's range. Its variance is the larger of the expected and the observed.
func propensityPValue(f *estimator.Fitter, p *estimator.Predictions, arm int, feature models.Feature) float64 {
	const bins = 5
	codes, levels := feature.Codes, feature.Levels
	if levels == 0 {
		levels = bins
		for _, rank := range num.Ranks(feature.Values) {
			codes = append(codes, int32(rank*bins))
		}
	}
	excess, expected, observed := make([]float64, levels), make([]float64, levels), make([]float64, levels)
	for i, code := range codes {
		propensity := p.Propensity[arm][i]
		term := f.TotalWeight[i]*num.Indicator[float64](f.IsLabeled(i) && int(f.Arm[i]) == arm) - f.Population[i]*propensity
		excess[code], observed[code] = excess[code]+term, observed[code]+term*term
		expected[code] += f.Population[i] * f.Weight[i] * propensity * (1 - propensity)
	}
	var statistic, df float64
	for level, e := range excess {
		if variance := max(expected[level], observed[level]); variance > 0 {
			statistic, df = statistic+e*e/variance, df+1
		}
	}
	return distuv.ChiSquared{K: max(df, 1)}.Survival(statistic)
}

// warnCodes names the columns of whole numbers in whose values the outcome differs, with
// neighbouring values no more alike than distant ones, unless the model has learned that.
func warnCodes(f *estimator.Fitter, p *estimator.Predictions) {
	const maxRows, sure, likely = 5000, 1e-6, 0.05
	var outcomes, residuals []float64
	rows := num.Spaced(slices.Concat(f.Labeled...), maxRows)
	predicted := make([][]float64, len(f.Labeled))
	for arm := range predicted {
		predicted[arm] = p.Outcome(spec.DRSS, 0, arm)
	}
	for _, i := range rows {
		outcomes = append(outcomes, f.Y[i])
		residuals = append(residuals, f.Setup.Targets[0].Value(f.Y[i], int(f.Arm[i]))-predicted[f.Arm[i]][i])
	}
	outcomes = num.Ranks(outcomes)
	if !f.Setup.Targets[0].Binary {
		residuals = num.Ranks(residuals)
	}
	f.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if encoding.Kind != table.Number || isFlag || encoding.Name == f.Settings.PredictionColumn {
			return
		}
		values := models.Gather(feature.Values, rows)
		left := categoryPValue(values, encoding.Fill, residuals, f.Tuning.CodesShare)
		if left < sure || left < likely && categoryPValue(values, encoding.Fill, outcomes, f.Tuning.CodesShare) < sure {
			f.Warn(warning.SuspiciousValue, "column %s was used as a quantity, but behaves as a code: the outcome differs "+
				"among its values in no order; if they name categories, add %s %s",
				fault.Quote(encoding.Name), option.Categorical, shell.Quote(encoding.Name))
		}
	})
}

// categoryPValue is the p-value of a one-way analysis of variance by a number's values. It is 1 unless
// they explain leastShare and are rough. Roughness is the mean square of successive differences
// (von Neumann, 1941).
func categoryPValue(values []float64, gap float64, residuals []float64, leastShare float64) float64 {
	const minLevels, minRows, minRoughness = 5, 3, 0.5
	type cell struct{ n, sum float64 }
	cells := map[float64]cell{}
	var n, sum, squares float64
	for i, v := range values {
		if r := residuals[i]; v == math.Trunc(v) {
			cells[v] = cell{cells[v].n + 1, cells[v].sum + r}
			n, sum, squares = n+1, sum+r, squares+r*r
		} else if v != gap {
			return 1
		}
	}
	k := float64(len(cells))
	if k < minLevels || n < minRows*k {
		return 1
	}
	var between, successive float64
	var last cell
	for _, v := range slices.Sorted(maps.Keys(cells)) {
		c := cells[v]
		between += c.n * num.Square(c.sum/c.n-sum/n)
		if last.n > 0 {
			successive += num.Square(c.sum/c.n-last.sum/last.n) / (1/c.n + 1/last.n)
		}
		last = c
	}
	total := squares - sum*sum/n
	within := (total - between) / (n - k)
	share := (between - (k-1)*within) / total
	if !(share >= leastShare) || successive < minRoughness*between {
		return 1
	}
	return distuv.F{D1: k - 1, D2: n - k}.Survival(min(between/(k-1)/max(within, 0), math.MaxFloat32))
}
