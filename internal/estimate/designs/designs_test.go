package designs

import (
	"math"
	"testing"

	"drss/internal/estimate/design"
	"drss/internal/spec"
)

func TestSeparateSamplesJoinTheirDegreesOfFreedom(t *testing.T) {
	frame, labels := design.Part{Variance: 1, DF: 10}, design.Part{Variance: 3, DF: 30}
	if got := Of(&spec.Settings{}).JoinDF(frame, labels); got != 10 {
		t.Errorf("one sample has %v degrees of freedom, want 10", got)
	}
	if got := Of(&spec.Settings{Reference: "r.csv"}).JoinDF(frame, labels); math.Abs(got-16/(0.1+0.3)) > 1e-12 {
		t.Errorf("two samples have %v degrees of freedom, want Satterthwaite's 40", got)
	}
}

func TestAVolunteerStandsForItselfOnlyInAPopulationOfKnownSize(t *testing.T) {
	volunteer := design.Label{Propensity: 0.25}
	for fpc, want := range map[string]float64{"": 1, "size": 0.75} {
		if got := Of(&spec.Settings{Reference: "r.csv", FPC: fpc}).UnlabeledShare(volunteer); got != want {
			t.Errorf("with the column of sizes %q, the share is %v, want %v", fpc, got, want)
		}
	}
}
