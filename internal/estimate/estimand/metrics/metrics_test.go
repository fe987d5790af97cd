package metrics_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

const always = 800 // as log-odds

// screened has a flag on every tenth row, and labels with the log-odds that its score gives.
func screened(logOddsOfLabel func(score float64) float64) *table.InMemory {
	d := NewDice(7)
	return Build("y score flag site", 2000, func(i int) []any {
		score := d.Float64()
		return []any{d.Label(d.Flip(6*score-5.5), logOddsOfLabel(score)), score, Indicator(score >= 0.9), "ab"[i%2 : i%2+1]}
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
			y, flag := Values(part, "y"), Values(part, "flag")
			seen := Where(part, "y", func(i int) bool { return flag[i] == 1 && !math.IsNaN(y[i]) })
			r := Run(t, "metrics", spec.Settings{By: "site", Repeats: 1, Own: spec.Own{"predicted": "flag"}}, part)
			e := r.Estimates[1]
			if e.Name != "precision" || len(r.Estimates) != 15 {
				t.Fatalf("the entries have left their places: %s", AsJSON(t, r.Estimates))
			}
			Near(t, "precision", *e.Estimate, stat.Mean(seen, nil), StandardError(seen)/2)
			Near(t, "its width over the textbook's", Width(e)/(2*1.96*StandardError(seen)), 1, 0.15)
			Near(t, "a group's width over that", Width(Find(t, r.Estimates, "precision a"))/Width(e), math.Sqrt2, 0.25)
			WantWarning(t, r, warning.FewLabels, "predicted negative", "recall", "precision needs only")
			for _, other := range r.Estimates {
				if name != "a band" && other.Name != "precision" && other.Estimate != nil {
					t.Errorf("%s is given, though no unflagged row has a label", Key(other))
				}
			}
		})
	}
	onlyUnflagged := screened(func(score float64) float64 { return -always * float64(Indicator(score >= 0.9)) })
	_ = WantError(t, Ask("metrics", Quick(spec.Settings{Own: spec.Own{"predicted": "flag"}}), onlyUnflagged), "predicts to be positive")
}

func TestPredictionsMayBeSpeltOtherwiseThanTheOutcome(t *testing.T) {
	part := Graded()
	spelt := func(truth, said, positive string) (spec.Settings, *table.InMemory) {
		as := func(name, words string) func(int) any {
			return func(i int) any { return strings.Fields(words)[int(Values(part, name)[i])] }
		}
		s := Quick(spec.Settings{Outcome: "right", Positive: positive, Covariates: []string{"size"}, Own: spec.Own{"predicted": "said"}})
		return s, With(With(part, "right", as("right", truth)), "said", as("said", said))
	}
	var hits, events float64
	for i, right := range Values(part, "right") {
		hits, events = hits+right*Values(part, "said")[i], events+right
	}
	for _, c := range [][3]string{
		{"ham spam", "0 1", "spam"}, {"ham spam", "False True", "spam"}, {"ham spam", "ok spam", "spam"},
		{"1 2", "0 1", "2"}, {"1 2", "1 2", "2"}, {"N Y", "0 1", "Y"}, {"1 0", "1 0", "0"},
	} {
		s, rows := spelt(c[0], c[1], c[2])
		Near(t, "the recall of "+strings.Join(c[:], ", "), *Find(t, Run(t, "metrics", s, rows).Estimates, "recall").Estimate, hits/events, 1e-9)
	}
	for _, c := range [][3]string{{"ham spam", "ok junk", "spam"}, {"ham spam", "0.2 0.9", "spam"}, {"Y N", "0 1", "N"}} {
		s, rows := spelt(c[0], c[1], c[2])
		_ = WantError(t, Ask("metrics", s, rows), `"said" never predicts --positive`)
	}
	s, rows := spelt("ham spam", "ham ham", "spam")
	WantWarning(t, Run(t, "metrics", s, rows), warning.NoEvents, "predicts no row to be positive")
	s, rows = spelt("ham spam", "0 1", "spam")
	WantWarning(t, Run(t, "metrics", s, WithCell(WithCell(rows, "said", 0, "spam"), "said", 1, "spam")), warning.SuspiciousValue, `"1"`, `not "spam"`)
}

func TestMetricsComeFromTheConfusionTable(t *testing.T) {
	part := Graded()
	var count [2][2]float64 // by truth and prediction
	for i, right := range Values(part, "right") {
		count[int(right)][int(Values(part, "said")[i])]++
	}
	tp, fp, fn, tn := count[1][1], count[0][1], count[1][0], count[0][0]
	r := Run(t, "metrics", Quick(spec.Settings{Outcome: "right", Own: spec.Own{"predicted": "said"}, Covariates: []string{"size"}}), part)
	for name, cells := range map[string][2]float64{"accuracy": {tp + tn, fp + fn}, "precision": {tp, fp}, "recall": {tp, fn}, "specificity": {tn, fp}} {
		n := cells[0] + cells[1]
		e := Find(t, r.Estimates, name)
		Near(t, name, *e.Estimate, cells[0]/n, 1e-9)
		Near(t, "the standard error of "+name, *e.StdError/math.Sqrt(cells[0]*cells[1]/n/n/n), 1, 0.01)
	}
	Near(t, "f1", *Find(t, r.Estimates, "f1").Estimate, 2*tp/(2*tp+fp+fn), 1e-9)
}
