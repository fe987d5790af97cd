package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

// graded has every outcome: each of 200 items under the models a, b and c.
func graded() *table.InMemory {
	d, difficulty := newDice(5), 0.0
	return build("y size right said level model item b", 600, func(i int) []any {
		if i%3 == 0 {
			difficulty = d.normal()
		}
		y := 5 + difficulty + []float64{0, 1, 0.05}[i%3] + 0.5*d.normal()
		right := d.flip(difficulty)
		return []any{y, 3 + d.Float64(), right, d.flip(3*right - 1.5), []string{"low", "middle", "high"}[d.IntN(3)], "abc"[i%3 : i%3+1], i / 3, i % 3 % 2}
	})
}

func where(part *table.InMemory, name string, keep func(i int) bool) []float64 {
	return values(rowsOf(part, keep), name)
}

func standardError(x []float64) float64 { return stat.StdErr(stat.StdDev(x, nil), float64(len(x))) }

var bySize = []string{"size"}

func TestADifferenceOfRanksIsThePairedOne(t *testing.T) {
	part := graded()
	r := run(t, rank, quick(settings{By: "model", Cluster: "item", Covariates: bySize}), part)
	var gaps []float64
	for y := range slices.Chunk(values(part, "y"), 3) {
		gaps = append(gaps, y[1]-y[0])
	}
	agree(t, find(t, r.Estimates, "difference b a"), stat.Mean(gaps, nil), standardError(gaps), 1e-6)
	for group, want := range map[string][2]int{"b": {1, 1}, "a": {2, 3}, "c": {2, 3}} {
		if e := find(t, r.Estimates, "mean "+group); [2]int{e.RankLow, e.RankHigh} != want {
			t.Errorf("%s has the ranks %d to %d, want %v", group, e.RankLow, e.RankHigh, want)
		}
	}
	r = run(t, rank, quick(settings{By: "model", Cluster: "item", Covariates: bySize, Own: own{"lowest-first": true}, Control: "a"}), part)
	if last := r.Estimates[2]; last.Group != "b" || last.RankLow != 3 || len(r.Estimates) != 5 || r.Estimates[4].Versus != "a" {
		t.Errorf("with the lowest first and a control: %s", asJSON(t, r.Estimates))
	}
}

func TestMetricsComeFromTheConfusionTable(t *testing.T) {
	part := graded()
	var count [2][2]float64 // by truth and prediction
	for i, right := range values(part, "right") {
		count[int(right)][int(values(part, "said")[i])]++
	}
	tp, fp, fn, tn := count[1][1], count[0][1], count[1][0], count[0][0]
	r := run(t, metrics, quick(settings{Outcome: "right", Own: own{"predicted": "said"}, Covariates: bySize}), part)
	for name, cells := range map[string][2]float64{"accuracy": {tp + tn, fp + fn}, "precision": {tp, fp}, "recall": {tp, fn}, "specificity": {tn, fp}} {
		n := cells[0] + cells[1]
		e := find(t, r.Estimates, name)
		near(t, name, *e.Estimate, cells[0]/n, 1e-9)
		near(t, "the standard error of "+name, *e.StdError/math.Sqrt(cells[0]*cells[1]/n/n/n), 1, 0.01)
	}
	near(t, "f1", *find(t, r.Estimates, "f1").Estimate, 2*tp/(2*tp+fp+fn), 1e-9)
}

func TestARatioIsCochrans(t *testing.T) {
	part := graded()
	y, x := values(part, "y"), values(part, "size")
	want, residuals := stat.Mean(y, nil)/stat.Mean(x, nil), slices.Clone(y)
	for i := range residuals {
		residuals[i] -= want * x[i]
	}
	r := run(t, ratio, quick(settings{Own: own{"over": "size"}, Covariates: []string{"b"}}), part)
	agree(t, r.Estimates[0], want, standardError(residuals)/stat.Mean(x, nil), 1e-6)
	near(t, "the degrees of freedom", *r.Estimates[0].DF, float64(len(y)-1), 1e-6)
}

func TestSharesAreFrequenciesAndSumToOne(t *testing.T) {
	part, s := graded(), quick(settings{Outcome: "level", Shares: true, Covariates: []string{"y"}})
	for _, e := range run(t, mean, s, part).Estimates {
		near(t, key(e), *e.Estimate, float64(len(where(part, "y", func(i int) bool { return column(part, "level").Word(i) == e.Category })))/600, 1e-9)
	}
	total := 0.0
	for _, e := range run(t, mean, s, with(part, "level", func(i int) any {
		if values(part, "size")[i] < 3.7 {
			return math.NaN()
		}
		return column(part, "level").Word(i)
	})).Estimates {
		total += *e.Estimate
	}
	near(t, "the sum of the shares", total, 1, 1e-9)
}

func TestEachOfSeveralOutcomesIsAsAlone(t *testing.T) {
	part, s := designed(3, 1500), quick(settings{Outcome: "y,event", Covariates: designedCovariates})
	both := run(t, mean, s, part)
	for _, s.Outcome = range []string{"y", "event"} {
		alone := run(t, mean, s, part).Estimates[0]
		agree(t, find(t, both.Estimates, "mean "+s.Outcome), *alone.Estimate, *alone.StdError, 0.2)
	}
}

// With one 0/1 term, the coefficients and their standard errors have closed forms (Woolf, 1955).
func TestLogisticAndPoissonCoefficientsOfATwoByTwoTable(t *testing.T) {
	part := graded()
	p0 := stat.Mean(where(part, "right", func(i int) bool { return i%3 != 1 }), nil)
	p1 := stat.Mean(where(part, "right", func(i int) bool { return i%3 == 1 }), nil)
	for family, want := range map[string][2]float64{
		spec.Logistic: {models.Logit(p1) - models.Logit(p0), 1/(200*p1*(1-p1)) + 1/(400*p0*(1-p0))},
		"poisson":     {math.Log(p1 / p0), (1-p1)/(200*p1) + (1-p0)/(400*p0)},
	} {
		e := find(t, run(t, regress, quick(settings{Outcome: "right", On: []string{"b"}, Own: own{"family": family}, Covariates: bySize}), part).Estimates, "b")
		near(t, family, *e.Estimate, want[0], 1e-7)
		near(t, family+": the standard error", *e.StdError/math.Sqrt(want[1]), 1, 0.005)
	}
}

// With no covariate to adjust for, each is a contrast of the arms as they are.
func TestEffectsInAPlainExperiment(t *testing.T) {
	part := with(graded(), "chance", func(int) any { return 1.0 / 3 })
	treated, control := where(part, "y", func(i int) bool { return i%3 == 1 }), where(part, "y", func(i int) bool { return i%3 != 1 })
	s := paper(settings{Treatment: "b", Covariates: bySize, OutcomeModel: "mean", PropensityColumn: "chance", Own: own{"lift": true}})
	near(t, "the lift", *find(t, run(t, ate, s, part).Estimates, "lift").Estimate, stat.Mean(treated, nil)/stat.Mean(control, nil)-1, 1e-9)
	s.Estimand = spec.Overlap
	near(t, "the overlap effect", *run(t, ate, s, part).Estimates[0].Estimate, stat.Mean(treated, nil)-stat.Mean(control, nil), 1e-9)
	s.Estimand, s.Own = "", own{"at": []float64{0.333}}
	slices.Sort(treated)
	slices.Sort(control)
	near(t, "the quantile effect", *run(t, quantile, s, part).Estimates[0].Estimate, treated[66]-control[133], 1e-9)
}

func TestIndependentIntervalsHoldTogetherBySidak(t *testing.T) {
	part, s := graded(), quick(settings{Outcome: "y,size", Covariates: []string{"b"}, Simultaneous: true})
	joint := run(t, mean, s, part).Estimates
	s.Simultaneous, s.Level = false, math.Sqrt(0.95)
	for i, e := range run(t, mean, s, part).Estimates {
		near(t, "the width for "+key(e), width(joint[i]), width(e), 1e-9)
	}
}

func TestAnEffectOfPairedArmsPointsToRank(t *testing.T) {
	part := graded()
	part = with(part, "judge", func(i int) any { return values(part, "y")[i] + float64(i/3%7) })
	s := quick(settings{Treatment: "model", Control: "a", Cluster: "item", Covariates: []string{"judge"}})
	wantWarning(t, run(t, ate, s, part), warning.PairedArms, "drss rank --by model", `"judge"`)
	if s.Covariates = bySize; warned(run(t, ate, s, part), warning.PairedArms) {
		t.Error("a covariate that the arms share is warned of")
	}
}

func TestARatioOverNearlyNothingIsWarnedOf(t *testing.T) {
	part := with(graded(), "size", func(i int) any { return float64(i%5) - 1.99 })
	wantWarning(t, run(t, ratio, quick(settings{Own: own{"over": "size"}, Covariates: []string{"b"}}), part), warning.UnstableRatio, `"size"`)
}
