package simulate

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drss/internal/base/fault"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/spec"
)

func mustDesign(t *testing.T, name string, size result.Size) *Design {
	t.Helper()
	d, err := New(name, size)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// checkMean allows four standard errors.
func checkMean(t *testing.T, what string, values []float64, want float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(values, nil)
	if se := sd / math.Sqrt(float64(len(values))); !(math.Abs(mean-want) <= 4*se) {
		t.Errorf("%s is %g with standard error %g, want %g", what, mean, se, want)
	}
}

func TestEverySettingHasItsStatedTruthAndRate(t *testing.T) {
	const rows, rate = 100_000, 0.1
	for _, pattern := range Settings {
		name := strings.NewReplacer("M", "5", "P", "2", "R", "0.3").Replace(pattern)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, _ := findSetting(name)
			d, b := mustDesign(t, name, result.Size{N: rows, P: s.drivers, Rate: rate}), new(block)
			d.table(b, 1, 0)
			samples := map[string][]float64{}
			add := func(what string, v float64) { samples[what] = append(samples[what], v) }
			for i, y := range b.columns[0].Values {
				chosen, arm, estimand := 1.0, 0, spec.ATT
				if math.IsNaN(y) || s.treatment && b.columns[1].Values[i] == 0 {
					chosen, arm, estimand = 0, 1, spec.ATC
				}
				gain := b.mean[0][i] - b.mean[1][i]
				add("truth", gain)
				add(estimand, gain)
				add("rate", chosen)
				add("tilt", (chosen-b.chance[i])*b.mean[0][i])
				if !math.IsNaN(y) {
					add([]string{"noise", "control noise"}[arm], y-b.mean[arm][i])
				}
			}
			checkMean(t, "the mean of m", samples["truth"], d.Truth(spec.Settings{}))
			checkMean(t, "the rate", samples["rate"], rate)
			checkMean(t, "the mean of (R − π)·m", samples["tilt"], 0)
			checkMean(t, "the mean of y − m", samples["noise"], 0)
			if s.treatment {
				checkMean(t, "the controls' mean of y − m", samples["control noise"], 0)
				for _, estimand := range []string{spec.ATT, spec.ATC} {
					checkMean(t, estimand, samples[estimand], d.Truth(spec.Settings{Estimand: estimand}))
				}
			}
		})
	}
}

func TestStratifiedOracleKnowsOnlyTheCovariates(t *testing.T) {
	d, b := mustDesign(t, "e", result.Size{N: 100_000, P: 3, Rate: 0.1}), new(block)
	d.table(b, 1, 0)
	var labeled [2][]float64
	for i, stratum := range b.columns[4].Values {
		p := models.Logistic(b.columns[1].Values[i])
		if want := 0.05*p + 0.15*(1-p); math.Abs(b.chance[i]-want) > 1e-7 {
			t.Fatalf("row %d has the chance %g, want %g", i, b.chance[i], want)
		}
		r := 1.0
		if b.columns[0].Missing(i) {
			r = 0
		}
		labeled[int(stratum)] = append(labeled[int(stratum)], r)
	}
	checkMean(t, "the rate of stratum 0", labeled[0], 0.15)
	checkMean(t, "the rate of stratum 1", labeled[1], 0.05)
}

func TestSolveRateMeetsRareAndSteepRates(t *testing.T) {
	for _, rate := range []float64{1e-6, 0.01, 0.9} {
		for _, scale := range []float64{0, 1, 50} {
			_, chances := solveRate([]float64{-scale, 0, scale, 3 * scale}, rate)
			if got := stat.Mean(chances, nil); math.Abs(got/rate-1) > 1e-6 {
				t.Errorf("scale %g: the rate is %g, want %g", scale, got, rate)
			}
		}
	}
}

func TestImpossibleDesignsAreRefusedByFlag(t *testing.T) {
	for _, c := range []struct {
		name string
		size result.Size
		flag string
	}{
		{"z", result.Size{}, "--setting"}, {"sparse-0-3", result.Size{}, "--setting"}, {"c", result.Size{N: 5}, "--n"}, {"c", result.Size{P: 2}, "--p"},
		{"sparse-3-15", result.Size{P: 10}, "--p"}, {"c", result.Size{Rate: 1}, "--rate"}, {"e", result.Size{Rate: 0.7}, "--rate"},
	} {
		if _, err := New(c.name, c.size); !fault.IsUsage(err) || !strings.HasPrefix(err.Error(), c.flag+" ") {
			t.Errorf("%s %v: got %v, want a refusal of %s", c.name, c.size, err, c.flag)
		}
	}
}
