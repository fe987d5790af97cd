package estimate_test

import (
	"math"
	"strings"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/table"
)

func TestALabeledOutcomeMeansWhatItsLabelsSay(t *testing.T) {
	part := designed(1, 1500)
	events := Values(part, "event")
	coded := With(part, "coded", func(i int) any { return 2 - events[i] })
	coded.Header[Position(coded, "coded")].ValueLabels = table.ValueLabels{1: "Yes", 2: "No", 9: "Refused"}
	ofOutcome := func(name string) settings { return Paper(settings{Outcome: name, Covariates: designedCovariates}) }
	got, want := Run(t, mean, ofOutcome("coded"), coded), Run(t, mean, ofOutcome("event"), part)
	if a, b := AsJSON(t, got.Estimates), AsJSON(t, want.Estimates); a != b {
		t.Errorf("the codes give %s, but 0 and 1 give %s", a, b)
	}
	row := 0
	for math.IsNaN(events[row]) {
		row++
	}
	_ = WantError(t, Ask(mean, ofOutcome("coded"), WithCell(coded, "coded", row, 9)), "--missing-in coded=Refused")
}

func TestTextCodesMeanWhatTheirLabelsSay(t *testing.T) {
	part := designed(1, 1500)
	events := Values(part, "event")
	coded := With(part, "coded", func(i int) any {
		if math.IsNaN(events[i]) {
			return events[i]
		}
		return []string{"B", "A"}[int(events[i])]
	})
	coded.Header[Position(coded, "coded")].TextLabels = table.TextLabels{"A": "Yes", "B": "No"}
	want := Run(t, mean, Paper(settings{Outcome: "event", Covariates: designedCovariates}), part)
	for _, positive := range []string{"", "Yes", "A"} {
		got := Run(t, mean, Paper(settings{Outcome: "coded", Positive: positive, Covariates: designedCovariates}), coded)
		if a, b := AsJSON(t, got.Estimates), AsJSON(t, want.Estimates); a != b {
			t.Errorf("with the event %q the codes give %s, but 0 and 1 give %s", positive, a, b)
		}
	}
}

func TestNoAnswerAmidAScaleIsSaid(t *testing.T) {
	part := designed(1, 1500)
	y := Values(part, "y")
	rated := With(part, "rating", func(i int) any { return 0*y[i] + float64(1+i%3) })
	rated.Header[Position(rated, "rating")].ValueLabels = table.ValueLabels{1: "Bad", 2: "Don't know", 3: "Good"}
	got := Run(t, mean, Paper(settings{Outcome: "rating", Covariates: designedCovariates}), rated)
	if said := AsJSON(t, got.Warnings); !strings.Contains(said, "averaged as a point of the scale") {
		t.Errorf("the warnings are %s", said)
	}
}
