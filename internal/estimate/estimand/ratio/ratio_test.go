package ratio_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/warning"
)

func TestARatioIsCochrans(t *testing.T) {
	part := Graded()
	y, x := Values(part, "y"), Values(part, "size")
	want, residuals := stat.Mean(y, nil)/stat.Mean(x, nil), slices.Clone(y)
	for i := range residuals {
		residuals[i] -= want * x[i]
	}
	r := Run(t, "ratio", Quick(spec.Settings{Own: spec.Own{"over": "size"}, Covariates: []string{"b"}}), part)
	Agree(t, r.Estimates[0], want, StandardError(residuals)/stat.Mean(x, nil), 1e-6)
	Near(t, "the degrees of freedom", *r.Estimates[0].DF, float64(len(y)-1), 1e-6)
}

func TestARatioOverNearlyNothingIsWarnedOf(t *testing.T) {
	part := With(Graded(), "size", func(i int) any { return float64(i%5) - 1.99 })
	WantWarning(t, Run(t, "ratio", Quick(spec.Settings{Own: spec.Own{"over": "size"}, Covariates: []string{"b"}}), part), warning.UnstableRatio, `"size"`)
}
