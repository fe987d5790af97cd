package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/inference"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// tolerableImbalance is the usual limit of a standardised difference (Rubin, 2001; Stuart, 2010).
const tolerableImbalance = 0.25

// warnImbalance names the terms that the weights leave too far off, and further than right weights would by
// chance. The level of the test is shared among all terms and arms (Bonferroni).
func (a sampleArm) warnImbalance(terms []balanceTerm) {
	const listed = 3
	if len(terms) == 0 {
		return
	}
	critical := inference.Critical(1-a.Tuning.FalseAlarms/float64(len(terms)*len(a.Labeled)), math.Inf(1))
	contrast := a.contrast()
	terms = slices.DeleteFunc(slices.Clone(terms), func(t balanceTerm) bool {
		return math.Abs(t.After) <= tolerableImbalance || math.Abs(t.After) <= critical*a.chanceSD(t, contrast)
	})
	if len(terms) == 0 {
		return
	}
	slices.SortStableFunc(terms, furthestAfterFirst)
	var named []string
	for _, t := range terms[:min(listed, len(terms))] {
		named = append(named, fmt.Sprintf("%s (%+.2f SD)", fault.Quote(t.Term), t.After))
	}
	if len(terms) > listed {
		named = append(named, text.Count(len(terms)-listed, "more term"))
	}
	a.Warn(warning.Imbalance, "after weighting, the %s%s still differ from the population by more than chance "+
		"explains, in %s; the outcome model has to make up for that, and the interval may not allow for its error; %s",
		text.Count(a.Data.Arms[a.arm].Labeled, rowsWithOutcome(a.Setup)), a.Coding.InArm(a.arm),
		strings.Join(named, ", "), a.imbalanceRemedy())
}

// contrast is each row's share of the labels' weight, less its share of the population's.
func (a sampleArm) contrast() []float64 {
	contrast, weights := make([]float64, a.Len()), a.labelWeights()
	vec.Axpy(-1/vec.Sum(a.population), a.population, contrast)
	total := vec.Sum(weights)
	for k, i := range a.Labeled[a.arm] {
		contrast[i] += weights[k] / total
	}
	return contrast
}

// chanceSD is the standard deviation of a term's difference Σ d·z under right weights, where d is the contrast and
// z the standardised term. Its square is Σ (d·z)² over the rows or clusters. It is at least Σ d², since labels that
// miss a rare value show too little spread.
func (a sampleArm) chanceSD(t balanceTerm, contrast []float64) float64 {
	parts := make([]float64, len(contrast))
	for i, d := range contrast {
		parts[i] = d * (t.value(i) - t.mean) / t.sd
	}
	if a.ClusterCode != nil {
		parts = num.SumBy(a.ClusterCode, parts)
	}
	return math.Sqrt(max(vec.Dot(parts, parts), vec.Dot(contrast, contrast)))
}

func (a sampleArm) imbalanceRemedy() string {
	switch s := &a.Settings; {
	case a.Setup.KnownFirst:
		return "check the chances in column " + fault.Quote(s.PropensityColumn)
	case s.PropensityModel != spec.Auto:
		return "try " + option.PropensityModel.String() + " auto"
	case a.p.Member == nil:
		return overlapRemedy(a.Setup)
	case s.Estimand == spec.Overlap:
		return "leave out the kinds of row that this arm lacks"
	}
	return "leave out the kinds of row that this arm lacks, or use " + option.Estimand.String() + " overlap"
}
