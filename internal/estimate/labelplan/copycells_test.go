package labelplan

import (
	"testing"

	"drss/internal/spec"
)

func TestNumbersKeepTheirSpellingWhereItReadsAlike(t *testing.T) {
	csv, typed := newCopyFormat(&spec.Settings{}, false), newCopyFormat(&spec.Settings{}, true)
	commas := newCopyFormat(&spec.Settings{Labels: "labels.csv", Decimal: ","}, false)
	for _, c := range []struct {
		format     copyFormat
		value      float64
		word, want string
	}{
		{csv, 7, "007", "007"}, {csv, 1.5, "1.50", "1.50"}, {csv, 0.1118, "11.18%", "11.18%"}, {csv, -0.05, "-5%", "-5%"},
		{csv, -1200.5, "($1,200.50)", "($1,200.50)"}, {csv, 1200, "$1,200", "$1,200"}, {typed, 1200, "$1,200", "$1200"},
		{csv, 0.1118, "11,18%", "11.18%"}, {csv, 1234.5, "1.234,50 €", "1234.50 €"}, {csv, 1234, "1.234 €", "1234 €"},
		{csv, 1.5, "1,5", ""}, {csv, 1500, "1.500", ""}, {csv, 1555123, "+1 555 123", ""},
		{commas, 1.5, "1,5", "1,5"}, {commas, 1.234, "1.234", ""},
	} {
		if got := c.format.newSpeller().spell(c.value, c.word); got != c.want {
			t.Errorf("%s, which is %v, is written as %q and not %q", c.word, c.value, got, c.want)
		}
	}
}
