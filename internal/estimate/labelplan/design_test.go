package labelplan

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestASequenceKeepsEachProbabilityAndTheirSum(t *testing.T) {
	const draws = 20_000
	probabilities := []float64{0.3, 0.9, 0.05, 1, 0.5, 0.45, 0.7, 0.2}
	random, times := rand.New(rand.NewPCG(1, 2)), make([]float64, len(probabilities))
	for range draws {
		s := sequence{random: random}
		var sum, picks float64
		for k, probability := range probabilities {
			sum += probability
			if s.next(probability) {
				picks++
				times[k]++
			}
			if math.Abs(picks-sum) >= 1 {
				t.Fatalf("%v picks for a sum of %v", picks, sum)
			}
		}
	}
	for k, p := range probabilities {
		if got := times[k] / draws; math.Abs(got-p) > 4*math.Sqrt(p*(1-p)/draws) {
			t.Errorf("unit %d is picked in %v of the draws, not %v", k, got, p)
		}
	}
}

func TestDesignsSpendTheBudgetOnUnlabeledRows(t *testing.T) {
	const rows, clusterSize, budget = 600, 3, 90
	for _, wholeClusters := range []bool{false, true} {
		d, table := newDesign(rand.New(rand.NewPCG(1, 2)), wholeClusters), make([]pickRow, rows)
		for i := range table {
			cluster := i / clusterSize
			table[i] = pickRow{cluster: uint64(cluster), unlabeled: i%5 != 0, propensity: 0.2, wanted: 0.25 + 0.1*float64(cluster%3)}
			d.count(&table[i])
		}
		d.scaleTo(budget)
		var expected, picks float64
		pickedIn := map[uint64]bool{}
		for i := range table {
			r := &table[i]
			d.draw(r)
			if !r.unlabeled {
				if r.picked {
					t.Fatalf("row %d has a label, and is picked", i)
				}
				continue
			}
			if before, seen := pickedIn[r.cluster]; wholeClusters && seen && before != r.picked {
				t.Fatalf("cluster %d is picked in part", r.cluster)
			}
			pickedIn[r.cluster] = r.picked
			expected += r.probability
			if r.picked {
				picks++
			}
		}
		if math.Abs(expected-budget) > 1e-6 || math.Abs(picks-budget) > clusterSize {
			t.Errorf("whole clusters %v: %v picks, and %v expected", wholeClusters, picks, expected)
		}
	}
}

func TestAPickRaisesThePropensityAndNeverLowersIt(t *testing.T) {
	for _, c := range []struct{ before, wanted, after float64 }{{0, 0.3, 0.3}, {0.2, 0.6, 0.6}, {0.5, 0.1, 0.5}, {0.4, 7, 1}, {1, 2, 1}} {
		if got := overallPropensity(c.before, pickProbability(c.before, c.wanted)); math.Abs(got-c.after) > 1e-15 {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
