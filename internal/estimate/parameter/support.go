package parameter

import (
	"fmt"

	"drss/internal/estimate/estimator"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/survey"
	"drss/internal/result"
)

// SupportColumns sum up how well the labels cover the population, whatever the estimand.
type SupportColumns struct {
	*survey.Set
	setup           *estimator.Setup
	weight, clipped survey.Column
	arms            []armSupport
}

// sizeColumns give an effective sample size.
type sizeColumns struct {
	population survey.Column // Σ w·P(member)
	reachable  survey.Column // the same over rows with a propensity above 0
	inverse    survey.Column // Σ w·w′·P(member)²/π̂, where w′ is the weight if labeled
}

func (c sizeColumns) score(dst survey.Values, p *estimator.Predictions, arm int) {
	population, reachable, inverse := dst.Of(c.population), dst.Of(c.reachable), dst.Of(c.inverse)
	copy(population, p.Base)
	if p.Member != nil {
		vec.Mul(population, p.Weight, p.Member)
	}
	for i, propensity := range p.Propensity[arm] {
		if propensity > 0 {
			reachable[i] = population[i]
			inverse[i] = population[i] * p.Setup.WeightIfLabeled(arm, p.Weight[i]) * p.IPWeight(arm, int32(i))
		}
	}
}

func (c sizeColumns) effectiveSampleSize(t survey.Totals) float64 {
	if t.Total(c.inverse) == 0 {
		return 0
	}
	return t.Total(c.population) * t.Total(c.reachable) / t.Total(c.inverse)
}

type armSupport struct {
	sizeColumns
	labels, events, labeledWeight survey.Column
	unreachable                   survey.Column // the number of rows with a propensity of 0
	propensity                    survey.Column // Σ π̂
	squaredError                  survey.Column // Σ w·(Y − m̂)² over labeled rows
	labelWeight, labelWeightSq    survey.Column // Σ w/π̂ over labeled rows, and that of its square
}

// NewSupportColumns declares the columns.
func NewSupportColumns(s *estimator.Setup) *SupportColumns {
	set := &survey.Set{Name: s.Qualify("support")}
	c := &SupportColumns{Set: set, setup: s, weight: set.Plain("weight"), clipped: set.Plain("clipped")}
	for arm := range s.Arms() {
		column := func(name string) survey.Column { return set.Plain(fmt.Sprintf("%s, arm %d", name, arm)) }
		var own armSupport // stage files fix the order of its columns
		own.labels, own.events, own.labeledWeight = column("labels"), column("events"), column("labeled weight")
		own.population, own.reachable, own.unreachable = column("population"), column("reachable"), column("unreachable")
		own.inverse, own.propensity = column("inverse propensity"), column("propensity")
		own.squaredError = column("squared error")
		own.labelWeight, own.labelWeightSq = column("label weight"), column("squared label weight")
		c.arms = append(c.arms, own)
	}
	return c
}

// Score writes the columns for a block.
func (c *SupportColumns) Score(dst survey.Values, p *estimator.Predictions) {
	copy(dst.Of(c.weight), p.Weight)
	copy(dst.Of(c.clipped), p.Clipped)
	for arm, own := range c.arms {
		own.score(dst, p, arm)
		population := dst.Of(own.population)
		copy(dst.Of(own.propensity), p.Propensity[arm])
		for i, propensity := range p.Propensity[arm] {
			if propensity <= 0 && population[i] > 0 {
				dst.Of(own.unreachable)[i] = 1
			}
		}
		predicted := p.Outcome(c.setup.ScoreMethod(), 0, arm)
		for _, i := range p.Labeled[arm] {
			y, u := c.setup.Targets[0].Value(p.Y[i], arm), p.LabelWeight(c.setup.ScoreMethod(), arm, i)
			dst.Of(own.labels)[i], dst.Of(own.events)[i] = 1, num.Indicator[float64](y == 1)
			dst.Of(own.labeledWeight)[i] = p.Weight[i]
			dst.Of(own.squaredError)[i] = p.Weight[i] * (y - predicted[i]) * (y - predicted[i])
			dst.Of(own.labelWeight)[i], dst.Of(own.labelWeightSq)[i] = u, u*u
		}
	}
}

// Support says how well the labels cover one domain.
type Support struct {
	// Group is the subgroup's name, or "" for all rows.
	Group string
	// By is the subgroup's column, or "" unless the table is grouped by each of several.
	By string
	// Others holds the support of further outcomes.
	Others []*Support

	of     *SupportColumns
	totals survey.Totals
	whole  *survey.Domain // the subgroup before it was reweighted, or nil
}

// Over returns the columns' sums over a domain.
func (c *SupportColumns) Over(d *survey.Domain) *Support {
	s := &Support{of: c, totals: survey.Totals{Domain: d, Set: c.Set}}
	if d.Index > 0 {
		s.Group, s.By = c.setup.Coding.Groups.Names[d.Index-1], c.setup.Coding.GroupBy(d.Index-1)
	}
	return s
}

// Label names the subgroup for people, or is "" for all rows.
func (s *Support) Label() string { return result.GroupLabel(s.By, s.Group) }

// Size is the number of rows, and that of independent rows or clusters.
func (s *Support) Size() (rows int64, units float64) { return s.totals.Rows, s.totals.Units }

// Population is its weight.
func (s *Support) Population() float64 { return s.totals.Total(s.of.arms[0].population) }

// Labels is the number of an arm's labeled rows.
func (s *Support) Labels(arm int) float64 { return s.totals.Total(s.of.arms[arm].labels) }

// Events is the number of an arm's labels that are 1.
func (s *Support) Events(arm int) float64 { return s.totals.Total(s.of.arms[arm].events) }

// ExpectedLabels is Σ π̂.
func (s *Support) ExpectedLabels(arm int) float64 { return s.totals.Total(s.of.arms[arm].propensity) }

// Unreachable is the number of the population's rows whose known propensity is 0.
func (s *Support) Unreachable(arm int) float64 { return s.totals.Total(s.of.arms[arm].unreachable) }

// Clipped is the number of rows whose propensity a floor has raised.
func (s *Support) Clipped() float64 { return s.totals.Total(s.of.clipped) }

// LabelWeight is Σ w/π̂ over an arm's labeled rows.
func (s *Support) LabelWeight(arm int) float64 { return s.totals.Total(s.of.arms[arm].labelWeight) }

// LabeledShare is the share of the sampling weight that an arm's labeled rows have.
func (s *Support) LabeledShare(arm int) float64 {
	return s.totals.Total(s.of.arms[arm].labeledWeight) / s.totals.Total(s.of.weight)
}

// MeanSquaredError is that of m̂ over an arm's labeled rows.
func (s *Support) MeanSquaredError(arm int) float64 {
	return s.totals.Total(s.of.arms[arm].squaredError) / s.totals.Total(s.of.arms[arm].labeledWeight)
}

// EffectiveSampleSize is N / mean(1/π̂) (Zhang, Chakrabortty and Bradic, 2023), over the rows
// with a propensity above 0, or 0 if there are none.
func (s *Support) EffectiveSampleSize(arm int) float64 {
	return s.of.arms[arm].effectiveSampleSize(s.totals)
}

// EffectiveLabels is (Σu)²/Σu² over the weights u of an arm's labeled rows (Kish, 1965).
func (s *Support) EffectiveLabels(arm int) float64 {
	return num.Square(s.LabelWeight(arm)) / s.totals.Total(s.of.arms[arm].labelWeightSq)
}

// OneClass reports whether an arm's labels are all 0 or all 1.
func (s *Support) OneClass(arm int) bool {
	labels, events := s.Labels(arm), s.Events(arm)
	return s.of.setup.Data.Binary && labels > 0 && (events == 0 || events == labels)
}
