package estimate

import (
	"cmp"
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
	Naive           []Estimate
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

// A ranking is the labeled outcomes' distinct values, with their normal scores.
type ranking struct {
	values, scores []float64
	of             []int // each labeled row's position among values
}

func rank(y []float64) (r ranking) {
	sorted := slices.Sorted(slices.Values(y))
	for from := 0; from < len(sorted); {
		to := from + 1
		for to < len(sorted) && sorted[to] == sorted[from] {
			to++
		}
		r.values, r.scores = append(r.values, sorted[from]), append(r.scores, distuv.UnitNormal.Quantile(float64(from+to+1)/2/float64(len(y)+1)))
		from = to
	}
	for _, v := range y {
		at, _ := slices.BinarySearch(r.values, v)
		r.of = append(r.of, at)
	}
	return r
}

// extend adds values beyond both ends, along each tail's slope against its
// normal scores, for the quantiles that no label reaches.
func (r *ranking) extend(n int) {
	const step = 0.05
	last := len(r.values) - 1
	tail := max(1, last/4)
	lowSlope := (r.values[tail] - r.values[0]) / (r.scores[tail] - r.scores[0])
	highSlope := (r.values[last] - r.values[last-tail]) / (r.scores[last] - r.scores[last-tail])
	var lowValues, lowScores []float64
	for i := 1; i <= n; i++ {
		lowValues, lowScores = append(lowValues, r.values[0]-lowSlope*step*float64(n+1-i)), append(lowScores, r.scores[0]-step*float64(n+1-i))
		r.values, r.scores = append(r.values, r.values[last]+highSlope*step*float64(i)), append(r.scores, r.scores[last]+step*float64(i))
	}
	r.values, r.scores = append(lowValues, r.values...), append(lowScores, r.scores...)
	for k := range r.of {
		r.of[k] += n
	}
}

// fitQuantiles fits the chances, a model of the outcome's normal scores that
// gives the pilots, and then the chance of an outcome at most each pilot.
func (f *fitter) fitQuantiles(ctx context.Context, chances []*task) error {
	labeled := f.labeled[0]
	ranks, scores := rank(models.Gather(f.y, labeled)), make([]float64, f.design.rows())
	for k, i := range labeled {
		scores[i] = ranks.scores[ranks.of[k]]
	}
	places, err := f.crossFit(ctx, append(chances, f.outcomeTask("location", 0, scores, false)))
	if err != nil {
		return err
	}
	location, v := places[len(chances)], f.keptRows().view(pooled)
	curve := &Curve{Least: ranks.values[0], Greatest: ranks.values[len(ranks.values)-1]}
	if curve.Least < curve.Greatest && f.data.Labeled < f.data.Rows {
		ranks.extend(100)
	}
	predicted, weights := v.link(location, pooled), make([]float64, len(labeled))
	var squares float64
	for k, i := range labeled {
		weights[k] = f.mass[i] * v.inverse(0, i)
		squares += math.Pow(scores[i]-predicted[i], 2)
	}
	scale := max(math.Sqrt(squares/float64(len(labeled))), 0.05)
	curve.Values, curve.Heights = ranks.values, ranks.steps(weights)
	f.addModelled(curve.Heights, ranks.scores, predicted, weights, scale)
	slices.Sort(curve.Heights)
	naive := Curve{Values: ranks.values, Heights: ranks.steps(models.Gather(f.mass, labeled))}
	var tasks []*task
	for _, at := range f.Settings.At {
		target := Target{At: at, Threshold: curve.inverse(at), Binary: true, Arms: []TargetArm{{Nuisance: len(f.results) + len(tasks)}}}
		target.Threshold = max(curve.Least, min(curve.Greatest, target.Threshold))
		below := make([]float64, f.design.rows())
		for _, i := range labeled {
			below[i] = target.value(f.y[i])
		}
		t := f.outcomeTask(roleNameOutcome, 0, below, true)
		if t.report.At = &at; f.Settings.OutcomeModel == catalog.Auto && t.library != nil {
			position, _ := slices.BinarySearch(ranks.values, target.Threshold)
			threshold := (ranks.scores[position] + ranks.scores[position+1]) / 2
			t.outside = func(repeat, fold int) models.Model {
				return AtMost{f.results[location].Models[repeat][fold], threshold, scale}
			}
		}
		tasks, f.fit.Targets = append(tasks, t), append(f.fit.Targets, target)
		curve.Naive = append(curve.Naive, Estimate{Name: nameQuantile, Method: LabeledMean, At: &at, Estimate: finite(naive.inverse(at))})
	}
	f.fit.Curve = curve
	if _, err = f.crossFit(ctx, tasks); err == nil {
		f.report(slices.Concat(f.results[location+1:], f.results[:location]))
	}
	return err
}

// steps is the labeled rows' weighted distribution function.
func (r *ranking) steps(weights []float64) []float64 {
	heights := make([]float64, len(r.values))
	for k, at := range r.of {
		heights[at] += weights[k]
	}
	var below float64
	total := vec.Sum(weights)
	for at, weight := range heights {
		below += weight
		heights[at] = below / total
	}
	return heights
}

// addModelled adds, at each score, the modelled chance of being at most that
// score over all rows, less the same over the weighted labeled rows.
func (f *fitter) addModelled(heights, scores, predicted, weights []float64, scale float64) {
	const bins, furthest = 512, 12.0
	if f.data.Labeled == f.data.Rows && f.chance == nil {
		return
	}
	position := func(z float64) (bin int, rest float64) {
		whole, rest := math.Modf((max(-furthest, min(furthest, z)) + furthest) / (2 * furthest) * bins)
		return int(whole), rest
	}
	var excess, modelled [bins + 2]float64
	add := func(z, mass float64) {
		bin, rest := position(z)
		excess[bin] += mass * (1 - rest)
		excess[bin+1] += mass * rest
	}
	allMass, labeledMass := vec.Sum(f.mass), vec.Sum(weights)
	for i, z := range predicted {
		add(z, f.mass[i]/allMass)
	}
	for k, i := range f.labeled[0] {
		add(predicted[i], -weights[k]/labeledMass)
	}
	for from, mass := range excess {
		for to := 0; mass != 0 && to < len(modelled); to++ {
			modelled[to] += mass * distuv.UnitNormal.CDF(float64(to-from)*(2*furthest/bins)/scale)
		}
	}
	for at, z := range scores {
		bin, rest := position(z)
		heights[at] += modelled[bin]*(1-rest) + modelled[bin+1]*rest
	}
}

// quantiles inverts the corrected curve at each level, and at the ends of that
// level's interval (Woodruff, 1952).
func (c *combiner) quantiles(r *Result) {
	r.Comparisons = c.Curve.Naive
	var beyond []float64
	for t, target := range c.Targets {
		reported, _ := c.pooledMeans(&c.scopes[0], c.Settings.Method, t)
		q := reported[0]
		correction := q.value - c.Curve.height(target.Threshold)
		if !c.Whole && c.Data.FitRows < int(c.Data.Labeled) {
			q.variance += math.Abs(correction) / float64(c.Data.FitRows) // the curve's own error over that stretch
		}
		e := Estimate{Name: nameQuantile, Method: c.Settings.Method, At: &target.At, Estimate: finite(c.Curve.inverse(target.At - correction))}
		if variance := cmp.Or(q.variance, target.At*(1-target.At)/c.scopes[0].effectiveLabels(0)); finite(variance) != nil {
			critical := critical(c.Settings.Level, q.df)
			below, above := target.At-critical*math.Sqrt(variance), target.At+critical*math.Sqrt(variance)
			low, high := c.Curve.inverse(below-correction), c.Curve.inverse(above-correction)
			e.StdError, e.CILow, e.CIHigh, e.Level, e.DF = finite((high-low)/(2*critical)), &low, &high, c.Settings.Level, finite(q.df)
			if low < c.Curve.Least || high > c.Curve.Greatest || below <= 0 || above >= 1 {
				beyond = append(beyond, target.At)
			}
		}
		r.Estimates = append(r.Estimates, e)
	}
	for _, at := range beyond {
		r.Warnings = append(r.Warnings, warning(codeExtrapolation, "the interval of the %s quantile runs past the labeled outcomes (%.4g to %.4g), so its outer end is a guess; "+
			"ask for a quantile nearer 0.5, or label more rows", table.FormatNumber(at), c.Curve.Least, c.Curve.Greatest))
	}
}
