package metrics

import (
	"fmt"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// The predicted classes.
const (
	positive = iota
	negative
)

var classes = [2]string{positive: "positive", negative: "negative"}

// classOf is the predicted class of row i.
func (e Equation) classOf(rows *dataset.Rows, i int) int {
	if e.predictsEvent(rows, i) {
		return positive
	}
	return negative
}

// checkClasses refuses a table that gives no metric. Each needs labels among the rows that are predicted positive.
func (e Equation) checkClasses(f *estimator.Fitter) error {
	var rows, labels [2]int
	for i := range f.Len() {
		rows[e.classOf(f.Rows, i)]++
		if f.IsLabeled(i) {
			labels[e.classOf(f.Rows, i)]++
		}
	}
	predicted := fault.Quote(Predicted.Of(&f.Settings))
	if rows[positive] > 0 && labels[positive] < 2 {
		return fmt.Errorf("%d of the rows that %s predicts to be positive have a label, so its errors there cannot be "+
			"seen, and every metric counts them; label some of those", labels[positive], predicted)
	}
	for c, class := range classes {
		if rows[c] == 0 {
			f.Warn(warning.NoEvents, "column %s predicts no row to be %s; check it, and any %s or %s",
				predicted, class, Threshold, option.Positive)
		}
	}
	return nil
}

// resting names the metrics that rest on each class.
var resting = [2]string{positive: "all five metrics", negative: "accuracy, recall, specificity and F1"}

// warnUnsupported says which metrics rest on a class whose labels are too few, or stand for little of it.
func warnUnsupported(dst *result.Result, s *estimand.Solver) {
	const listed = 5
	own := s.EntriesOf(s.Setup.Settings.Method, 0)[0].System.(system)
	for c, mean := range own.means {
		var none, few []string
		for _, domain := range s.Domains {
			t := s.Totals(0, domain)
			rows, _ := domain.Size()
			tally := mean.Tally(t)
			labels := text.Count(int(tally.Labels), "label") + inGroup(domain)
			switch {
			case mean.Size(t).Value == 0 || domain.Labels(0) == float64(rows):
			case tally.Labels < 2:
				none = append(none, labels)
			case tally.Labels < spec.MinLabels:
				few = append(few, labels)
			case tally.Effective < spec.MinLabels/2:
				few = append(few, fmt.Sprintf("an effective sample size of %.2g%s", tally.Effective, inGroup(domain)))
			}
		}
		warn := func(seen []string, consequence string) {
			if seen == nil {
				return
			}
			if len(s.Domains) > 1 {
				consequence += " there"
			}
			if c == negative {
				consequence += "; precision needs only the rows predicted positive, and is not affected"
			}
			dst.Warnings = append(dst.Warnings, warning.FewLabels.New("the rows predicted %s have %s, so %s %s; label more "+
				"rows of that kind", classes[c], strings.Join(text.FirstOf(seen, listed), ", "), resting[c], consequence))
		}
		warn(none, "cannot be known")
		warn(few, "can be known only roughly")
	}
}

func inGroup(domain *parameter.Support) string {
	if domain.Group == "" {
		return ""
	}
	return " in group " + fault.Quote(domain.Label())
}
