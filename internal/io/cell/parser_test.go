package cell

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"drss/internal/table"
)

// show reads one cell, and writes a word in quotes and a gap as NaN.
func show(p *Parser, text string, mark Mark, asText bool) string {
	var c table.Column
	c.Reset(1)
	p.Set(&c, 0, []byte(text), mark, asText)
	if word := c.Word(0); word != "" {
		return fmt.Sprintf("%q", word)
	}
	return fmt.Sprint(c.Values[0])
}

func TestSpellingsOfNumbers(t *testing.T) {
	dollars, percent := Point.withUnit('$'), Point.withUnit('%')
	p := NewParser(Options{})
	for _, c := range []struct {
		mark  Mark
		want  float64
		texts []string
	}{
		{Point, 1234.5, []string{"1234.5", "+1234.5", "1,234.5", "1 234.5", "1'234.50", "1’234.5", "1.2345E3", "１２３４．５", "\u00a01234.5\x00"}},
		{Comma, 1234.5, []string{"1234,5", "1.234,5", "1\u00a0234,5", "1\u202f234,5", "1,2345e+03"}},
		{Unknown, 1234.5, []string{"1234,5", "1234.5", "1.234,5", "1,234.5"}},
		{Unknown, 1234567, []string{"1,234,567", "1.234.567", "12,34,567", "1 234 567"}},
		{Point, -12, []string{"-12", "−12", "–12", "(12)", "12-", "-12.", "- 12"}},
		{dollars, -12, []string{"-$12", "$-12", "($12.00)", "$(12)", "-12 $", "-12"}},
		{Comma.withUnit('€'), 0.5, []string{"0,50 €", "€,5"}},
		{Point.withUnit(firstNamedCurrency + 7), 12, []string{"R$12", "R$ 12"}},
		{Point.withUnit(firstNamedCurrency + 11), 1200, []string{"CHF 1'200", "1200\u00a0CHF"}},
		{percent, 0.125, []string{"12.5%", "12.5 %", "%12.5", "1.25e1%"}},
		{percent, 0.011, []string{"1.1%"}}, // 1.1/100 is one bit away
		{percent, 0, []string{"0", "0%"}},
		{Point, math.Inf(1), []string{"Inf", "+infinity", "1e999", "∞"}},
		{Comma, math.Inf(-1), []string{"-Inf", "-Infinity"}},
		{Point, math.NaN(), []string{"", "  ", "NA", "n/a", "#N/A", "nan", "Null", ".", `\N`}},
	} {
		for _, text := range c.texts {
			if got := show(p, text, c.mark, false); got != fmt.Sprint(c.want) {
				t.Errorf("%q is %s, want %v", text, got, c.want)
			}
		}
	}
}

func TestWords(t *testing.T) {
	p := NewParser(Options{})
	for mark, texts := range map[Mark][]string{
		Point: {"0x1p3", "1_000", "12 kg", "#DIV/0!", "#VALUE!", "1,5", "0,123", "1,23,4", "1,234 567", "1.2.3", "-", "--1", "-1-",
			"(-1)", "()", "1e", "e5", "2024-01-31", "1-2", "12%", "$12", "EUR1", "None", "<5", "1.5,000"},
		Comma:               {"1.5", "31.01.2024"},
		Unknown:             {"1,234", "1.234"},
		Point.withUnit('%'): {"12", "$12", "%"},
		Point.withUnit('$'): {"€12", "R$12", "12%", "$$12"},
	} {
		for _, text := range texts {
			if got := show(p, text, mark, false); got != fmt.Sprintf("%q", text) {
				t.Errorf("%q is %s, want a word", text, got)
			}
		}
	}
	if got := show(p, "Ko\u0308ln", Point, false); got != `"Köln"` {
		t.Errorf("a decomposed accent gives %s", got)
	}
	if got := show(p, " 007 ", Point, true); got != `"007"` {
		t.Errorf("a key gives %s", got)
	}
}

func TestGivenMissingMarks(t *testing.T) {
	p := NewParser(Options{Missing: []string{"-999", "Refused"}})
	for _, text := range []string{"-999", "-999.0", "-9.99e2", "REFUSED", "NA"} {
		for _, asText := range []bool{false, true} {
			if got := show(p, text, Point, asText); got != "NaN" {
				t.Errorf("%q is %s, want a gap", text, got)
			}
		}
	}
	if !p.IsMissingNumber(-999) || p.IsMissingNumber(999) {
		t.Error("only -999 is missing")
	}
}

func TestKnownCellsDoNotAllocate(t *testing.T) {
	p := NewParser(Options{})
	var c table.Column
	c.Reset(1)
	for _, text := range []string{"north", "NA", "1.5", "1,234.5", "1e-7", "12 kg"} {
		cell := []byte(text)
		if n := testing.AllocsPerRun(10, func() { p.Set(&c, 0, cell, Point, false) }); n > 0 {
			t.Errorf("%q allocates %v times", text, n)
		}
	}
}

func TestWordTableIsBounded(t *testing.T) {
	p := NewParser(Options{})
	for i := range maxWords + 10 {
		p.intern(fmt.Appendf(nil, "key%d", i))
	}
	if len(p.words) != 10 {
		t.Errorf("the table holds %d words", len(p.words))
	}
}

func TestMarkDetector(t *testing.T) {
	for _, c := range []struct {
		name, own, other, decimal string
		fallback                  Mark
		cautious                  bool
		want                      Mark // Unknown stands for the error
	}{
		{name: "own evidence wins", own: "1.234 2,5", other: "0.5", fallback: Point, want: Comma},
		{name: "the file's evidence", own: "1.234", other: "0,5", fallback: Unknown, want: Comma},
		{name: "text is no evidence", own: "1.234", other: "1,2 a b", fallback: Point, want: Point},
		{name: "fallback", own: "1,234", other: "7", fallback: Point, want: Point},
		{name: "flag", own: "1.234 0.5", decimal: ",", fallback: Point, want: Comma},
		{name: "no evidence", own: "1.234", fallback: Unknown},
		{name: "weak evidence for thousands", own: "1.234", other: "1,2", fallback: Point},
		{name: "cautious about thousands", own: "1.234", fallback: Comma, cautious: true},
		{name: "cautious about decimals", own: "1,234", fallback: Comma, cautious: true, want: Comma},
		{name: "percent", own: "0 5% 7%", fallback: Point, want: Point.withUnit('%')},
		{name: "currency after bare numbers", own: "5 $7 €9", fallback: Point, want: Point.withUnit('$')},
	} {
		d := NewMarkDetector(Options{Decimal: c.decimal})
		d.Cautious = c.cautious
		for column, texts := range []string{c.own, c.other} {
			for i, text := range strings.Fields(texts) {
				d.Add(column, int64(i+2), []byte(text))
			}
		}
		got, err := d.Mark(0, c.fallback, "f.csv", "x")
		if got != c.want || (err != nil) != (c.want == Unknown) {
			t.Errorf("%s: got %v, %v; want %v", c.name, got, err, c.want)
		}
		const message = `f.csv, line 2, column "x": "1.234" is 1.234 with a decimal point and 1234 with a decimal comma; say which with --decimal`
		if err != nil && !strings.HasPrefix(err.Error(), message) {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}
