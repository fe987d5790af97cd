package estimate

import (
	"context"
	"encoding/gob"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/models"
	"drss/internal/models/catalog"
	"drss/internal/table"
	"drss/internal/vec"
)

func init() { gob.RegisterName("at-most", AtMost{}) }

// A Curve is the sample's doubly robust distribution function, made increasing.
// It gives each quantile a pilot. The whole table then corrects the curve's
// height at that pilot, and the corrected curve is inverted.
type Curve struct {
	Values, Heights []float64
	// Least and Greatest are the extreme labels. Past them, the curve is the
	// outcome model's alone.
	Least, Greatest float64
	// Naive holds the quantiles of the labeled rows alone.
	Naive []float64
}

// correct adds the modelled heights over all rows to those of the weighted
// labels, less the modelled heights over the same labels.
func (c *Curve) correct(all, labeled []float64) {
	for at, value := range c.Values {
		if c.Heights[at] += all[at] - labeled[at]; value < c.Least || value >= c.Greatest {
			c.Heights[at] = all[at]
		}
	}
	slices.Sort(c.Heights)
}

func (c *Curve) inverse(height float64) float64 {
	const rounding = 1e-10
	at, _ := slices.BinarySearch(c.Heights, height-rounding)
	return c.Values[min(at, len(c.Values)-1)]
}

func (c *Curve) height(value float64) float64 {
	at, _ := slices.BinarySearch(c.Values, value)
	return c.Heights[at]
}

// AtMost turns a model of a normal score into one of the chance that the score is
// at most Threshold, given normal errors with the standard deviation Scale.
type AtMost struct {
	Location         models.Model
	Threshold, Scale float64
}

// Predict implements models.Model.
func (m AtMost) Predict(x *models.Frame, dst []float64) {
	const furthest = 6
	m.Location.Predict(x, dst)
	for i, location := range dst {
		dst[i] = models.Logit(distuv.UnitNormal.CDF(max(-furthest, min(furthest, (m.Threshold-location)/m.Scale))))
	}
}

// fitQuantiles fits the chances, a model of the outcome's normal scores that
// gives the pilots, and then the chance of an outcome at most each pilot.
func (f *fitter) fitQuantiles(ctx context.Context, chances []*task) error {
	labeled := f.labeled[0]
	ranks, scores := rank(models.Gather(f.y, labeled)), make([]float64, f.rows())
	for k, i := range labeled {
		scores[i] = ranks.scores[ranks.of[k]]
	}
	places, err := f.crossFit(ctx, append(chances, f.outcomeTask("location", 0, scores, false)))
	if err != nil {
		return err
	}
	location, v := places[len(chances)], f.keptRows().view(pooled)
	curve := &Curve{Least: ranks.values[0], Greatest: ranks.values[len(ranks.values)-1]}
	if f.data.Labeled < f.data.Rows {
		ranks.extend()
	}
	predicted, weights := v.link(location, pooled), make([]float64, len(labeled))
	var squares float64
	for k, i := range labeled {
		weights[k] = f.mass[i] * v.inverse(0, i)
		squares += square(scores[i] - predicted[i])
	}
	scale := max(math.Sqrt(squares/float64(len(labeled))), 0.05)
	if curve.Values, curve.Heights = ranks.values, ranks.steps(weights); f.data.Labeled < f.data.Rows {
		curve.correct(modelledHeights(ranks.cuts, predicted, f.mass, scale), modelledHeights(ranks.cuts, models.Gather(predicted, labeled), weights, scale))
	}
	naive := Curve{Values: ranks.values, Heights: ranks.steps(models.Gather(f.mass, labeled))}
	var tasks []*task
	for _, at := range f.Settings.At {
		target := Target{At: at, Threshold: curve.inverse(at), Binary: true, Arms: []TargetArm{{Nuisance: len(f.results) + len(tasks)}}}
		target.Threshold = max(curve.Least, min(curve.Greatest, target.Threshold))
		below := make([]float64, f.rows())
		for _, i := range labeled {
			below[i] = target.value(f.y[i])
		}
		t := f.outcomeTask(roleNameOutcome, 0, below, true)
		if t.report.At = &at; f.Settings.OutcomeModel == catalog.Auto && t.library != nil {
			position, _ := slices.BinarySearch(ranks.values, target.Threshold)
			t.outside = func(repeat, fold int) models.Model {
				return AtMost{f.results[location].Models[repeat][fold], ranks.cuts[position], scale}
			}
		}
		tasks, f.fit.Targets = append(tasks, t), append(f.fit.Targets, target)
		curve.Naive = append(curve.Naive, naive.inverse(at))
	}
	f.fit.Curve = curve
	if _, err = f.crossFit(ctx, tasks); err == nil {
		f.report(slices.Concat(f.results[location+1:], f.results[:location]))
	}
	return err
}

// modelledHeights is the weighted share of rows whose score is at most each cut,
// if scores are normal around their predictions. It works on a grid.
func modelledHeights(cuts, predicted, weights []float64, scale float64) (heights []float64) {
	const bins, furthest = 512, 12.0
	position := func(z float64) (bin int, rest float64) {
		whole, rest := math.Modf((max(-furthest, min(furthest, z)) + furthest) / (2 * furthest) * bins)
		return int(whole), rest
	}
	var shares, grid [bins + 2]float64
	total := vec.Sum(weights)
	for i, z := range predicted {
		bin, rest := position(z)
		shares[bin] += weights[i] / total * (1 - rest)
		shares[bin+1] += weights[i] / total * rest
	}
	var kernel [2 * len(grid)]float64
	for k := range kernel {
		kernel[k] = distuv.UnitNormal.CDF(float64(k-len(grid)) * (2 * furthest / bins) / scale)
	}
	for from, share := range shares {
		vec.Axpy(share, kernel[len(grid)-from:][:len(grid)], grid[:])
	}
	for _, z := range cuts {
		bin, rest := position(z)
		heights = append(heights, grid[bin]*(1-rest)+grid[bin+1]*rest)
	}
	return heights
}

// quantiles inverts the corrected curve at each level, and at the ends of that
// level's interval (Woodruff, 1952).
func (c *combiner) quantiles(r *Result) {
	for t, target := range c.Targets {
		correction, variance, df := c.curveAtPilot(t)
		e := Estimate{Name: nameQuantile, Method: c.Settings.Method, At: &target.At, Estimate: finite(c.Curve.inverse(target.At - correction))}
		if finite(variance) != nil {
			critical := critical(c.Settings.Level, df)
			half := critical * math.Sqrt(variance)
			below, above := lowestHeight(target.At, half), 1-lowestHeight(1-target.At, half)
			low, high := c.Curve.inverse(below-correction), c.Curve.inverse(above-correction)
			e.StdError, e.CILow, e.CIHigh, e.Level, e.DF = finite((high-low)/(2*critical)), &low, &high, c.Settings.Level, finite(df)
			if low < c.Curve.Least || high > c.Curve.Greatest || half >= min(target.At, 1-target.At) {
				r.Warnings = append(r.Warnings, warning(codeExtrapolation, "the interval of the %s quantile reaches the end of the labeled outcomes (%.4g to %.4g), so its outer end is a guess; "+
					"ask for a quantile nearer 0.5, or label more rows", table.FormatNumber(target.At), c.Curve.Least, c.Curve.Greatest))
			}
		}
		r.Estimates = append(r.Estimates, e)
		r.Comparisons = append(r.Comparisons, Estimate{Name: nameQuantile, Method: LabeledMean, At: &target.At, Estimate: finite(c.Curve.Naive[t])})
	}
}

// lowestHeight is the lower end of the interval at ± half. A tail's height is
// skewed, so the end goes at least as far as it would on the log-odds, and it
// stops short of 0, where the curve has no inverse.
func lowestHeight(at, half float64) float64 {
	skewed := models.Logistic(models.Logit(at) - half/(at*(1-at)))
	return max(0.8*skewed, min(skewed, at-half))
}

// curveAtPilot is how far all rows move the curve at a target's pilot, and the
// variance of the curve's height at the true quantile.
func (c *combiner) curveAtPilot(target int) (correction, variance, df float64) {
	t, all := &c.Targets[target], &c.scopes[0]
	reported, _ := c.pooledMeans(all, c.Settings.Method, target)
	q, spread := reported[0], t.At*(1-t.At)
	if t.Threshold == c.Curve.Greatest || !between(q.value, 0, 1) {
		// With no label on one side of the pilot, the indicator tells nothing.
		return 0, spread / min(all.effectiveLabels(0), all.effectiveSampleSize(0), q.df+1), q.df
	}
	// Ties can leave the height at the pilot nearer to 0 or 1, where it varies less.
	correction, variance = q.value-c.Curve.height(t.Threshold), q.variance*max(1, spread/(q.value*(1-q.value)))
	if !c.Whole && c.Data.FitRows < int(c.Data.Labeled) {
		variance += math.Abs(correction) / float64(c.Data.FitRows) // the curve's own error over that stretch
	}
	return correction, variance, q.df
}
