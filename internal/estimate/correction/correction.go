package correction

import (
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
)

// correction follows "The guarded interval" in docs/method.md. realised is the variance from labeling that
// the residuals show, and expected is what the model of their variance gives.
func (n *linearised) correction() estimator.Correction {
	if len(n.domainLabels[n.domain]) == 0 || !num.IsFinite(vec.Sum(n.plain)) {
		return estimator.Correction{Variance: math.NaN()}
	}
	if slices.Max(n.unlabeled) == 0 {
		return estimator.Correction{DF: n.censusDF()}
	}
	var plain, sandwich, realised, expected, third float64
	noise, inflation := n.ownNoise(), n.inflation(n.eachAlone(), true)
	shares := make([]float64, len(n.members))
	for m, k := range n.members {
		c, e, q := n.c[m], n.e[m], n.unlabeled[k]
		plain += n.count[k] * num.Square(n.plain[m]*e) * n.counted[k]
		sandwich += n.count[k] * c * c * e * e * inflation[m] * (n.counted[k] + n.restored[k])
		realised += n.count[k] * c * c * e * e * inflation[m] * q
		expected += n.count[k] * c * c * noise[m] * q * n.typical
		third += n.count[k] * c * c * c * noise[m] * math.Sqrt(noise[m]) * q * n.skewness[k]
		shares[m] = c * c * noise[m]
	}
	labels := n.effectiveCount(n.a)
	// Uneven weights suggest few degrees of freedom, but the modelled variance draws on all residuals.
	leastDF := max(math.Sqrt(labels), min(n.Setup.Tuning.MinDFPerLabel*labels, n.Setup.Tuning.AmpleDF))
	out := estimator.Correction{
		Variance: sandwich - plain, ThirdMoment: third, Sandwich: plain,
		DF: max(1, min(max(n.kish(shares)-1, leastDF), labels-1)),
	}
	if n.fitter.HasClusteredLabels() {
		n.countClusters(&out)
	}
	out.ModelVariance = n.modelVariance()
	out.Variance += max(0, expected-realised) + out.ModelVariance
	return out
}

// censusDF is for labels that stand only for themselves, whose sandwich needs no correction.
func (n *linearised) censusDF() float64 {
	sizes := make([]float64, len(n.plain))
	for m, c := range n.plain {
		sizes[m] = math.Abs(c)
	}
	return n.Setup.CensusDF(n.kish(sizes))
}

// kish is (Σx)²/Σx² over the table's labels (Kish, 1965). Where x is each label's part of a variance,
// it is Satterthwaite's (1946) degrees of freedom, as Bell and McCaffrey (2002) use them.
func (n *linearised) kish(x []float64) float64 {
	var sum, squares float64
	for m, k := range n.members {
		sum, squares = sum+n.count[k]*x[m], squares+n.count[k]*x[m]*x[m]
	}
	if squares == 0 {
		return math.Inf(1)
	}
	return sum * sum / squares
}

// effectiveCount is the number of labels that a derivative draws on.
func (n *linearised) effectiveCount(a []float64) float64 {
	squares := make([]float64, len(a))
	vec.Mul(squares, a, a)
	return n.kish(squares)
}

// ownNoise scales σ²(x) to the residuals that the component draws on, such as a group's. With few
// of those it goes only part of the way, on the log scale.
func (n *linearised) ownNoise() []float64 {
	if n.binary {
		return models.Gather(n.noise, n.members)
	}
	var seen, total float64
	for m, k := range n.members {
		weight := n.a[m] * n.a[m] * n.relevance[k]
		seen, total = seen+weight*n.e[m]*n.e[m]/n.noise[k], total+weight
	}
	count, factor := n.effectiveCount(n.a), 1.0
	if count >= 2 && num.IsFinite(seen/total) {
		factor = math.Pow(seen/total*count/(count-1), count/(count+n.Setup.Tuning.NoisePriorLabels))
	}
	noise := make([]float64, len(n.members))
	for m, k := range n.members {
		noise[m] = n.noise[k]
		if n.a[m] != 0 {
			noise[m] *= factor
		}
	}
	return noise
}

// A unit lists places among the members: one label, or those of a cluster.
type unit []int32

func (n *linearised) eachAlone() []unit {
	places, units := make([]int32, len(n.members)), make([]unit, len(n.members))
	for m := range units {
		places[m], units[m] = int32(m), places[m:m+1]
	}
	return units
}

// inflation is 1/(1 − h·(1 − π̂)) for each unit of leverage h: HC2 (MacKinnon and White, 1985) for
// rows, and for clusters CR2 (Bell and McCaffrey, 2002) with their errors moving together. A label with
// π̂ = 1 has no variance from labeling, so it is not inflated. If the units were held out of the fit of m̂,
// their residuals already allow for the leverage of the intercept.
func (n *linearised) inflation(units []unit, heldOut bool) []float64 {
	var all, inDomain float64
	for _, k := range n.domainLabels[0] {
		all += n.count[k] * n.weight[k]
	}
	for _, k := range n.domainLabels[n.domain] {
		inDomain += n.count[k] * n.weight[k]
	}
	if n.subset {
		inDomain = 0
		for m, k := range n.members {
			inDomain += n.count[k] * n.weight[k] * n.a[m]
		}
	}
	factors := make([]float64, len(units))
	var members []int32
	for j, places := range units {
		var weight, own, unlabeled float64
		members = members[:0]
		for _, m := range places {
			k := n.members[m]
			members, weight, unlabeled = append(members, k), weight+n.weight[k], unlabeled+n.weight[k]*n.unlabeled[k]
			own += n.weight[k] * num.Indicator[float64](n.a[m] != 0)
		}
		h := max(0, n.leverage(members...)-weight/all)
		if n.domain > 0 && !n.perPropensity || n.subset || n.model == nil || !heldOut {
			h += own / inDomain
		}
		factors[j] = 1 / (1 - min(h, n.Setup.Tuning.MaxLeverage)*unlabeled/max(weight, estimator.MinPropensity))
	}
	return factors
}

// countClusters takes the sandwich's correction over the clusters that hold labels, and bounds the
// degrees of freedom by their effective number.
func (n *linearised) countClusters(out *estimator.Correction) {
	var clusters []unit
	at := map[int32]int{}
	for m, k := range n.members {
		code := n.fitter.ClusterCode[n.rows[k]]
		if _, seen := at[code]; !seen {
			at[code], clusters = len(clusters), append(clusters, nil)
		}
		clusters[at[code]] = append(clusters[at[code]], int32(m))
	}
	var excess, sizes, squaredSizes, holding float64
	for j, factor := range n.inflation(clusters, !n.fitter.Data.WithinClusters) {
		var plain, calibrated, size, restored float64
		for _, m := range clusters[j] {
			count := n.count[n.members[m]]
			plain, calibrated = plain+count*n.plain[m]*n.e[m], calibrated+count*n.c[m]*n.e[m]
			size += count * math.Abs(n.plain[m])
			restored += n.restored[n.members[m]] / float64(len(clusters[j]))
		}
		counted := n.counted[n.members[clusters[j][0]]]
		excess += (counted+restored)*factor*calibrated*calibrated - counted*plain*plain
		sizes, squaredSizes, holding = sizes+size, squaredSizes+size*size, holding+num.Indicator[float64](size > 0)
	}
	// Arms may share clusters, whose effects then cancel, so no variance is taken away.
	out.Variance, out.CountsClusters = max(0, excess), true
	out.DF = max(1, min(out.DF, sizes*sizes/squaredSizes-1))
	if holding < 2 {
		out.Variance = math.NaN()
	}
}

// modelVariance is for the error of m̂ that no residual shows. A model adds its imbalance, Σ b·m̂ − Σ c·m̂,
// to the estimate. modelVariance is how much that imbalance varies among fits that predict about equally
// well. One such fit is m̂ held to the range that it has over the labels.
func (n *linearised) modelVariance() float64 {
	if n.perPropensity {
		return 0 // the estimate is unbiased whatever the model, and the residuals show all of its error
	}
	rows, contrast := slices.Clone(n.domains[n.domain]), slices.Clone(n.b)
	var extrapolated float64
	for r, i := range rows {
		extrapolated += n.b[r] * n.beyond[i]
	}
	for m, k := range n.members {
		if r, inside := slices.BinarySearch(n.domains[n.domain], n.rows[k]); inside {
			contrast[r] -= n.count[k] * n.c[m]
		} else {
			rows, contrast = append(rows, n.rows[k]), append(contrast, -n.count[k]*n.c[m])
		}
	}
	variance := extrapolated * extrapolated
	if n.model == nil {
		return n.Setup.Tuning.ModelVarianceWeight * variance
	}
	folds, rivals, shrinkage := n.model.Disagreement(rows, contrast, n.Setup.Tuning.DenseShare)
	variance += folds + rivals
	if !n.model.Approximate(&n.Setup.Tuning.Thresholds) {
		variance *= n.Setup.Tuning.ModelVarianceWeight
	}
	return variance + shrinkage
}
