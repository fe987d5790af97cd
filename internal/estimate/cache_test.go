package estimate_test

import (
	"testing"

	"drss/internal/estimate"
	. "drss/internal/estimate/estimatetest"
)

func TestACacheChangesNoResult(t *testing.T) {
	part := With(Selective(1, 600, -1), "w", func(i int) any { return 1 + i%3 })
	cache := estimate.Cache{}
	for _, s := range []settings{
		{}, {Method: "drss"}, {OutcomeModel: "ridge"}, {Seed: 2}, {Covariates: []string{"x1"}}, {Weights: "w"}, {Folds: 3},
	} {
		in := Ask(mean, Quick(s), part)
		want := Answer(t, in, nil)
		in.Cache = cache
		SameBits(t, "with a cache", Answer(t, in, nil), want)
	}
	if len(cache) != 5 {
		t.Errorf("the cache holds %d samples, want 5: the method and the learners share one", len(cache))
	}
}
