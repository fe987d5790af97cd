package estimate

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/vec"
)

// The features for the bounds of Chernozhukov, Cinelli, Newey, Sharma and
// Syrgkanis, "Long story short". α is the effect's Riesz representer, T/π̂ −
// (1−T)/(1−π̂); σ² = mean((Y − m̂)²) and ν² = mean(α²).
const (
	hiddenSigma   = iota
	hiddenNu      // the doubly robust score of ν², 2·(α(1,x) − α(0,x)) − α²
	hiddenPlainNu // α², for when the mean of that score is not positive
	hiddenFeatures
)

func (v *view) hiddenFeatures(t tally, dst [][]float64) {
	for arm, labeled := range v.labeled {
		predicted := v.outcome(t.method, t.target, arm)
		for i, base := range v.base {
			if v.chance[arm][i] > 0 {
				dst[hiddenNu][i] += 2 * base * v.inverse(arm, int32(i))
			}
		}
		for _, i := range labeled {
			dst[hiddenSigma][i] = v.weight[i] * square(v.y[i]-predicted[i])
			dst[hiddenPlainNu][i] = v.weight[i] * square(v.inverse(arm, i))
		}
	}
	vec.Axpy(-1, dst[hiddenPlainNu], dst[hiddenNu])
}

// biased is the effect plus factor · σν.
func (s *scope) biased(t tally, factor float64) quantity {
	reported, _ := s.means(t)
	q, first, sums := reported[0], s.fit.slots(t).hidden(), s.sums(t)
	nu := first + hiddenNu
	if sums[nu] <= 0 {
		nu = first + hiddenPlainNu
	}
	sigma := first + hiddenSigma
	bias := factor * math.Sqrt(sums[sigma]*sums[nu]) / sums[slotBase]
	if q.value += bias; bias != 0 {
		q.gradient = slices.Clone(q.gradient)
		q.gradient[sigma] += bias / (2 * sums[sigma])
		q.gradient[nu] += bias / (2 * sums[nu])
		q.gradient[slotBase] -= bias / sums[slotBase]
		q.variance = s.variance(t, q.gradient) + q.extra
	}
	return q
}

// bound is the range of the effect if a hidden cause explains the given share of
// the residual variation of both the outcome and the treatment.
func (c *combiner) bound(strength float64, headline Estimate) Bound {
	var repeats [][]quantity
	factor := strength / math.Sqrt(1-strength)
	for _, t := range c.talliesOf(c.Settings.Method, 0) {
		repeats = append(repeats, []quantity{c.scopes[0].biased(t, -factor), c.scopes[0].biased(t, 0), c.scopes[0].biased(t, factor)})
	}
	ends := poolRepeats(repeats)
	// The headline's own reach is scaled, so that at strength 0 the intervals agree.
	wider := func(end quantity) float64 {
		if ends[1].variance == 0 {
			return 1
		}
		return math.Sqrt(end.variance / ends[1].variance)
	}
	low, high := ends[0].value, ends[2].value
	return Bound{strength, low, high, low - (*headline.Estimate-*headline.CILow)*wider(ends[0]), high + (*headline.CIHigh-*headline.Estimate)*wider(ends[2])}
}

func (c *combiner) sensitivity(headline Estimate) *Sensitivity {
	if c.Settings.Treatment == "" {
		return c.meanSensitivity(headline)
	}
	const strongest = 1 - 1e-9
	point := bisect(0, strongest, func(strength float64) float64 {
		b := c.bound(strength, headline)
		return min(b.High, -b.Low)
	})
	s := &Sensitivity{RobustnessValue: &point, RobustnessValueCI: new(0.0)}
	for _, strength := range []float64{0.01, 0.03, 0.05, 0.1, 0.2} {
		s.Bounds = append(s.Bounds, c.bound(strength, headline))
	}
	s.Summary = fmt.Sprintf("A hidden cause would have to explain %s of the remaining variation in both the treatment and the outcome to bring the effect to 0", percent(point))
	if *headline.CILow <= 0 && *headline.CIHigh >= 0 {
		s.Summary += "; the interval includes 0 even without one."
		return s
	}
	*s.RobustnessValueCI = bisect(0, point, func(strength float64) float64 {
		b := c.bound(strength, headline)
		return min(b.CIHigh, -b.CILow)
	})
	s.Summary += fmt.Sprintf(", and %s to make its interval reach 0.", percent(*s.RobustnessValueCI))
	return s
}

// meanSensitivity moves the mean by δ times the unlabeled share, where δ is how
// far unlabeled rows exceed labeled rows with the same covariates.
func (c *combiner) meanSensitivity(headline Estimate) *Sensitivity {
	all := &c.scopes[0]
	if c.Data.Labeled == c.Data.Rows {
		return &Sensitivity{Summary: "Every row is labeled, so no hidden cause of labeling can move the estimate."}
	}
	unlabeled := 1 - all.check(0, checkLabeledWeight)/all.checks[checkWeight]
	sd := math.Sqrt(all.check(0, checkSquaredError) / all.check(0, checkLabeledWeight))
	tipping := (*headline.CIHigh - *headline.CILow) / 2 / unlabeled
	s := &Sensitivity{TippingShift: &tipping}
	s.Summary = fmt.Sprintf("The estimate would move by half the width of its interval if unlabeled rows differed on average by %.3g from labeled rows with the same covariates", tipping)
	if sd == 0 {
		s.Summary += "."
		return s
	}
	s.Summary += fmt.Sprintf(", which is %.2g standard deviations of what the covariates leave unexplained.", tipping/sd)
	for _, sds := range []float64{-0.5, -0.25, -0.1, 0, 0.1, 0.25, 0.5} {
		moved := func(v *float64) float64 {
			if c.Data.Binary && c.Settings.Method == Calibrated {
				return max(0, min(1, *v+sds*sd*unlabeled))
			}
			return *v + sds*sd*unlabeled
		}
		s.Shifts = append(s.Shifts, Shift{sds, sds * sd, moved(headline.Estimate), moved(headline.CILow), moved(headline.CIHigh)})
	}
	return s
}
