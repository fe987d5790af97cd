// Package metrics estimates how well a classifier does. Each metric is a ratio of sums over the
// cells of the confusion table, which follow from the mean outcome in each predicted class.
package metrics

import (
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"strings"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/fault"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/text"
	"drss/internal/vec"
	"drss/internal/warning"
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

// The predicted classes.
var classes = [2]string{"positive", "negative"}

// Equation needs no pilot.
type Equation struct{}

func fit(ctx context.Context, f *estimator.Fitter) (estimand.Equation, error) {
	if !f.Data.Binary {
		return nil, fmt.Errorf("the outcome %s is not 0 or 1, so it cannot be a classifier's truth; name its event with %s",
			fault.Quote(f.Settings.Outcome), option.Positive)
	}
	var rows, labels [2]int
	for i, predicted := range predictedIn(f.Rows) {
		rows[1-int(predicted)]++
		if f.IsLabeled(i) {
			labels[1-int(predicted)]++
		}
	}
	for c, class := range classes {
		if rows[c] > 0 && labels[c] < 2 {
			return nil, fmt.Errorf("%d of the rows that %s predicts to be %s have a label, so its errors there cannot be "+
				"seen; label some of those", labels[c], fault.Quote(Predicted.Of(&f.Settings)), class)
		}
		if rows[c] == 0 {
			f.Warn(warning.NoEvents, "column %s predicts no row to be %s; check it, and any %s or %s",
				fault.Quote(Predicted.Of(&f.Settings)), class, Threshold, option.Positive)
		}
	}
	return Equation{}, f.FitOutcome(ctx)
}

// Question implements estimand.Equation.
func (Equation) Question(s *estimator.Setup) result.Question {
	q := result.Question{
		Title: "How well {predicted} predicts {outcome}", Target: "how well {predicted} predicts {outcome} in the population",
		Subject: "the accuracy of {predicted}", Axis: "Proportion", Proportions: true, Addition: "a classifier's metrics",
		Procedure: "The metrics follow from the proportion with the outcome in each predicted class, and their " +
			"intervals from those of the two proportions (Newcombe, 2011).",
		Quantities: map[string]string{
			"accuracy": "Accuracy", "precision": "Precision", "recall": "Recall", "specificity": "Specificity", "f1": "F1",
		},
	}
	if threshold := Threshold.Of(&s.Settings); threshold != "" {
		q.Reading = "A score of at least " + string(threshold) + " counted as a positive prediction."
	}
	return q
}

// Systems implements estimand.Equation.
func (Equation) Systems(*estimator.Setup, estimator.Purpose) int { return 1 }

// System implements estimand.Equation.
func (Equation) System(_ int, columns *estimator.Columns) estimand.System {
	s := system{columns: columns}
	for c, class := range classes {
		s.means[c] = columns.NewMeanWithin("predicted "+class, 0, 0, func(p *estimator.Predictions) []float64 {
			inside := p.Vector()
			vec.Rescale(inside, predictedIn(p.Rows), float64(c), float64(1-2*c))
			return inside
		})
	}
	return s
}

// Report implements estimand.Equation.
func (Equation) Report(dst *result.Result, s *estimand.Solver) {
	s.ReportAll(dst, len(metrics))
	const listed = 5
	var few []string
	own := s.EntriesOf(s.Setup.Settings.Method, 0)[0].System.(system)
	for _, domain := range s.Domains {
		for c, mean := range own.means {
			t := s.Totals(0, domain)
			rows, _ := domain.Size()
			labels := mean.Tally(t).Labels
			if labels < spec.MinLabels && mean.Size(t).Value > 0 && domain.Labels(0) < float64(rows) {
				few = append(few, fmt.Sprintf("%s predicted %s in %s", text.Count(int(labels), "labeled row"), classes[c],
					cmp.Or(groupName(domain), "all")))
			}
		}
	}
	if few != nil {
		dst.Warnings = append(dst.Warnings, warning.FewLabels.New("the metrics rest on %s; their intervals are wide, and "+
			"under 2 labels give none; label more rows of that kind", strings.Join(text.FirstOf(few, listed), ", ")))
	}
}

func groupName(domain *estimator.Support) string {
	if domain.Group == "" {
		return ""
	}
	return "group " + fault.Quote(domain.Group)
}

type system struct {
	columns *estimator.Columns
	means   [2]*estimator.Mean // by predicted class
}

func (s system) Score(dst survey.Values, p *estimator.Predictions) {
	for _, mean := range s.means {
		mean.Score(dst, p)
	}
}

// Solve takes each metric as a function of the two classes' means, and of the positives' share.
func (s system) Solve(t estimator.Totals) (parameters []inference.Parameter) {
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

func (m metric) solve(t estimator.Totals, all []inference.Parameter, curved bool) inference.Parameter {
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
