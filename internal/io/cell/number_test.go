package cell

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var decimalSyntax = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

func same(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

// checkNumber holds both parsers to strconv on its decimal syntax, and the fast
// one to the full one on anything.
func checkNumber(t *testing.T, p *Parser, text string) {
	t.Helper()
	checkKernel(t, []string{"1", text, "", text})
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
		if p.Decimals(got[:], data, []uint32{0, uint32(1 + len(text))}, 2, mark) == 1 && text != "" && text != "NA" && (!ok || !same(got[0], want.value)) {
			t.Fatalf("%q is %v on the fast path, and else %v (%v)", text, got[0], want.value, ok)
		}
	}
}

// checkKernel holds the vector kernel to its Go twin, and returns how many cells it read.
func checkKernel(t *testing.T, cells []string) int {
	t.Helper()
	data, bounds := []byte("-1.3.5-7"), []uint32{}
	for _, text := range cells {
		bounds = append(bounds, uint32(len(data)), uint32(len(data)+1+len(text)), 0)
		data = append(append(data, '-'), text...)
	}
	data = append(data, strings.Repeat("-", Slack)...)
	got, want := make([]float64, len(cells)), make([]float64, len(cells))
	n := leadingDecimals(got, data, bounds, 3, '.')
	if n > shortDecimals(want, data, bounds, 3, '.') || !slices.EqualFunc(got[:n], want[:n], same) {
		t.Fatalf("%q gives %v, want %v", cells, got[:n], want)
	}
	return n
}

func TestKernelAtAllLengths(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for round := range 20_000 {
		cells := make([]string, round%14)
		for i := range cells {
			if digits := strconv.Itoa(1e7 + random.IntN(1e7))[1:][:random.IntN(8)]; digits != "" {
				at := random.IntN(len(digits) + 1)
				cells[i] = "-"[:random.IntN(2)] + digits[:at] + ".9"[random.IntN(2):][:1] + digits[at:]
			}
		}
		if n := checkKernel(t, cells); hasAVX2 && n != len(cells)&^3 {
			t.Fatalf("read %d of %q", n, cells)
		}
		if len(cells) > 0 {
			odd := []string{"-", ".", "-.", "1..", "1.2.3", "1-", "--1", "123456789", "1:", "/", " 1", "1,5", "\xb1"}
			cells[random.IntN(len(cells))] = odd[random.IntN(len(odd))]
			checkKernel(t, cells)
		}
	}
}

func TestNumbersEqualStrconv(t *testing.T) {
	random, p := rand.New(rand.NewPCG(1, 2)), NewParser(Options{})
	for range 20_000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		at := random.IntN(len(digits) + 1)
		checkNumber(t, p, digits)
		checkNumber(t, p, "0."+digits)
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
	data := []byte(",1.5,,-999,123456789.25,-0.25,no,7,        ")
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
