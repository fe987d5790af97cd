package diagnose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/shell"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// warnPairedArms finds a table in which each cluster was put through several arms, as when every
// model answers every question. A covariate that then differs between the arms is their result.
func warnPairedArms(f *estimator.Fitter) {
	if f.Cluster == nil || len(f.Labeled) < 2 || !armsAreCrossed(f) {
		return
	}
	var differing []string
	f.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, _ bool) {
		const maxLevels = 10
		if feature.Levels > maxLevels {
			return
		}
		var columns [][]float64
		if feature.Levels == 0 {
			columns = append(columns, feature.Values)
		}
		for level := range int32(feature.Levels) {
			columns = append(columns, make([]float64, f.Len()))
			for i, code := range feature.Codes {
				columns[level][i] = num.Indicator[float64](code == level)
			}
		}
		if slices.ContainsFunc(columns, func(v []float64) bool { return differsWithinClusters(f, v) }) {
			differing = append(differing, encoding.Name)
		}
	})
	if s := &f.Settings; differing != nil {
		f.Warn(warning.PairedArms, "each cluster of %s holds several arms, and within clusters the arms differ in %s; "+
			"adjusting for what an arm itself produces, such as a judge's score, hides the difference between arms; to "+
			"compare the arms as they are, use %s, or else add %s", fault.Quote(s.Cluster), fault.List(num.Distinct(differing)),
			shell.Join("drss", "rank", option.By.String(), s.Treatment, option.Cluster.String(), s.Cluster),
			exclusion(f, num.Distinct(differing)))
	}
}

// armsAreCrossed reports whether the arms are spread over the clusters far more evenly than by chance.
func armsAreCrossed(f *estimator.Fitter) bool {
	arms, ones := len(f.Labeled), slices.Repeat([]float64{1}, f.Len())
	sizes, armSizes := num.SumBy(f.ClusterCode, ones), num.SumBy(f.Arm, ones)
	counts := make([]float64, len(sizes)*arms)
	for i, cluster := range f.ClusterCode {
		counts[int(cluster)*arms+int(f.Arm[i])]++
	}
	var pearson float64
	for cell, count := range counts {
		expected := sizes[cell/arms] * armSizes[cell%arms] / float64(f.Len())
		pearson += num.Square(count-expected) / expected
	}
	return distuv.ChiSquared{K: float64((len(sizes) - 1) * (arms - 1))}.CDF(pearson) < f.Tuning.PairedLevel
}

// differsWithinClusters tests each arm's mean departure from the clusters' means.
func differsWithinClusters(f *estimator.Fitter, values []float64) bool {
	ones := slices.Repeat([]float64{1}, f.Len())
	departures := levelMeans(f.ClusterCode, int(slices.Max(f.ClusterCode))+1, values)
	vec.Residual(departures, values, departures, ones)
	sums := num.SumBy(f.Arm, departures)
	vec.Mul(departures, departures, departures)
	if vec.Sum(departures) <= 1e-20*vec.Dot(values, values) {
		return false
	}
	for arm, squares := range num.SumBy(f.Arm, departures) {
		if 2*distuv.UnitNormal.Survival(math.Abs(sums[arm])/math.Sqrt(squares))*float64(len(sums)) < f.Tuning.PairedLevel {
			return true
		}
	}
	return false
}
