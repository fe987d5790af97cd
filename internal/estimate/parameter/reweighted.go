package parameter

import (
	"math"

	"drss/internal/estimate/estimator"

	"drss/internal/estimate/survey"
)

// Profile says what each cluster adds to the function of the totals with this gradient.
func (t Totals) Profile(gradient survey.Gradient) survey.Profile {
	return survey.Linear{Totals: t.Totals, Gradient: gradient}.Profile(t.columns.Base)
}

// Reweighted returns the subgroup in which each cluster has the kept share of its weight. A Mean of all rows
// can be solved there. Its counts of rows and labels stay those of the whole subgroup.
func (s *Support) Reweighted(kept []float64) *Support {
	r := *s
	r.totals.Domain, r.whole = s.totals.Reweighted(kept), s.totals.Domain
	return &r
}

// keptShare is the share of a crossed column's total that is left in a reweighted subgroup, and else 1.
func (t Totals) keptShare(c survey.Column) float64 {
	if t.whole == nil {
		return 1
	}
	return t.Total(c) / survey.Totals{Domain: t.whole, Set: t.Set}.Total(c)
}

// inKept carries a whole subgroup's correction over to the labels that reweighting keeps. The variance of
// a mean falls as 1/n, and its third moment as 1/n².
func (t Totals) inKept(c estimator.Correction, labelWeight survey.Column) estimator.Correction {
	if t.whole == nil {
		return c
	}
	share := t.keptShare(labelWeight)
	c.Variance, c.ModelVariance, c.Sandwich = c.Variance/share, c.ModelVariance/share, c.Sandwich/share
	c.ThirdMoment /= share * share
	c.DF = math.Min(c.DF, t.weightedDF(labelWeight))
	return c
}
