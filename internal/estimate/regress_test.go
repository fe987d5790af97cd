package estimate_test

import (
	"math"
	"testing"
)

// The outcome is curved and has no noise, so the model's own error is much of the variance.
func TestACoefficientHasTheVarianceOfTheSameMean(t *testing.T) {
	d := newDice(3)
	part := build("y x1 x2 g", 4000, func(int) []any {
		x1, x2 := d.normal(), d.normal()
		return []any{d.label(math.Exp(x1)*math.Sin(x2)+math.Abs(x1), 1.3*x1-3), x1, x2, []string{"a", "b"}[d.IntN(2)]}
	})
	intercept := run(t, regress, settings{Outcome: "y", On: []string{"g"}, Repeats: 1}, part).Estimates[0]
	group := run(t, mean, settings{Outcome: "y", By: "g", Repeats: 1}, part).Estimates[1]
	near(t, "the ratio of the standard errors", *intercept.StdError / *group.StdError, 1, 0.1)
}
