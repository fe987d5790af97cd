package estimate_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"drss/internal/estimate"
	"drss/internal/estimate/budget"
	. "drss/internal/estimate/estimatetest"
	"drss/internal/models/catalog"
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

// shards cuts a table into three, of which the second is empty.
func shards(part *table.InMemory) []*table.InMemory {
	const cut = 300
	return []*table.InMemory{RowsOf(part, func(i int) bool { return i < cut }), RowsOf(part, func(int) bool { return false }), RowsOf(part, func(i int) bool { return i >= cut })}
}

func TestStagesAndWorkersChangeNoBit(t *testing.T) {
	list := questions()
	for i := range list {
		list[i].settings.FitRows, list[i].settings.Repeats, list[i].settings.Folds = "150", 2, 3
	}
	list = append(list,
		question{"adjusted", mean, Paper(settings{Covariates: designedCovariates, Interval: spec.Adjusted})},
		question{"a median of 0", quantile, Quick(settings{Outcome: "cost", Covariates: designedCovariates})})
	for i, propensity := range catalog.PropensityNames {
		s := settings{OutcomeModel: catalog.OutcomeNames[i%len(catalog.OutcomeNames)], PropensityModel: propensity, Covariates: designedCovariates, FitRows: "100", Folds: 2, Repeats: 1}
		if propensity == spec.Stratified || propensity == spec.StratumRates {
			s.Strata, s.Covariates = "g", []string{"x1,x2"}
		}
		list = append(list, question{s.OutcomeModel + " and " + propensity, mean, s})
	}
	if len(catalog.OutcomeNames) > len(catalog.PropensityNames) {
		t.Error("some outcome learners go untested")
	}
	part := designed(1, 2*table.BlockRows+500)
	parts := shards(With(part, "cost", func(i int) any { return max(0, Values(part, "y")[i]-3) }))
	for _, q := range list {
		t.Run(q.name, func(t *testing.T) {
			in := Ask(q.command, q.settings, parts...)
			want := Answer(t, in, nil)
			in.Workers = 8
			SameBits(t, "8 workers", Answer(t, in, nil), want)
			in.Workers = 2
			got, err := ByHand(t, in, []int{0, 1, 2}, []int{0, 1, 2})
			if err != nil {
				t.Fatal(err)
			}
			// Only a local run reads the table again, so stages agree with it if the sample has every row.
			if q.command == regress || q.command == quantile {
				in.Settings.FitRows = spec.AllRows
				want = Answer(t, in, nil)
				if got, err = ByHand(t, in, []int{0, 1, 2}, []int{0, 1, 2}); err != nil {
					t.Fatal(err)
				}
			}
			SameBits(t, "by hand", got, want)
		})
	}
}

func TestStagesRefuseMissingAndRepeatedParts(t *testing.T) {
	in, all := Ask(mean, Paper(settings{}), shards(Selective(1, 1000, -2))...), []int{0, 1, 2}
	for _, parts := range [][]int{{0, 1}, {0, 2}, {0, 0, 1, 2}, {2, 1, 0}, {0, 1, 2, 2}} {
		if _, err := ByHand(t, in, parts, all); err == nil || !strings.Contains(err.Error(), "samples do not cover") {
			t.Errorf("the samples of %v give %v", parts, err)
		}
		if _, err := ByHand(t, in, all, parts); err == nil || !strings.Contains(err.Error(), "missing") {
			t.Errorf("the sums of %v give %v", parts, err)
		}
	}
}

func TestASampleAgreesWithAllRows(t *testing.T) {
	part := designed(1, 20_000)
	for _, q := range questions() {
		q.settings.Repeats, q.settings.FitRows = 1, spec.AllRows
		want := Run(t, q.command, Quick(q.settings), part)
		q.settings.FitRows = "1500"
		got := Run(t, q.command, Quick(q.settings), part)
		if got.Data.FitRows > 6000 || got.Data.Rows != want.Data.Rows || got.Data.Labeled != want.Data.Labeled {
			t.Errorf("%s: the sample's data are %+v", q.name, got.Data)
		}
		for i, e := range want.Estimates {
			Near(t, q.name+": "+Key(e), *got.Estimates[i].Estimate, *e.Estimate, 0.8**e.StdError)
			Near(t, q.name+": the standard error of "+Key(e), *got.Estimates[i].StdError, *e.StdError, 0.35**e.StdError)
		}
		Near(t, q.name+": the effective sample size", got.Diagnostics.EffectiveSampleSize/want.Diagnostics.EffectiveSampleSize, 1, 0.1)
	}
}

func TestStratumRatesComeFromTheFullCounts(t *testing.T) {
	every := []int{10, 40, 200} // rows to a label
	part := Build("y stratum", 60_000, func(i int) []any {
		if i/3%every[i%3] == 0 {
			return []any{i % 11, i % 3}
		}
		return []any{math.NaN(), i % 3}
	})
	_, rows := Scored(t, Ask(mean, Paper(settings{PropensityModel: "stratum-rates", Strata: "stratum", FitRows: "100"}), part))
	for i, chance := range Values(rows, "propensity")[:300] {
		Near(t, "the rate over the true one", chance*float64(every[i%3]), 1, 0.02)
	}
}

func TestAClusterLiesInOneFoldSampledOrNot(t *testing.T) {
	part := designed(1, 3000)
	part = With(part, "site", func(i int) any { return i % 500 })
	_, rows := Scored(t, Ask(mean, Paper(settings{Covariates: designedCovariates, Cluster: "site", FitRows: "100"}), part))
	for i, fold := range Values(rows, "fold") {
		if fold != Values(rows, "fold")[i%500] {
			t.Fatalf("cluster %d lies in two folds", i%500)
		}
	}
}

// A rewritten part has other rows after its first scan.
type rewritten struct {
	*table.InMemory
	later *table.InMemory
}

func (r *rewritten) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	now := r.InMemory
	r.InMemory = r.later
	return now.Scan(ctx, columns, emit)
}

func TestAFileThatChangesBetweenPassesIsAnError(t *testing.T) {
	whole := designed(1, 1001)
	part := RowsOf(whole, func(i int) bool { return i < 1000 })
	unlabeled := slices.IndexFunc(Values(part, "y"), math.IsNaN)
	for _, later := range []*table.InMemory{
		whole, RowsOf(part, func(i int) bool { return i < 999 }), WithCell(part, "y", unlabeled, 1), WithCell(part, "t", 5, 2), WithCell(part, "t", 5, math.NaN()),
	} {
		for _, fitRows := range []string{"", "50"} {
			in := Ask(ate, Paper(settings{Covariates: designedCovariates, FitRows: fitRows}))
			in.Parts = []table.Part{&rewritten{part, later}}
			_ = WantError(t, in, "changed while it was being read")
		}
	}
}

func TestMemoryRefusesOrChangesNothing(t *testing.T) {
	in := Ask(mean, Paper(settings{}), Selective(1, 15_000, -3))
	want := Answer(t, in, nil)
	in.Workers, in.Memory = 8, 29<<20
	SameBits(t, "with little memory", Answer(t, in, nil), want)
	in.Memory = 25 << 20
	in.Progress = func(p budget.Progress) { t.Errorf("the %s stage went on", p.Stage) }
	_ = WantError(t, in, "--memory is 25 MiB", "--fit-rows")
}

func TestEachStageStopsWhenCancelled(t *testing.T) {
	part := Selective(1, 30*table.BlockRows, -5)
	for _, stage := range []string{"sample", "fit", "score"} {
		ctx, cancel := context.WithCancel(t.Context())
		in := Ask(mean, Paper(settings{FitRows: "500"}), part)
		var last budget.Progress
		in.Progress = func(p budget.Progress) {
			if last = p; p.Stage == stage {
				cancel()
			}
		}
		_, err := estimate.Run(ctx, in)
		if cancel(); !errors.Is(err, context.Canceled) || last.Stage != stage || 2*last.Done > last.Total {
			t.Errorf("cancelled in the %s stage, it came to %+v and gave %v", stage, last, err)
		}
	}
}
