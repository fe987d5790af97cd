package table

import (
	"strings"
	"testing"
)

func TestBandsAreLevels(t *testing.T) {
	numbers := strings.Repeat("0|1|2|3|", 200)
	for _, words := range []string{
		"1 - 10%", "4 or more", "4+", "<5", "≥ 4", "10–19", "5 to 9 years", "more than 3", "$5,000-$9,999", "(3,10]",
		"65 years and over", "many|many|many", "none|none|none|lots",
	} {
		if got, bad := censusOf(cellsOf(numbers + words)).Type(Hints{}); got.Kind != Category {
			t.Errorf("with %q the column is %v (%v)", words, got.Kind, bad)
		}
	}
	for _, cells := range []string{
		numbers + "1O", numbers + "many|many", numbers + "3 kg", counted(200, "", ".5") + "|<5|<5|<5",
		strings.Repeat(counted(20, "", "")+"|?|", 5),
	} {
		if got, bad := censusOf(cellsOf(cells)).Type(Hints{}); bad == nil {
			t.Errorf("…%q passes as %v", cells[len(cells)-20:], got.Kind)
		}
	}
}
