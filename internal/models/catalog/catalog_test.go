package catalog

import (
	"strings"
	"testing"

	"drss/internal/base/fault"
	"drss/internal/models"
	"drss/internal/models/linear"
	"drss/internal/models/trees"
)

func TestOptionsReachTheLearner(t *testing.T) {
	for _, c := range []struct {
		text, standard string
		want           models.Learner
	}{
		{"auto", "auto", nil},
		{" Poly ", "poly", linear.Plain{Degree: 2}},
		{"poly:degree=3.0,", "poly:degree=3", linear.Plain{Degree: 3}},
		{"poly-lasso:penalty=1e-2", "poly-lasso:penalty=0.01", linear.Lasso{Degree: 2, Penalty: 0.01}},
		{"forest:trees=200, min-leaf=5", "forest:min-leaf=5,trees=200", trees.Forest{Trees: 200, MinLeaf: 5}},
		{"boost:trees=200,depth=4,rate=0.05", "boost:depth=4,rate=0.05,trees=200", trees.Boost{Trees: 200, Depth: 4, Rate: 0.05}},
	} {
		for _, text := range []string{c.text, c.standard} {
			if got, err := Parse(Outcome, text); err != nil || got.Text != c.standard || got.Learner != c.want {
				t.Errorf("%q gives %+v (%v), want %q and %+v", text, got, err, c.standard, c.want)
			}
		}
	}
}

func TestWrongChoicesSayWhatIsRight(t *testing.T) {
	for text, want := range map[string]string{
		"linear":                 "choose from auto, constant, logistic",
		"logistic:degree=2":      "has no options",
		"forest:tree=5":          `did you mean "trees"`,
		"forest:trees":           "whole number above 0",
		"forest:trees=2.5":       "whole number above 0",
		"forest:trees=5,trees=6": "given twice",
		"boost:rate=0":           "above 0 and at most 1",
		"boost:rate=NaN":         "above 0 and at most 1",
	} {
		if _, err := Parse(Propensity, text); !fault.IsUsage(err) || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "--propensity-model") {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestEveryOptionHasAnEffect(t *testing.T) {
	for _, e := range entries {
		role := e.roles & -e.roles
		for _, option := range e.options {
			if got, err := Parse(role, e.name+":"+option+"=1"); err != nil || got.Learner == e.build(nil) {
				t.Errorf("%s:%s=1 gives %+v (%v)", e.name, option, got, err)
			}
		}
	}
}
