package estimate_test

import (
	"math"
	"testing"

	. "drss/internal/estimate/estimatetest"
)

func TestEachOfSeveralOutcomesIsAsAlone(t *testing.T) {
	part, s := designed(3, 1500), Quick(settings{Outcome: "y,event", Covariates: designedCovariates})
	both := Run(t, mean, s, part)
	for _, s.Outcome = range []string{"y", "event"} {
		alone := Run(t, mean, s, part).Estimates[0]
		Agree(t, Find(t, both.Estimates, "mean "+s.Outcome), *alone.Estimate, *alone.StdError, 0.2)
	}
}

func TestIndependentIntervalsHoldTogetherBySidak(t *testing.T) {
	part, s := Graded(), Quick(settings{Outcome: "y,size", Covariates: []string{"b"}, Simultaneous: true})
	joint := Run(t, mean, s, part).Estimates
	s.Simultaneous, s.Level = false, math.Sqrt(0.95)
	for i, e := range Run(t, mean, s, part).Estimates {
		Near(t, "the width for "+Key(e), Width(joint[i]), Width(e), 1e-9)
	}
}
