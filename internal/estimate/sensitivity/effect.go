// Package sensitivity says how strong a hidden cause of labeling or treatment would have to
// be to change an answer.
package sensitivity

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
)

// Columns are those of the bounds of Chernozhukov, Cinelli, Newey, Sharma and Syrgkanis
// (2022). With the effect's Riesz representer α = T/π̂ − (1 − T)/(1 − π̂), a hidden cause
// biases it by a multiple of σν, where σ² = mean((Y − m̂)²) and ν² = mean(α²).
type Columns struct {
	of    *parameter.Columns
	sigma survey.Column
	// nu is the doubly robust score of ν², 2·(α(1, x) − α(0, x)) − α². A few large weights
	// can make its mean collapse, so it is bounded below by that of plainNu, which is α².
	nu, plainNu survey.Column
}

// Add declares the columns beside those of an effect.
func Add(c *parameter.Columns) *Columns {
	return &Columns{c, c.Crossed("sigma squared"), c.Crossed("nu squared"), c.Crossed("plain nu squared")}
}

// Score writes the columns for a block.
func (c *Columns) Score(dst survey.Values, p *estimator.Predictions) {
	sigma, nu, plainNu := dst.Of(c.sigma), dst.Of(c.nu), dst.Of(c.plainNu)
	for arm, labeled := range p.Labeled {
		predicted := p.Outcome(c.of.Method, 0, arm)
		for i, base := range p.Base {
			if p.Propensity[arm][i] > 0 {
				nu[i] += 2 * base * p.IPWeight(arm, int32(i))
			}
		}
		for _, i := range labeled {
			sigma[i] = p.Weight[i] * num.Square(p.Y[i]-predicted[i])
			plainNu[i] = p.Weight[i] * num.Square(p.IPWeight(arm, i))
		}
	}
	vec.Axpy(-1, plainNu, nu)
}

// An Effect is the estimate of one repeat, with the columns of its bounds.
type Effect struct {
	inference.Parameter
	Columns *Columns
	Totals  parameter.Totals
}

// biased is the effect plus factor·σν, with its variance by the delta method.
func (e Effect) biased(factor float64) inference.Parameter {
	p, t, sigma, nu := e.Parameter, e.Totals, e.Columns.sigma, e.Columns.nu
	if t.Total(nu) < t.Total(e.Columns.plainNu) {
		nu = e.Columns.plainNu
	}
	bias := factor * math.Sqrt(t.Total(sigma)*t.Total(nu)) / t.Base()
	p.Value += bias
	if bias != 0 {
		gradient := survey.Gradient(slices.Clone(p.Gradient))
		gradient.Add(sigma, bias/(2*t.Total(sigma)))
		gradient.Add(nu, bias/(2*t.Total(nu)))
		gradient.Add(e.Columns.of.Base, -bias/t.Base())
		p.Gradient = gradient
		p.SetVariance(t.Variance(gradient))
	}
	return p
}

// bound is the range of the effect if a hidden cause explains the share strength of the
// outcome's residual variation, and the same share of the variation of the true α.
func bound(repeats []Effect, headline result.Estimate, strength float64) result.Bound {
	var ends [][]inference.Parameter
	factor := strength / math.Sqrt(1-strength)
	for _, e := range repeats {
		ends = append(ends, []inference.Parameter{e.biased(-factor), e.biased(0), e.biased(factor)})
	}
	pooled := inference.PoolRepeats(ends)
	low, middle, high := pooled[0], pooled[1], pooled[2]
	// The headline's own reach is scaled, so that at strength 0 the intervals agree.
	wider := func(end inference.Parameter) float64 {
		if middle.Variance == 0 {
			return 1
		}
		return math.Sqrt(end.Variance / middle.Variance)
	}
	return result.Bound{
		Strength: strength, Low: low.Value, High: high.Value,
		CILow:  low.Value - (*headline.Estimate-*headline.CILow)*wider(low),
		CIHigh: high.Value + (*headline.CIHigh-*headline.Estimate)*wider(high),
	}
}

// OfEffect gives the bounds, and the strengths at which the effect and its interval reach 0.
func OfEffect(repeats []Effect, headline result.Estimate) *result.Sensitivity {
	const strongest = 1 - 1e-9
	point := num.Bisect(0, strongest, func(strength float64) float64 {
		b := bound(repeats, headline, strength)
		return min(b.High, -b.Low)
	})
	s := &result.Sensitivity{RobustnessValue: &point, RobustnessValueCI: new(0.0)}
	for _, strength := range []float64{0.01, 0.03, 0.05, 0.1, 0.2} {
		s.Bounds = append(s.Bounds, bound(repeats, headline, strength))
	}
	s.Summary = fmt.Sprintf("A hidden cause would have to explain %s both of the outcome's remaining variation and of "+
		"the variation in the inverse propensity weights to bring the effect to 0", text.Percent(point))
	if *headline.CILow <= 0 && *headline.CIHigh >= 0 {
		s.Summary += "; the interval includes 0 even without one."
		return s
	}
	*s.RobustnessValueCI = num.Bisect(0, point, func(strength float64) float64 {
		b := bound(repeats, headline, strength)
		return min(b.CIHigh, -b.CILow)
	})
	s.Summary += fmt.Sprintf(", and %s to make its interval reach 0.", text.Percent(*s.RobustnessValueCI))
	return s
}

// AddEValues gives the least risk ratio that a hidden cause would need with both the treatment
// and the outcome to explain away a risk ratio, and the end of its interval that is nearer to 1.
// It is RR + √(RR·(RR − 1)) (VanderWeele and Ding, 2017).
func AddEValues(dst *result.Sensitivity, ratio result.Estimate) {
	if ratio.Estimate == nil || ratio.CILow == nil || ratio.CIHigh == nil {
		return
	}
	eValue := func(rr float64) *float64 {
		rr = max(rr, 1/rr)
		return num.OrNil(rr + math.Sqrt(rr*(rr-1)))
	}
	dst.EValue, dst.EValueCI = eValue(*ratio.Estimate), eValue(num.Clamp(1, *ratio.CILow, *ratio.CIHigh))
}
