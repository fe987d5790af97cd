package simulate

import (
	"math"
	"strings"
	"testing"

	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

// rehearse resamples 600 rows in which y = 2·dose + 1, with the doses 0 to 5.
func rehearse(t *testing.T, bias ...string) (*Design, error) {
	population := &table.InMemory{Title: "wards", Header: []table.Field{{Name: "y"}, {Name: "dose: a=b"}, {Name: "ward"}}, Columns: make([]table.Column, 3)}
	for c := range population.Columns {
		population.Columns[c].Reset(600)
	}
	for i := range 600 {
		population.Columns[0].Values[i], population.Columns[1].Values[i] = float64(2*(i%6)+1), float64(i%6)
		population.Columns[2].SetWord(i, []string{"ICU, east", "day"}[i/300])
	}
	return Resample(t.Context(), Rehearsal{Parts: []table.Part{population}, Settings: spec.Settings{Outcome: "y"}, Size: result.Size{N: 50_000, Rate: 0.1}, Bias: bias})
}

func TestARehearsalHidesLabelsAsStated(t *testing.T) {
	for _, bias := range [][]string{{"dose: a=b:-0.3", "ward=ICU, east:0.7"}, {"ward=ICU, east:0.7, dose: a=b:-0.3"}} {
		d, err := rehearse(t, bias...)
		if err != nil {
			t.Fatal(err)
		}
		if truth := d.Truth(spec.Settings{}); truth != 6 {
			t.Errorf("the truth is %g, want 6", truth)
		}
		b := new(block)
		d.table(b, 1, 0)
		var intercepts, labeled, tilt []float64
		for i, y := range b.columns[0].Values {
			dose, r := b.columns[1].Values[i], 0.0
			index := -0.3 * dose
			if b.columns[2].Word(i) != "day" {
				index += 0.7
			}
			if !math.IsNaN(y) {
				r = 1
				if y != 2*dose+1 {
					t.Fatalf("row %d mixes two rows", i)
				}
			}
			intercepts, labeled, tilt = append(intercepts, models.Logit(b.chance[i])-index), append(labeled, r), append(tilt, (r-b.chance[i])*index)
			if math.Abs(intercepts[i]-intercepts[0]) > 1e-9 {
				t.Fatalf("%q: row %d has the wrong chance", bias, i)
			}
		}
		checkMean(t, "the rate", labeled, 0.1)
		checkMean(t, "the mean of (R − π)·index", tilt, 0)
	}
}

func TestAWrongBiasIsRefused(t *testing.T) {
	for bias, want := range map[string]string{
		"ward": "COLUMN:SLOPE", "y:NaN": "COLUMN:SLOPE", "y:0,5": "COLUMN:SLOPE", "wart=day:1": `"ward"?`,
		"ward=night:1": "never has", "ward:1": "ward=LEVEL:STEP", "y:1e308": "one unit",
	} {
		if _, err := rehearse(t, bias); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", bias, err, want)
		}
	}
}
