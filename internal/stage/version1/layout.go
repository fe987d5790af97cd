package version1

import (
	"fmt"
	"slices"

	"drss/internal/estimate/estimator"
	"drss/internal/spec"
)

// A tally is a run of stored sums, under the present names of its set and columns. The
// products of the first few are stored too.
type tally struct {
	set     string
	columns []string
	crossed int
}

func (t *tally) add(of string, names ...string) {
	for _, name := range names {
		t.columns = append(t.columns, name+of)
	}
}

// tallies lists the stored sums in order.
func (f *Fit) tallies() []tally {
	support := tally{set: "support", columns: []string{"weight", "clipped"}}
	for arm := range f.Coding.Arms.Keys {
		support.add(fmt.Sprint(", arm ", arm), "labels", "events", "labeled weight", "population", "reachable",
			"unreachable", "inverse propensity", "propensity", "squared error", "label weight", "squared label weight")
	}
	list, repeats := []tally{support}, len(f.Folding.Kept)
	for _, method := range f.methods() {
		for target := range f.Targets {
			if method == spec.Calibrated || method == spec.LabeledMean {
				list = append(list, f.tally(estimator.Purpose{Method: method, Repeat: estimator.Pooled}, target))
				continue
			}
			for repeat := range repeats {
				list = append(list, f.tally(estimator.Purpose{Method: method, Repeat: repeat}, target))
			}
		}
	}
	if f.Settings.Method == spec.Calibrated && f.Regression == nil && repeats > 1 {
		for repeat := range repeats {
			list = append(list, f.tally(estimator.Purpose{Method: spec.Calibrated, Repeat: repeat, Aside: true}, 0))
		}
	}
	return list
}

func (f *Fit) methods() []string {
	methods := []string{f.Settings.Method}
	for _, method := range append([]string{spec.LabeledMean}, spec.Methods...) {
		naive := method == spec.LabeledMean && f.Regression == nil && f.Curve == nil
		if (naive || f.Settings.Compare) && !slices.Contains(methods, method) {
			methods = append(methods, method)
		}
	}
	return methods
}

func (f *Fit) tally(purpose estimator.Purpose, target int) tally {
	t := tally{set: fmt.Sprint(purpose, ", system ", target), columns: []string{"base"}}
	if f.Regression != nil {
		f.addCoefficients(&t)
		return t
	}
	of := func(arm int) string { return fmt.Sprintf(" of mean, target %d, arm %d", target, arm) }
	third, chosen := "adjusted residual", purpose.Method == f.Settings.Method
	if purpose.Method == spec.IPWNR {
		third = "labeled base"
	}
	for arm := range f.Coding.Arms.Keys {
		t.add(of(arm), "direct", "weight", third)
	}
	if !purpose.Aside && chosen && f.Settings.Sensitivity && f.Settings.Treatment != "" {
		t.add("", "sigma squared", "nu squared", "plain nu squared")
	}
	if !purpose.Aside {
		t.crossed = len(t.columns)
	}
	for arm := range f.Coding.Arms.Keys {
		t.add(of(arm), "residual")
	}
	guarded := chosen && f.Settings.Interval == spec.Guarded || !chosen && purpose.Method == spec.Calibrated
	if !guarded || purpose.Aside {
		return t
	}
	for arm := range f.Coding.Arms.Keys {
		t.add(of(arm), "expected variance", "squared residual", "residual by weight", "squared weight")
	}
	return t
}

func (f *Fit) addCoefficients(t *tally) {
	terms := len(f.Regression.Terms)
	for _, name := range []string{"influence", "pull", "score"} {
		for j := range terms {
			t.add(fmt.Sprint(" of term ", j), name)
		}
	}
	t.crossed = 1 + terms
	if f.Settings.Cluster != "" {
		t.crossed += terms
	}
	for j := range terms {
		for k := range j + 1 {
			t.add(fmt.Sprintf(" of term %d and term %d", j, k), "product")
		}
	}
	for arm := range f.Coding.Arms.Keys {
		for j := range terms {
			t.add(fmt.Sprintf(" of term %d, target 0, arm %d", j, arm), "expected variance", "squared residual")
			t.add(fmt.Sprintf(" of term %d, arm %d", j, arm), "weight", "squared weight")
		}
	}
}
