package diagnose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/sampling"
	"drss/internal/models"
	"drss/internal/warning"
)

// warnPartlyMeasured names a treatment or a confounder that only a subsample has.
func warnPartlyMeasured(f *estimator.Fitter) {
	if len(f.Labeled) < 2 {
		return
	}
	skipped := float64(f.Sample.Skipped)
	if share := skipped / (skipped + float64(f.Data.Rows)); share >= f.Tuning.UnmeasuredShare {
		f.Warn(warning.PartlyMeasured, "the treatment %s is missing in %s of the rows, which were dropped; if the outcome "+
			"had a part in who was measured, as when all cases are and only some others, the arms' means, the effect and "+
			"the risk ratio are wrong; %s", fault.Quote(f.Settings.Treatment), text.Percent(share), sampling.SubsampleRemedy())
	}
	byOutcome := measuredByOutcome(f)
	for _, c := range f.PartlyMeasured(&f.Covariates) {
		switch {
		case slices.Contains(byOutcome, c.Name):
			f.Warn(warning.PartlyMeasured, "the covariate %s %s, and nearly all of those have the same outcome; to "+
				"adjust for it is then to adjust for the outcome, which biases the effect; if it is a confounder, %s; else "+
				"leave it out", fault.Quote(c.Name), c.Filling(), sampling.SubsampleRemedy())
		case c.Position < f.Stated && len(f.Settings.Covariates) > 0 && !f.Setup.KnownFirst && confounds(f, &c):
			f.Warn(warning.PartlyMeasured, "the covariate %s %s; in the others it goes with both the arm and the outcome, "+
				"and the rows that lack it are not adjusted for it, so much of its confounding remains; %s",
				fault.Quote(c.Name), c.Filling(), sampling.SubsampleRemedy())
		}
	}
}

// measuredByOutcome lists the covariates that nearly all of one class has, and some but under half of the other.
func measuredByOutcome(f *estimator.Fitter) (names []string) {
	if !f.Data.Binary || len(f.Labeled) < 2 {
		return nil
	}
	labeled := slices.Concat(f.Labeled...)
	for _, c := range f.PartlyMeasured(&f.Covariates) {
		var byGap [2]tally
		for _, i := range labeled {
			byGap[int(c.Gap[i])][int(f.Y[i])]++
		}
		total := sum(byGap[:])
		measured, gaps := side{byGap[0], total}, side{byGap[1], total}
		if c.Position < f.Stated && gaps.isPure(0) && gaps.share() > 0.5 && !measured.isPure(0) {
			names = append(names, c.Name)
		}
	}
	return names
}

// confounds reports whether a column goes with both the outcome and an arm, in the rows that have it.
func confounds(f *estimator.Fitter, c *sampling.PartlyMeasured) bool {
	goesWith := func(value func(i int) float64) bool {
		var rows []int32
		var values []float64
		for i, gap := range c.Gap {
			if gap == 0 && !math.IsNaN(value(i)) {
				rows, values = append(rows, int32(i)), append(values, value(i))
			}
		}
		return len(rows) > 1 && associationPValue(c.Feature, rows, values) < f.Tuning.FalseAlarms
	}
	if !goesWith(func(i int) float64 { return f.Y[i] }) {
		return false
	}
	for arm := range len(f.Labeled) - 1 {
		if goesWith(func(i int) float64 { return num.Indicator[float64](int(f.Arm[i]) == arm) }) {
			return true
		}
	}
	return false
}

// associationPValue tests that the rows' values are unrelated to a feature, by (n − 1)R² of their ranks:
// Spearman's test for a number, and Kruskal and Wallis's for a category. A constant gets the p-value 1.
func associationPValue(feature models.Feature, rows []int32, values []float64) float64 {
	ranks, own, df := num.Ranks(values), valuesOf(feature, rows), 1
	fitted := num.Ranks(own)
	if feature.Levels > 0 {
		fitted = levelMeans(models.Gather(feature.Codes, rows), feature.Levels, ranks)
		df = max(1, len(countValues(own))-1)
	}
	statistic := float64(len(rows)-1) * num.Square(stat.Correlation(fitted, ranks, nil))
	if math.IsNaN(statistic) {
		return 1
	}
	return distuv.ChiSquared{K: float64(df)}.Survival(statistic)
}
