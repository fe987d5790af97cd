package cell

import (
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var decimalSyntax = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// checkNumber holds both parsers to strconv on its decimal syntax, and the fast
// one to the full one on anything.
func checkNumber(t *testing.T, p *Parser, text string) {
	t.Helper()
	same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	if decimalSyntax.MatchString(text) && len(text) < 1000 {
		want, _ := strconv.ParseFloat(text, 64)
		for mark, spelled := range map[Mark]string{Point: text, Comma: strings.Replace(text, ".", ",", 1)} {
			if got, ok := parse([]byte(spelled), mark); !ok || !same(got.value, want) {
				t.Fatalf("%q is %v (%v), want %v", spelled, got.value, ok, want)
			}
		}
	}
	data := []byte(";" + text + strings.Repeat("-9", Slack))
	for _, mark := range []Mark{Point, Comma, Unknown} {
		want, ok := parse([]byte(text), mark)
		var got [1]float64
		if p.Decimals(got[:], data, []uint32{0, uint32(1 + len(text))}, 2, mark) == 1 && text != "" && (!ok || !same(got[0], want.value)) {
			t.Fatalf("%q is %v on the fast path, and else %v (%v)", text, got[0], want.value, ok)
		}
	}
}

func TestNumbersEqualStrconv(t *testing.T) {
	random, p := rand.New(rand.NewPCG(1, 2)), NewParser(Options{})
	for range 30_000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		at := random.IntN(len(digits) + 1)
		checkNumber(t, p, digits)
		checkNumber(t, p, "-"[:random.IntN(2)]+digits[:at]+"."+digits[at:])
	}
}

// Past 2^53, halfway cases and their neighbours show any double rounding.
func TestHalfwayCases(t *testing.T) {
	random, p := rand.New(rand.NewPCG(3, 4)), NewParser(Options{})
	for range 3000 {
		whole := strconv.FormatUint(1<<52+random.Uint64N(1<<52), 10)
		for _, fraction := range []string{".5", ".500", ".499", ".501"} {
			checkNumber(t, p, whole+fraction)
		}
	}
}

func TestDecimalsStopsAtOtherCells(t *testing.T) {
	data := []byte(",1.5,,-999,123456789.25,-0.25,NA,7,        ")
	var bounds []uint32
	for i, c := range data {
		if c == ',' {
			bounds = append(bounds, uint32(i))
		}
	}
	got := make([]float64, 7)
	n := NewParser(Options{Missing: []string{"-999"}}).Decimals(got, data, bounds, 1, Point)
	if n != 5 || got[0] != 1.5 || !math.IsNaN(got[1]) || !math.IsNaN(got[2]) || got[3] != 123456789.25 || got[4] != -0.25 {
		t.Errorf("read %v", got[:n])
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0", "-0", "-.5", "5.", ".", "-", "1.2.3", "12345678", "-1234567.8", "9007199254740993",
		"0.1234567890123456789", "4.9e-324", "1e400", "($1,234.50)", "12,5 %", "１２", "1\xff"} {
		f.Add(seed)
	}
	p := NewParser(Options{})
	f.Fuzz(func(t *testing.T, text string) {
		checkNumber(t, p, text)
		show(p, text, Point, false)
	})
}
