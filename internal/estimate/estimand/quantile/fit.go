package quantile

import (
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec"
)

func init() { gob.RegisterName("at-most", AtMost{}) }

// AtMost turns a model of a normal score into one of the probability that the score is
// at most Threshold, given normal errors with the standard deviation Scale.
type AtMost struct {
	Location         models.Model
	Threshold, Scale float64
	// Rows that have one of the sorted Keys in the Feature take its entry of Thresholds instead.
	Feature          int
	Keys, Thresholds []float64
}

// Predict implements models.Model.
func (m AtMost) Predict(x *models.Frame, dst []float64) {
	const furthest = 6
	m.Location.Predict(x, dst)
	for i, location := range dst {
		dst[i] = models.Logit(distuv.UnitNormal.CDF(num.Clamp((m.threshold(x, i)-location)/m.Scale, -furthest, furthest)))
	}
}

func (m AtMost) threshold(x *models.Frame, i int) float64 {
	if m.Keys == nil {
		return m.Threshold
	}
	if at, found := slices.BinarySearch(m.Keys, keyOf(x.Features[m.Feature], i)); found {
		return m.Thresholds[at]
	}
	return m.Threshold
}

func keyOf(feature models.Feature, i int) float64 {
	if feature.Levels > 0 {
		return float64(feature.Codes[i])
	}
	return feature.Values[i]
}

// byGroup gives each subgroup its own threshold, if a covariate tells the subgroups apart.
func (m *AtMost) byGroup(f *estimator.Fitter, grouping int, threshold func(group int32) float64) {
	m.Feature = slices.Index(f.Covariates.ColumnNames(), cmp.Or(f.Coding.AllGroupings()[grouping].By, f.Settings.By))
	if m.Feature < 0 {
		return
	}
	groups := map[float64]int32{}
	for i, group := range f.Groupings[grouping] {
		groups[keyOf(f.Covariates.X.Features[m.Feature], i)] = group
	}
	m.Keys = slices.Sorted(maps.Keys(groups))
	for _, key := range m.Keys {
		m.Thresholds = append(m.Thresholds, threshold(groups[key]))
	}
}

// fit takes two steps. A model of the outcome's normal scores gives the pilots, and then
// the probability of an outcome at most each pilot is fitted (Kallus, Mao and Uehara, 2024).
func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	if f.Data.Binary {
		return nil, fmt.Errorf("the outcome %s is 0 or 1, so its quantiles say nothing; use drss mean for its proportion",
			fault.Quote(f.Outcome.Name))
	}
	f.ShareSplits = false // each split's location model is a candidate in that split
	arms, scores := make([]location, len(f.Labeled)), make([]float64, f.Len())
	var tasks []*crossfit.Task
	for arm, labeled := range f.Labeled {
		arms[arm].ranking = rank(models.Gather(f.Y, labeled))
		for k, i := range labeled {
			scores[i] = arms[arm].scores[arms[arm].of[k]]
		}
		tasks = append(tasks, f.OutcomeTask("location", arm, f.Settings.OutcomeModel, scores, false))
	}
	first, err := f.Train(ctx, tasks...)
	if err != nil {
		return nil, err
	}
	for arm, labeled := range f.Labeled {
		own := &arms[arm]
		own.arm, own.predicted = arm, f.Predictions(estimator.Pooled).Link(first+arm, estimator.Pooled)
		var squares float64
		for _, i := range labeled {
			squares += num.Square(scores[i] - own.predicted[i])
		}
		own.scale = max(math.Sqrt(squares/float64(len(labeled))), f.Tuning.MinLocationScale)
		own.partial = f.Data.Arms[arm].Labeled < f.Data.Rows
		if own.partial {
			own.extend()
		}
	}
	e := newEquation(f, arms)
	targets, levels := e.targets(f.Setup), len(At.Of(&f.Settings))
	return e, f.FitTargets(ctx, targets, func(target int, task *crossfit.Task) {
		own := &arms[task.Arm]
		candidate := AtMost{Threshold: own.cut(targets[target%levels].Thresholds[task.Arm]), Scale: own.scale}
		if thresholds := targets[target].GroupThresholds; thresholds != nil {
			candidate.byGroup(f, targets[target].Grouping, func(group int32) float64 {
				return own.cut(thresholds[group][task.Arm])
			})
		}
		task.Offer("location model", func(repeat, fold int) models.Model {
			model := candidate
			model.Location = f.Fitted[first+task.Arm].Models[repeat][fold]
			return model
		})
	})
}

// A location model of an arm predicts the normal scores of its ranks, with errors of this scale.
type location struct {
	ranking
	arm       int
	predicted []float64 // for each sampled row
	scale     float64
	// partial says that some rows have no label in the arm.
	partial bool
}

// newEquation gives each arm a distribution function over all rows, and in each subgroup that has the labels.
func newEquation(f *estimator.Fitter, arms []location) Equation {
	const groupGrid = 200 // the values that a subgroup has beside its labels, where a model fills in
	ofArms := func(own func(l *location) Equation) Equation {
		e := own(&arms[0])
		for arm := range arms[1:] {
			e.Others = append(e.Others, own(&arms[1+arm]))
		}
		return e
	}
	e := ofArms(func(l *location) Equation {
		return l.equation(f, &l.ranking, f.Labeled[l.arm], l.predicted, f.Population)
	})
	enough := estimand.GroupsWithLabels(f, spec.MinLabels)
	e.Groups = make([]Equation, len(enough))
	for g, rows := range estimand.GroupRows(f) {
		if !enough[g] {
			continue
		}
		e.Groups[g] = ofArms(func(l *location) Equation {
			var labels []int32 // places among the arm's
			for _, i := range rows {
				if k, labeled := slices.BinarySearch(f.Labeled[l.arm], i); labeled {
					labels = append(labels, int32(k))
				}
			}
			own := l.within(labels, groupGrid*num.Indicator[int](l.partial))
			return l.equation(f, &own, models.Gather(f.Labeled[l.arm], labels), models.Gather(l.predicted, rows),
				models.Gather(f.Population, rows))
		})
	}
	return e
}

// equation is that of the arm in one domain. It takes the domain's labeled rows with their ranking, and
// the prediction and the weight of each of its rows.
func (l *location) equation(f *estimator.Fitter, r *ranking, labeled []int32,
	predicted, population []float64) Equation {
	p, weights := f.Predictions(estimator.Pooled), make([]float64, len(labeled))
	var unsampled float64 // the variance of the labels' total weight, from sampling them
	for k, i := range labeled {
		weights[k] = f.TotalWeight[i] * p.IPWeight(l.arm, i)
		unsampled += num.Square(weights[k]) * (1 - 1/f.SubsampleWeight[i])
	}
	c := CDF{Values: r.values, Heights: r.steps(weights), Complete: unsampled == 0}
	c.Least, c.Greatest = num.Extremes(models.Gather(f.Y, labeled))
	if !c.Complete {
		c.Sampled = num.Square(vec.Sum(weights)) / unsampled
	}
	if l.partial {
		c.augment(modelledHeights(r.cuts, predicted, population, l.scale),
			modelledHeights(r.cuts, models.Gather(l.predicted, labeled), weights, l.scale))
	}
	e, naive := Equation{CDF: c}, CDF{Values: r.values, Heights: r.steps(models.Gather(f.TotalWeight, labeled))}
	for _, at := range At.Of(&f.Settings) {
		e.Naive = append(e.Naive, naive.inverse(at))
	}
	return e
}

// targets has one for each level and then, for each grouping, one for each level within its subgroups.
// A subgroup
// without an estimate takes the pilots of all rows.
func (e *Equation) targets(s *estimator.Setup) (targets []estimator.Target) {
	pilots := func(arms []*Equation, at float64) (pilots []float64) {
		for _, own := range arms {
			pilots = append(pilots, own.CDF.pilot(own.CDF.inverse(at)))
		}
		return pilots
	}
	levels := At.Of(&s.Settings)
	for _, at := range levels {
		targets = append(targets, estimator.Target{At: at, Thresholds: pilots(e.arms(), at), Binary: true})
	}
	if len(e.Groups) == 0 {
		return targets
	}
	for k, grouping := range s.Coding.AllGroupings() {
		for _, at := range levels {
			within := estimator.Target{Name: "by " + cmp.Or(grouping.By, s.Settings.By), At: at, Grouping: k, Binary: true}
			for g := range e.Groups {
				arms := e.Groups[g].arms()
				if arms == nil {
					arms = e.arms()
				}
				within.GroupThresholds = append(within.GroupThresholds, pilots(arms, at))
			}
			targets = append(targets, within)
		}
	}
	return targets
}
