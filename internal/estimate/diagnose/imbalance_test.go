package diagnose_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/warning"
)

func TestTreatedRowsWithoutCounterpartsLeaveAnImbalance(t *testing.T) {
	d := estimatetest.NewDice(1)
	part := estimatetest.Build("y t year age", 2000, func(i int) []any {
		year, treated := d.Normal(), d.Flip(-2)
		if i < 200 {
			year, treated = 4+0.3*year, 1
		}
		return []any{year + d.Normal(), treated, year, d.Normal()}
	})
	r := estimatetest.Run(t, "ate", estimatetest.Quick(spec.Settings{Estimand: spec.ATT}), part)
	estimatetest.WantWarning(t, r, warning.Imbalance, `in arm "0"`, `"year" (-`)
	if estimatetest.Warned(r, warning.Imbalance, `"age"`) || estimatetest.Warned(r, warning.Imbalance, `in arm "1"`) {
		t.Errorf("a balanced term or arm is named: %v", r.Warnings)
	}
}

func TestWrongWeightsLeaveAnImbalanceInAMean(t *testing.T) {
	part := estimatetest.Selective(2, 4000, -2.5)
	r := estimatetest.Run(t, "mean", estimatetest.Quick(spec.Settings{PropensityModel: spec.Constant}), part)
	estimatetest.WantWarning(t, r, warning.Imbalance, `"x1" (+`, "--propensity-model auto")
	if r = estimatetest.Run(t, "mean", estimatetest.Quick(spec.Settings{}), part); warning.Imbalance.In(r.Warnings) {
		t.Errorf("the right model is warned of: %v", r.Warnings)
	}
}

func worstAfter(r *result.Result) (worst float64) {
	for _, term := range r.Diagnostics.Arms[0].Balance {
		worst = max(worst, math.Abs(term.After))
	}
	return worst
}

func TestASmallImbalanceIsNotWarnedOfHoweverCertain(t *testing.T) {
	d := estimatetest.NewDice(3)
	part := estimatetest.Build("y x", 20000, func(int) []any {
		x := d.Normal()
		return []any{d.Label(x+d.Normal(), 0.3*x), x}
	})
	r := estimatetest.Run(t, "mean", estimatetest.Quick(spec.Settings{PropensityModel: spec.Constant}), part)
	if worstAfter(r) < 0.1 || warning.Imbalance.In(r.Warnings) {
		t.Errorf("an imbalance of %.2f gives %v", worstAfter(r), r.Warnings)
	}
}

// Labels are at random, by row or by whole clusters, and so few that chance leaves large differences.
func TestChanceAloneIsNotWarnedOf(t *testing.T) {
	const draws = 30
	for _, cluster := range []string{"", "site"} {
		var large, warned int
		for seed := range uint64(draws) {
			d := estimatetest.NewDice(seed)
			var shared, logOdds float64
			part := estimatetest.Build("y site x skewed", 1500, func(i int) []any {
				if cluster == "" {
					shared, logOdds = d.Normal(), -4
				} else if i%25 == 0 {
					shared, logOdds = d.Normal(), 60*d.Flip(-1.2)-30
				}
				return []any{d.Label(d.Normal(), logOdds), i / 25, shared, math.Exp(d.Normal())}
			})
			s := spec.Settings{PropensityModel: spec.Constant, Covariates: []string{"x", "skewed"}, Cluster: cluster, Repeats: 1}
			r := estimatetest.Run(t, "mean", estimatetest.Quick(s), part)
			if worstAfter(r) > 0.25 {
				large++
			}
			if warning.Imbalance.In(r.Warnings) {
				warned++
			}
		}
		if large < 5 || warned > 1 {
			t.Errorf("with the clusters %q, %d of %d draws are far off, and %d warned of", cluster, large, draws, warned)
		}
	}
}

// Thirty-five copies of x are far off before weighting, and the known propensities mend that. They leave z.
func TestTheBalanceListsTheTermThatIsLeftFurthestOff(t *testing.T) {
	const copies = 35
	d, header := estimatetest.NewDice(4), "y p z"
	for k := range copies {
		header += fmt.Sprint(" x", k)
	}
	part := estimatetest.Build(header, 3000, func(int) []any {
		x, z := d.Flip(0), d.Flip(0)
		p, y := 0.1+0.6*x, d.Normal()
		if d.Float64() > p*(0.7+0.6*z) {
			y = math.NaN()
		}
		row := []any{y, p, z}
		for range copies {
			row = append(row, x+0.1*d.Normal())
		}
		return row
	})
	r := estimatetest.Run(t, "mean", estimatetest.Paper(spec.Settings{PropensityColumn: "p"}), part)
	balance := r.Diagnostics.Arms[0].Balance
	if len(balance) != 30 || !slices.ContainsFunc(balance, func(b result.Balance) bool { return b.Term == "z" }) {
		t.Errorf("the balance is %v", balance)
	}
}
