package estimate_test

import (
	"math"
	"strings"
	"testing"

	"drss/internal/table"
	"drss/internal/warning"
)

// ward has death by day 30 as y, and the days until death or loss, as they are recorded.
func ward(seed uint64, lossRate float64, record func(days float64) any) *table.InMemory {
	d := newDice(seed)
	return build("y t x days", 1200, func(int) []any {
		x := d.normal()
		t := d.flip(0.7 * x)
		death, loss := d.ExpFloat64()/(0.012*math.Exp(0.6*x+0.4*t)), d.ExpFloat64()/lossRate
		return []any{btoi(death <= min(30, loss)), t, x, record(math.Ceil(min(death, loss)))}
	})
}

func TestTimeSurvivedIsALeak(t *testing.T) {
	for name, record := range map[string]func(float64) any{
		"days":          func(days float64) any { return days },
		"days up to 30": func(days float64) any { return min(days, 30) },
		"tens of days":  func(days float64) any { return math.Ceil(days / 10) },
		"days left":     func(days float64) any { return 1000 - days },
		"with gaps":     func(days float64) any { return []float64{days, math.NaN()}[btoi(int(days)%7 == 0)] },
	} {
		for _, lossRate := range []float64{0.003, 0.015} {
			r := run(t, ate, quick(settings{Repeats: 1}), ward(1, lossRate, record))
			if !warned(r, warning.Leak, `from "days";`, "--exclude days") {
				t.Errorf("%s, lost at the rate %g: %v", name, lossRate, r.Warnings)
			}
		}
	}
	r := run(t, ate, quick(settings{Outcome: "days", Repeats: 1}), ward(1, 0.003, func(days float64) any { return days }))
	wantWarning(t, r, warning.Leak, `from "y";`)
}

func TestStrongPredictorsAreNoLeak(t *testing.T) {
	for seed := range uint64(10) {
		d := newDice(seed)
		part := build("y t risk before", 200, func(int) []any {
			risk := d.normal()
			y := d.flip(4*risk - 2)
			return []any{y, d.flip(0), risk, y * d.flip(2)}
		})
		if r := run(t, ate, quick(settings{Repeats: 1}), part); warned(r, warning.Leak) {
			t.Errorf("seed %d: %v", seed, r.Warnings)
		}
	}
}

func TestAPredictableArmIsPoorOverlap(t *testing.T) {
	d, part := newDice(1), trial(1, 900, 0)
	treated := values(part, "t")
	r := run(t, ate, quick(settings{Repeats: 1}), with(part, "sign", func(i int) any { return 4*treated[i] + d.normal() }))
	wantWarning(t, r, warning.PoorOverlap, `nearly be predicted from "sign"`, "measured later")
	if warned(r, warning.Leak) || strings.Contains(asJSON(t, r.Warnings), "--exclude sign") {
		t.Errorf("a confounder is cast out: %v", r.Warnings)
	}
}

func TestInAMeanALeakIsFilledInDifferently(t *testing.T) {
	d := newDice(2)
	// Larger claims are audited more often.
	ledger := build("book audited guess", 2500, func(int) []any {
		size, noise := d.normal(), d.normal()
		return []any{math.Exp(size + noise), d.flip(0.5*noise - 2.5), math.Exp(size / 2)}
	})
	book, audited, guess := values(ledger, "book"), values(ledger, "audited"), values(ledger, "guess")
	for name, c := range map[string]struct {
		outcome   func(book float64) float64
		unlabeled func(i int) float64 // nil for the book value
	}{
		"most claims denied": {outcome: func(book float64) float64 { return book * d.flip(2) }},
		"all claims denied":  {outcome: func(book float64) float64 { return book }},
		"a fixed share":      {outcome: func(book float64) float64 { return book / 5 }},
		"a constant":         {math.Log, func(int) float64 { return 1 }},
		"predictions":        {func(book float64) float64 { return book }, func(i int) float64 { return guess[i] }},
	} {
		part := build("y book", len(book), func(i int) []any {
			switch {
			case audited[i] == 1:
				return []any{c.outcome(book[i]), book[i]}
			case c.unlabeled != nil:
				return []any{math.NaN(), c.unlabeled(i)}
			}
			return []any{math.NaN(), book[i]}
		})
		if r := run(t, mean, quick(settings{Repeats: 1}), part); warned(r, warning.Leak) != (c.unlabeled != nil) {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
	denied := with(ledger, "y", func(i int) any { return d.label(book[i]*d.flip(2), -2.5) })
	s := quick(settings{PredictionColumn: "book", Covariates: []string{"guess"}, Repeats: 1})
	if r := run(t, mean, s, denied); warned(r, warning.Leak) {
		t.Errorf("a book value as the prediction: %v", r.Warnings)
	}
}
