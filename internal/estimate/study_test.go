package estimate_test

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/parallel"
	"drss/internal/base/random"
	. "drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/table"
)

var draws = flag.Int("draws", 0, "run the studies with this many draws, and print their tables")

// repeat makes a study's draws: those of -draws, or else the given few.
func repeat[T any](t *testing.T, few int, draw func(d Dice, seed uint64) (T, error)) []T {
	t.Helper()
	if *draws > 0 {
		few = *draws
	}
	results := make([]T, few)
	err := parallel.Each(t.Context(), runtime.GOMAXPROCS(0), few, func(i int) (err error) {
		seed := random.Hash(random.Text(t.Name()), uint64(i))
		results[i], err = draw(NewDice(seed), seed)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// seeded gives a draw's settings. Without -draws, it saves time by one split into three folds.
func seeded(s settings, seed uint64) settings {
	if s.Seed = seed; *draws == 0 {
		s.Repeats, s.Folds = 1, 3
	}
	return s
}

// publish prints a line of a study's Markdown table.
func publish(format string, args ...any) {
	if *draws > 0 {
		fmt.Printf(format+"\n", args...)
	}
}

// A record sums up intervals for known truths.
type record struct{ draws, covered, errors, squares, widths float64 }

func (r *record) count(covered bool) {
	if r.draws++; covered {
		r.covered++
	}
}

func (r *record) add(e result.Estimate, truth float64) {
	if r.count(e.CILow != nil && *e.CILow <= truth && truth <= *e.CIHigh); e.CILow != nil {
		off := *e.Estimate - truth
		r.errors, r.squares, r.widths = r.errors+off, r.squares+off*off, r.widths+Width(e)
	}
}

// check fails if intervals that cover 94% of the time would do as badly only once
// in a thousand tries or, in a full study, if they cover less than 93%.
func (r *record) check(t *testing.T, what string) {
	t.Helper()
	const fullStudy = 500
	if (distuv.Binomial{N: r.draws, P: 0.94}).CDF(r.covered) < 0.001 || *draws >= fullStudy && r.covered < 0.93*r.draws {
		t.Errorf("%s: %.0f of %.0f intervals cover the truth", what, r.covered, r.draws)
	}
}

func allScenarios() []scenario {
	return slices.Concat(groupScenarios(), designScenarios(), effectScenarios(), answerScenarios(), furtherScenarios())
}

// One draw of each scenario shows a wrong estimand, though not a wrong variance.
func TestEachScenarioFindsItsTruth(t *testing.T) {
	for _, s := range allScenarios() {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			r := Run(t, s.command, seeded(s.settings, 1), s.draw(NewDice(random.Text(s.name))))
			for _, truth := range s.truths {
				if truth.key != equalGroups && truth.key != allTogether {
					e := Find(t, r.Estimates, truth.key)
					Near(t, truth.key, *e.Estimate, truth.value, Width(e))
				}
			}
		})
	}
}

// With cheap learners there is time for enough draws to tell 95% from 90%, and from 99%.
func TestIntervalsCoverAtTheirLevel(t *testing.T) {
	for command, draw := range map[string]func(uint64, int, float64) *table.InMemory{mean: Selective, ate: Trial} {
		s := Quick(settings{Outcome: "y", Treatment: map[string]string{ate: "t"}[command]})
		var r record
		for _, res := range repeat(t, 600, func(_ Dice, seed uint64) (*result.Result, error) {
			return Try(Ask(command, seeded(s, seed), draw(seed, 1500, -2.3)), nil)
		}) {
			r.add(res.Estimates[0], 1)
		}
		Near(t, command+": the coverage", r.covered/r.draws, 0.955, 0.025)
	}
}

// TestCoverage is the study of each scenario with the default method and learners.
func TestCoverage(t *testing.T) {
	if *draws == 0 {
		t.Skip("a long study; give it -draws")
	}
	var all record
	var relativeWidths []float64
	publish("| Design | Estimate | Truth | Bias | RMSE | Mean width | Coverage |\n| --- | --- | --- | --- | --- | --- | --- |")
	for _, s := range allScenarios() {
		t.Run(s.name, func(t *testing.T) {
			results := repeat(t, *draws, func(d Dice, seed uint64) (*result.Result, error) {
				return Try(Ask(s.command, seeded(s.settings, seed), s.draw(d)), nil)
			})
			for _, truth := range s.truths {
				r := judge(t, results, truth, s.truths)
				if s.settings.Simultaneous && truth.key != allTogether {
					continue
				}
				r.check(t, truth.key)
				all.draws, all.covered = all.draws+r.draws, all.covered+r.covered
				if rmse := math.Sqrt(r.squares / r.draws); truth.key == equalGroups || truth.key == allTogether {
					publish("| %s | %s | | | | | %.3f |", s.name, truth.key, r.covered/r.draws)
				} else {
					relativeWidths = append(relativeWidths, r.widths/r.draws/rmse)
					publish("| %s | %s | %.3f | %.3f | %.3f | %.3f | %.3f |", s.name, truth.key, truth.value, r.errors/r.draws, rmse, r.widths/r.draws, r.covered/r.draws)
				}
			}
		})
	}
	all.check(t, "all designs")
	if slices.Sort(relativeWidths); len(relativeWidths) > 20 && relativeWidths[len(relativeWidths)/2] > 6.5 {
		t.Errorf("coverage is bought with width: the intervals are %.1f times as wide as the errors", relativeWidths[len(relativeWidths)/2])
	}
}

func judge(t *testing.T, results []*result.Result, one truth, all []truth) (r record) {
	for _, res := range results {
		switch one.key {
		case equalGroups:
			r.count(res.Tests[0].PValue > 0.05)
		case allTogether:
			var each record
			for _, other := range all[:slices.Index(all, one)] {
				each.add(Find(t, res.Estimates, other.key), other.value)
			}
			r.count(each.covered == each.draws)
		default:
			r.add(Find(t, res.Estimates, one.key), one.value)
		}
	}
	return r
}
