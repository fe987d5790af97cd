package estimate_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drss/internal/table"
	"drss/internal/warning"
)

// screened has a flag on every tenth row, and labels with the log-odds that its score gives.
func screened(logOddsOfLabel func(score float64) float64) *table.InMemory {
	d := newDice(7)
	return build("y score flag site", 2000, func(i int) []any {
		score := d.Float64()
		return []any{d.label(d.flip(6*score-5.5), logOddsOfLabel(score)), score, btoi(score >= 0.9), "ab"[i%2 : i%2+1]}
	})
}

// above labels the scores from a floor with these log-odds, and no others.
func above(floor, logOdds float64) func(float64) float64 {
	return func(score float64) float64 {
		if score < floor {
			return -always
		}
		return logOdds
	}
}

func TestPrecisionNeedsOnlyTheFlaggedRows(t *testing.T) {
	for name, rule := range map[string]func(float64) float64{
		"all flagged rows": above(0.9, always), "half of them": above(0.9, 0), "a band": above(0.8, 0),
	} {
		t.Run(name, func(t *testing.T) {
			part := screened(rule)
			y, flag := values(part, "y"), values(part, "flag")
			seen := where(part, "y", func(i int) bool { return flag[i] == 1 && !math.IsNaN(y[i]) })
			r := run(t, metrics, settings{By: "site", Repeats: 1, Own: own{"predicted": "flag"}}, part)
			e := r.Estimates[1]
			if e.Name != "precision" || len(r.Estimates) != 15 {
				t.Fatalf("the entries have left their places: %s", asJSON(t, r.Estimates))
			}
			near(t, "precision", *e.Estimate, stat.Mean(seen, nil), standardError(seen)/2)
			near(t, "its width over the textbook's", width(e)/(2*1.96*standardError(seen)), 1, 0.15)
			near(t, "a group's width over that", width(find(t, r.Estimates, "precision a"))/width(e), math.Sqrt2, 0.25)
			wantWarning(t, r, warning.FewLabels, "predicted negative", "recall", "precision needs only")
			for _, other := range r.Estimates {
				if name != "a band" && other.Name != "precision" && other.Estimate != nil {
					t.Errorf("%s is given, though no unflagged row has a label", key(other))
				}
			}
		})
	}
	onlyUnflagged := screened(func(score float64) float64 { return -always * float64(btoi(score >= 0.9)) })
	wantError(t, ask(metrics, quick(settings{Own: own{"predicted": "flag"}}), onlyUnflagged), "predicts to be positive")
}

func TestPredictionsMayBeSpeltOtherwiseThanTheOutcome(t *testing.T) {
	part := graded()
	spelt := func(truth, said, positive string) (settings, *table.InMemory) {
		as := func(name, words string) func(int) any {
			return func(i int) any { return strings.Fields(words)[int(values(part, name)[i])] }
		}
		s := quick(settings{Outcome: "right", Positive: positive, Covariates: bySize, Own: own{"predicted": "said"}})
		return s, with(with(part, "right", as("right", truth)), "said", as("said", said))
	}
	var hits, events float64
	for i, right := range values(part, "right") {
		hits, events = hits+right*values(part, "said")[i], events+right
	}
	for _, c := range [][3]string{
		{"ham spam", "0 1", "spam"}, {"ham spam", "False True", "spam"}, {"ham spam", "ok spam", "spam"},
		{"1 2", "0 1", "2"}, {"1 2", "1 2", "2"}, {"N Y", "0 1", "Y"}, {"1 0", "1 0", "0"},
	} {
		s, rows := spelt(c[0], c[1], c[2])
		near(t, "the recall of "+strings.Join(c[:], ", "), *find(t, run(t, metrics, s, rows).Estimates, "recall").Estimate, hits/events, 1e-9)
	}
	for _, c := range [][3]string{{"ham spam", "ok junk", "spam"}, {"ham spam", "0.2 0.9", "spam"}, {"Y N", "0 1", "N"}} {
		s, rows := spelt(c[0], c[1], c[2])
		wantError(t, ask(metrics, s, rows), `"said" never predicts --positive`)
	}
	s, rows := spelt("ham spam", "ham ham", "spam")
	wantWarning(t, run(t, metrics, s, rows), warning.NoEvents, "predicts no row to be positive")
	s, rows = spelt("ham spam", "0 1", "spam")
	wantWarning(t, run(t, metrics, s, withCell(withCell(rows, "said", 0, "spam"), "said", 1, "spam")), warning.SuspiciousValue, `"1"`, `not "spam"`)
}
