// Package metrics estimates how well a classifier does. Each metric is a ratio of sums over the
// cells of the confusion table, which follow from the mean outcome in each predicted class.
package metrics

import (
	"context"
	"encoding/gob"
	"fmt"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/spec/option"
)

func init() { gob.RegisterName("metrics", Equation{}) }

// A metric weighs the true and false positives, and the false and true negatives, in that order.
type metric struct {
	name         string
	above, below []float64
}

var metrics = []metric{
	{"accuracy", []float64{1, 0, 0, 1}, []float64{1, 1, 1, 1}},
	{"precision", []float64{1, 0, 0, 0}, []float64{1, 1, 0, 0}},
	{"recall", []float64{1, 0, 0, 0}, []float64{1, 0, 1, 0}},
	{"specificity", []float64{0, 0, 0, 1}, []float64{0, 1, 0, 1}},
	{"f1", []float64{2, 0, 0, 0}, []float64{2, 1, 1, 0}},
}

// Equation needs no pilot.
type Equation struct {
	// TrueIsEvent says that the predictions are true or false, while the outcome's event has another name.
	TrueIsEvent bool
	// OwnSizes says that each predicted class has an effective sample size of its own.
	OwnSizes bool
}

func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	if !f.Data.Binary {
		return nil, fmt.Errorf("the outcome %s is not 0 or 1, so it cannot be a classifier's truth; name its event with %s",
			fault.Quote(f.Settings.Outcome), option.Positive)
	}
	trueIsEvent, err := matchSpelling(f)
	if err != nil {
		return nil, err
	}
	e := Equation{TrueIsEvent: trueIsEvent, OwnSizes: true}
	if err := e.checkClasses(f); err != nil {
		return nil, err
	}
	return e, f.FitOutcome(ctx)
}

// Question implements estimand.Equation.
func (e Equation) Question(s *estimator.Setup) result.Question {
	q := result.Question{
		Title: "How well {predicted} predicts {outcome}", Target: "how well {predicted} predicts {outcome} in the population",
		Subject: "the accuracy of {predicted}", Axis: "Proportion", Proportions: true, Addition: "a classifier's metrics",
		Partial: true,
		Procedure: "The metrics follow from the proportion with the outcome in each predicted class, and their " +
			"intervals from those of the two proportions (Newcombe, 2011).",
		Quantities: map[string]string{
			"accuracy": "Accuracy", "precision": "Precision", "recall": "Recall", "specificity": "Specificity", "f1": "F1",
		},
	}
	if threshold := Threshold.Of(&s.Settings); threshold != "" {
		q.Reading = "A score of at least " + string(threshold) + " counted as a positive prediction."
	} else if e.TrueIsEvent {
		q.Reading = "A prediction of 1 or true counted as positive."
	}
	return q
}

// Systems implements estimand.Equation.
func (Equation) Systems(*estimator.Setup, estimator.Purpose) int { return 1 }

// System implements estimand.Equation.
func (e Equation) System(_ int, columns *parameter.Columns) estimand.System {
	s := system{columns: columns}
	for c, class := range classes {
		s.means[c] = columns.NewMeanWithin("predicted "+class, 0, 0, func(p *estimator.Predictions) []float64 {
			inside := p.Vector()
			for i := range inside {
				inside[i] = num.Indicator[float64](e.classOf(p.Rows, i) == c)
			}
			return inside
		})
		if e.OwnSizes {
			s.means[c].MeasureOwnSize("predicted " + class)
		}
	}
	return s
}

// Report implements estimand.Equation.
func (Equation) Report(dst *result.Result, s *estimand.Solver) {
	s.ReportAll(dst, len(metrics))
	warnUnsupported(dst, s)
	s.WarnUnequalItems(dst)
}

type system struct {
	columns *parameter.Columns
	means   [2]*parameter.Mean // by predicted class
}

func (s system) Score(dst survey.Values, p *estimator.Predictions) {
	for _, mean := range s.means {
		mean.Score(dst, p)
	}
}

// Solve takes each metric as a function of the two classes' means, and of the positives' share.
func (s system) Solve(t parameter.Totals) (parameters []inference.Parameter) {
	positives, negatives := s.means[0].Size(t), s.means[1].Size(t)
	size := positives.Value + negatives.Value
	share := inference.Function{
		Value: positives.Value / size, Slopes: []float64{negatives.Value / size / size, -positives.Value / size / size},
	}.Apply(t, "", positives, negatives)
	operands := []inference.Parameter{s.means[0].Solve("", t), s.means[1].Solve("", t), share}
	for _, m := range metrics {
		parameters = append(parameters, m.solve(t, operands, s.columns.Corrected()))
	}
	return parameters
}

// at returns the metric and its slopes, for the classes' means a and b and the positives' share.
func (m metric) at(a, b, share float64) (value float64, slopes []float64) {
	cells := []float64{share * a, share * (1 - a), (1 - share) * b, (1 - share) * (1 - b)}
	below := vec.Dot(m.below, cells)
	value = vec.Dot(m.above, cells) / below
	for _, change := range [][]float64{{share, -share, 0, 0}, {0, 0, 1 - share, share - 1}, {a, 1 - a, -b, b - 1}} {
		slopes = append(slopes, (vec.Dot(m.above, change)-value*vec.Dot(m.below, change))/below)
	}
	return value, slopes
}

func (m metric) solve(t parameter.Totals, all []inference.Parameter, curved bool) inference.Parameter {
	operands := append([]inference.Parameter{}, all...)
	// A class without rows, or one that the metric does not count, needs no labels.
	for c, weight := range []float64{all[2].Value, 1 - all[2].Value} {
		if weight == 0 || m.below[2*c]+m.below[2*c+1] == 0 {
			operands[c] = inference.Zero(t.NewGradient())
		}
	}
	f := inference.Function{Most: 1}
	f.Value, f.Slopes = m.at(operands[0].Value, operands[1].Value, operands[2].Value)
	if curved {
		f.At = func(v []float64) float64 {
			value, _ := m.at(v[0], v[1], min(1, max(0, v[2])))
			return value
		}
	}
	return f.Apply(t, m.name, operands...)
}
