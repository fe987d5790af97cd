package estimate_test

import (
	"math"
	"testing"

	"drss/internal/table"
)

func TestALabeledOutcomeMeansWhatItsLabelsSay(t *testing.T) {
	part := designed(1, 1500)
	events := values(part, "event")
	coded := with(part, "coded", func(i int) any { return 2 - events[i] })
	coded.Header[position(coded, "coded")].ValueLabels = table.ValueLabels{1: "Yes", 2: "No", 9: "Refused"}
	ofOutcome := func(name string) settings { return paper(settings{Outcome: name, Covariates: designedCovariates}) }
	got, want := run(t, mean, ofOutcome("coded"), coded), run(t, mean, ofOutcome("event"), part)
	if a, b := asJSON(t, got.Estimates), asJSON(t, want.Estimates); a != b {
		t.Errorf("the codes give %s, but 0 and 1 give %s", a, b)
	}
	row := 0
	for math.IsNaN(events[row]) {
		row++
	}
	_ = wantError(t, ask(mean, ofOutcome("coded"), withCell(coded, "coded", row, 9)), `--missing "Refused"`)
}
