package estimate_test

import (
	"fmt"
	"testing"

	"drss/internal/estimate"
	"drss/internal/estimate/budget"
	. "drss/internal/estimate/estimatetest"
	"drss/internal/table"
)

// refusedBefore wants an error before the stage has done any work.
func refusedBefore(t *testing.T, stage string, in estimate.Input, mebibytes int64, words ...string) {
	t.Helper()
	in.Memory = mebibytes << 20
	in.Progress = func(p budget.Progress) {
		if p.Stage == stage {
			t.Errorf("the %s stage began", stage)
		}
	}
	_ = WantError(t, in, append(words, fmt.Sprintf("--memory is %d MiB", mebibytes))...)
}

func TestMemoryCountsQuantiles(t *testing.T) {
	var at []float64
	for percent := 1; percent < 100; percent++ {
		at = append(at, float64(percent)/100)
	}
	long, short := Selective(1, 30_000, -3), Selective(1, 5000, -3)
	refusedBefore(t, "sample", Ask("quantile", settings{Own: own{"at": at}}, long), 128, "99 quantiles", "--at")
	refusedBefore(t, "fit", Ask("quantile", settings{Own: own{"at": at}}, short), 128, "99 quantiles")

	few := Ask("quantile", Paper(settings{Own: own{"at": at[45:50]}}), long)
	want := Answer(t, few, nil)
	few.Workers, few.Memory = 8, 40<<20
	SameBits(t, "with little memory", Answer(t, few, nil), want)
}

func TestMemoryCountsAKernelsRank(t *testing.T) {
	part := Selective(1, 30_000, -1)
	propensity := settings{OutcomeModel: "linear", PropensityModel: "kernel:rank=2000"}
	refusedBefore(t, "sample", Ask(mean, propensity, part), 256, "a kernel", "lower rank")
	outcome := settings{OutcomeModel: "kernel:rank=5000", PropensityModel: "logistic"}
	refusedBefore(t, "fit", Ask(mean, outcome, part), 512, "a kernel")

	// A rank beyond the rows costs nothing.
	small := Ask(mean, outcome, Selective(1, 500, -1))
	small.Memory = 32 << 20
	Answer(t, small, nil)
}

func TestMemoryCountsJoinedLabels(t *testing.T) {
	in := joined(apart(Selective(1, 40_000, 3)))
	refusedBefore(t, "sample", in, 26, "joining the labels of labels.csv")

	// The sample alone would fit.
	in.Settings.FitRows = "5000"
	refusedBefore(t, "sample", in, 30, "beside the joined labels")
}

func TestMatchesDoNotGrowWithRows(t *testing.T) {
	const keys = 30
	rows := Build("id x", 10*table.BlockRows, func(i int) []any { return []any{fmt.Sprint("k", i%(2*keys)), float64(i)} })
	labels := Build("id y", keys, func(i int) []any { return []any{fmt.Sprint("k", i), float64(i)} })
	job, err := estimate.Prepare(t.Context(), joined(rows, labels))
	if err != nil {
		t.Fatal(err)
	}
	sample, err := job.Sample(t.Context(), job.AllParts())
	if err != nil || len(sample.Matches) > 4*keys {
		t.Fatalf("%d matches of %d labels, %v", len(sample.Matches), keys, err)
	}
	_ = WantError(t, joined(rows, labels), "duplicate keys", "and 22 more")
}
