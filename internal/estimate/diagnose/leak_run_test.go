package diagnose_test

import (
	"math"
	"strings"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

// ward has death by day 30 as y, and the days until death or loss, as they are recorded.
func ward(seed uint64, lossRate float64, record func(days float64) any) *table.InMemory {
	d := NewDice(seed)
	return Build("y t x days", 1200, func(int) []any {
		x := d.Normal()
		t := d.Flip(0.7 * x)
		death, loss := d.ExpFloat64()/(0.012*math.Exp(0.6*x+0.4*t)), d.ExpFloat64()/lossRate
		return []any{Indicator(death <= min(30, loss)), t, x, record(math.Ceil(min(death, loss)))}
	})
}

func TestTimeSurvivedIsALeak(t *testing.T) {
	for name, record := range map[string]func(float64) any{
		"days":          func(days float64) any { return days },
		"days up to 30": func(days float64) any { return min(days, 30) },
		"tens of days":  func(days float64) any { return math.Ceil(days / 10) },
		"days left":     func(days float64) any { return 1000 - days },
		"with gaps":     func(days float64) any { return []float64{days, math.NaN()}[Indicator(int(days)%7 == 0)] },
	} {
		for _, lossRate := range []float64{0.003, 0.015} {
			r := Run(t, "ate", Quick(spec.Settings{Repeats: 1}), ward(1, lossRate, record))
			if !Warned(r, warning.Leak, `from "days";`, "--exclude days") {
				t.Errorf("%s, lost at the rate %g: %v", name, lossRate, r.Warnings)
			}
		}
	}
	r := Run(t, "ate", Quick(spec.Settings{Outcome: "days", Repeats: 1}), ward(1, 0.003, func(days float64) any { return days }))
	WantWarning(t, r, warning.Leak, `from "y";`)
}

func TestStrongPredictorsAreNoLeak(t *testing.T) {
	for seed := range uint64(10) {
		d := NewDice(seed)
		part := Build("y t risk before", 200, func(int) []any {
			risk := d.Normal()
			y := d.Flip(4*risk - 2)
			return []any{y, d.Flip(0), risk, y * d.Flip(2)}
		})
		if r := Run(t, "ate", Quick(spec.Settings{Repeats: 1}), part); Warned(r, warning.Leak) {
			t.Errorf("seed %d: %v", seed, r.Warnings)
		}
	}
}

func TestAPredictableArmIsPoorOverlap(t *testing.T) {
	d, part := NewDice(1), Trial(1, 900, 0)
	treated := Values(part, "t")
	r := Run(t, "ate", Quick(spec.Settings{Repeats: 1}), With(part, "sign", func(i int) any { return 4*treated[i] + d.Normal() }))
	WantWarning(t, r, warning.PoorOverlap, `nearly be predicted from "sign"`, "measured later")
	if Warned(r, warning.Leak) || strings.Contains(AsJSON(t, r.Warnings), "--exclude sign") {
		t.Errorf("a confounder is cast out: %v", r.Warnings)
	}
}

func TestInAMeanALeakIsFilledInDifferently(t *testing.T) {
	d := NewDice(2)
	// Larger claims are audited more often.
	ledger := Build("book audited guess", 2500, func(int) []any {
		size, noise := d.Normal(), d.Normal()
		return []any{math.Exp(size + noise), d.Flip(0.5*noise - 2.5), math.Exp(size / 2)}
	})
	book, audited, guess := Values(ledger, "book"), Values(ledger, "audited"), Values(ledger, "guess")
	for name, c := range map[string]struct {
		outcome   func(book float64) float64
		unlabeled func(i int) float64 // nil for the book value
	}{
		"most claims denied": {outcome: func(book float64) float64 { return book * d.Flip(2) }},
		"all claims denied":  {outcome: func(book float64) float64 { return book }},
		"a fixed share":      {outcome: func(book float64) float64 { return book / 5 }},
		"a constant":         {math.Log, func(int) float64 { return 1 }},
		"predictions":        {func(book float64) float64 { return book }, func(i int) float64 { return guess[i] }},
	} {
		part := Build("y book", len(book), func(i int) []any {
			switch {
			case audited[i] == 1:
				return []any{c.outcome(book[i]), book[i]}
			case c.unlabeled != nil:
				return []any{math.NaN(), c.unlabeled(i)}
			}
			return []any{math.NaN(), book[i]}
		})
		if r := Run(t, "mean", Quick(spec.Settings{Repeats: 1}), part); Warned(r, warning.Leak) != (c.unlabeled != nil) {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
	denied := With(ledger, "y", func(i int) any { return d.Label(book[i]*d.Flip(2), -2.5) })
	s := Quick(spec.Settings{PredictionColumn: "book", Covariates: []string{"guess"}, Repeats: 1})
	if r := Run(t, "mean", s, denied); Warned(r, warning.Leak) {
		t.Errorf("a book value as the prediction: %v", r.Warnings)
	}
}

func TestACorrectedCopyOfACovariateIsALeak(t *testing.T) {
	for name, outcome := range map[string]func(book, audited float64) float64{
		"the error":         func(book, audited float64) float64 { return book - audited },
		"any error":         func(book, audited float64) float64 { return float64(Indicator(audited < book)) },
		"the audited value": func(_, audited float64) float64 { return audited },
	} {
		d := NewDice(3)
		part := Build("y book final", 2000, func(int) []any {
			book := math.Exp(d.Normal())
			audited := book * (1 - d.Flip(-1.5)*d.Float64())
			if d.Flip(-2.5) == 0 {
				return []any{math.NaN(), book, book}
			}
			return []any{outcome(book, audited), book, audited}
		})
		if r := Run(t, "mean", Quick(spec.Settings{Repeats: 1}), part); !Warned(r, warning.Leak, `"final"`) {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
}

func TestLabelingWhereTwoJudgesDisagreeIsNoLeak(t *testing.T) {
	d := NewDice(4)
	part := Build("y first second", 2000, func(int) []any {
		y := d.Flip(0)
		first, second := d.Flip(6*y-3), d.Flip(6*y-3)
		if first == second {
			y = d.Label(y, -2.5)
		}
		return []any{y, first, second}
	})
	WantNoWarning(t, Run(t, "mean", Quick(spec.Settings{Repeats: 1}), part), warning.Leak)
}
