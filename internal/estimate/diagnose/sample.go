// Package diagnose describes how well the labels stand in for the population, and warns
// where they do not. Part of that shows in the sample, and part only in the sums of all rows.
package diagnose

import (
	"cmp"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/diagnose/repeated"
	"drss/internal/estimate/estimator"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/warning"
)

// Findings are what the sample alone shows.
type Findings struct {
	Diagnostics result.Diagnostics
	Warnings    []warning.Warning
	// Columns names the covariates, and then the columns to regress on.
	Columns []string
	// Gaps counts those of each covariate if the sample had every row.
	Gaps []int
}

// A sampleArm is one arm of a fitted sample.
type sampleArm struct {
	*estimator.Fitter
	p   *estimator.Predictions
	arm int
	// population is the weight that each row has in the estimand's population.
	population []float64
}

// Sample diagnoses a finished fit.
func Sample(f *estimator.Fitter) Findings {
	found := Findings{Diagnostics: result.Diagnostics{Learners: f.Learners}}
	p, population := f.Predictions(estimator.Pooled), make([]float64, f.Len())
	vec.Mul(population, p.Base, f.SubsampleWeight)
	for arm, name := range f.Coding.Arms.Names {
		a, order := sampleArm{f, p, arm, population}, f.HeaviestFirst(p, arm)
		if p.Member != nil {
			order = num.Ascending(p.Propensity[arm])
		}
		terms := a.balance()
		found.Diagnostics.Arms = append(found.Diagnostics.Arms, result.ArmDiagnostics{
			Arm: name, Propensity: a.spread(order), Balance: furthestOff(terms), Overlap: a.overlap(order),
			Predictions: a.predictions(),
		})
		if !f.Known {
			a.warnThinEnd()
			a.warnModelBias()
			a.warnExtrapolation()
			a.warnImbalance(terms)
		}
	}
	for _, encoding := range slices.Concat(f.Covariates.Encodings, f.On.Encodings) {
		found.Columns = append(found.Columns, encoding.Name)
	}
	found.Diagnostics.Baseline = baseline(f, p, population)
	if !f.Known {
		warnUnadjusted(f, p)
		warnCodes(f, p)
		warnPredictableArm(f)
		found.Warnings = leaks(f)
	}
	warnPartlyMeasured(f)
	warnFewClusters(f)
	warnPairedArms(f)
	repeated.Warn(f, p)
	found.Warnings = append(found.Warnings, f.Warnings...)
	if f.Whole() {
		found.Gaps = f.Covariates.Gaps
	}
	return found
}

// spread gives quantiles of the propensity, from the rows in its order.
func (a sampleArm) spread(order []int32) (s result.Spread) {
	propensity := a.p.Propensity[a.arm]
	s.Min, s.Max = propensity[order[0]], propensity[order[len(order)-1]]
	total, below, next := vec.Sum(a.SubsampleWeight), 0.0, 0
	levels, fields := []float64{0.01, 0.25, 0.5, 0.75, 0.99}, []*float64{&s.P01, &s.P25, &s.Median, &s.P75, &s.P99}
	for _, i := range order {
		for below += a.SubsampleWeight[i]; next < len(levels) && below >= levels[next]*total; next++ {
			*fields[next] = propensity[i]
		}
	}
	return s
}

// levelShares is each level's share of the weight.
func levelShares(codes []int32, levels int, weight []float64) []float64 {
	shares, total := make([]float64, levels), vec.Sum(weight)
	for i, code := range codes {
		shares[code] += weight[i] / total
	}
	return shares
}

// overlap is a histogram of log π̂, for the labeled rows and for the others.
func (a sampleArm) overlap(order []int32) []result.OverlapBin {
	const count, narrowest, widest = 30, 1.0, 25.0 // in natural logarithms
	propensity := a.p.Propensity[a.arm]
	high := math.Log(propensity[order[len(order)-1]])
	low := min(max(math.Log(propensity[order[0]]), high-widest), high-narrowest)
	if !num.IsFinite(low) {
		return nil
	}
	bins, width := make([]result.OverlapBin, count), (high-low)/count
	for b := range bins {
		bins[b].Low, bins[b].High = math.Exp(low+float64(b)*width), math.Exp(low+float64(b+1)*width)
	}
	labeled := float64(a.Data.Arms[a.arm].Labeled)
	b, rows, others := 0, a.SubsampleWeight, float64(a.Data.Rows)-labeled
	if a.Frame != nil {
		rows, others = a.Population, vec.Sum(a.Population)
	}
	for _, i := range order {
		for b < count-1 && propensity[i] > bins[b].High {
			b++
		}
		if int(a.Arm[i]) == a.arm && a.IsLabeled(int(i)) {
			bins[b].Labeled += a.SubsampleWeight[i] / labeled
		} else {
			bins[b].Others += rows[i] / others
		}
	}
	return bins
}

// predictions sets the labels beside m̂: some of them or, if they are 0 or 1, means by tenths.
func (a sampleArm) predictions() (shown []result.Prediction) {
	const points, tenths = 400, 10
	target, predicted := &a.Setup.Targets[0], a.p.Outcome(spec.DRSS, 0, a.arm)
	var all []result.Prediction
	for _, i := range a.Labeled[a.arm] {
		all = append(all, result.Prediction{Predicted: predicted[i], Observed: target.Value(a.Y[i], a.arm)})
	}
	if !target.Binary {
		return num.Spaced(all, points)
	}
	slices.SortStableFunc(all, func(a, b result.Prediction) int { return cmp.Compare(a.Predicted, b.Predicted) })
	for run := range slices.Chunk(all, (len(all)+tenths-1)/tenths) {
		var mean result.Prediction
		for _, p := range run {
			mean.Predicted += p.Predicted / float64(len(run))
			mean.Observed += p.Observed / float64(len(run))
		}
		shown = append(shown, mean)
	}
	return shown
}
