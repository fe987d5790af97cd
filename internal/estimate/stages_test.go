package estimate_test

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"iter"
	"math"
	"slices"
	"strings"
	"testing"

	"drss/internal/estimate"
	"drss/internal/estimate/budget"
	"drss/internal/estimate/sampling"
	"drss/internal/models/catalog"
	"drss/internal/result"
	"drss/internal/spec"
	forms "drss/internal/stage/stored"
	"drss/internal/table"
	"drss/internal/warning"
)

// stored is a value as the next stage reads it from a file.
func stored[T any](value *T, err error) (*T, error) {
	var file bytes.Buffer
	if err != nil {
		return nil, err
	}
	if err := gob.NewEncoder(&file).Encode(value); err != nil {
		return nil, err
	}
	read := new(T)
	return read, gob.NewDecoder(&file).Decode(read)
}

// storedFit is stored for a fit, whose summary has a form of its own.
func storedFit(fit *estimate.Fit, err error) (*estimate.Fit, error) {
	if err != nil {
		return nil, err
	}
	form, err := stored(forms.NewSummary(&fit.Summary))
	models, err := stored(&fit.Models, err)
	if err != nil {
		return nil, err
	}
	summary, err := form.Restore()
	return &estimate.Fit{Summary: *summary, Models: *models}, err
}

func over[T any](parts []int, stage func(part int) (T, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, part := range parts {
			if !yield(stage(part)) {
				return
			}
		}
	}
}

// byHand runs each stage of each part as a job of its own.
func byHand(t *testing.T, in estimate.Input, sampled, scored []int) (*result.Result, error) {
	job := func() *estimate.Job {
		job, err := estimate.Prepare(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		return job
	}
	fit, err := storedFit(job().Fit(t.Context(), over(sampled, func(part int) (*sampling.Sample, error) { return stored(job().Sample(t.Context(), []int{part})) })))
	if err != nil {
		return nil, err
	}
	return fit.Combine(over(scored, func(part int) (*estimate.Sums, error) { return stored(job().Score(t.Context(), fit, part, nil)) }))
}

// shards cuts a table into three, of which the second is empty.
func shards(part *table.InMemory) []*table.InMemory {
	const cut = 300
	return []*table.InMemory{rowsOf(part, func(i int) bool { return i < cut }), rowsOf(part, func(int) bool { return false }), rowsOf(part, func(i int) bool { return i >= cut })}
}

func sameBits(t *testing.T, what string, got, want *result.Result) {
	t.Helper()
	gotLines, wantLines := strings.Split(asJSON(t, got), "\n"), strings.Split(asJSON(t, want), "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Errorf("%s: line %d of the result is %s, want %s", what, i+1, gotLines[i], wantLines[i])
			return
		}
	}
}

func TestStagesAndWorkersChangeNoBit(t *testing.T) {
	list := questions()
	for i := range list {
		list[i].settings.FitRows, list[i].settings.Repeats, list[i].settings.Folds = "150", 2, 3
	}
	list = append(list,
		question{"adjusted", mean, paper(settings{Covariates: designedCovariates, Interval: spec.Adjusted})},
		question{"a median of 0", quantile, quick(settings{Outcome: "cost", Covariates: designedCovariates})})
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
	parts := shards(with(part, "cost", func(i int) any { return max(0, values(part, "y")[i]-3) }))
	for _, q := range list {
		t.Run(q.name, func(t *testing.T) {
			in := ask(q.command, q.settings, parts...)
			want := answer(t, in, nil)
			in.Workers = 8
			sameBits(t, "8 workers", answer(t, in, nil), want)
			in.Workers = 2
			got, err := byHand(t, in, []int{0, 1, 2}, []int{0, 1, 2})
			if err != nil {
				t.Fatal(err)
			}
			sameBits(t, "by hand", got, want)
		})
	}
}

func TestStagesRefuseMissingAndRepeatedParts(t *testing.T) {
	in, all := ask(mean, paper(settings{}), shards(selective(1, 1000, -2))...), []int{0, 1, 2}
	for _, parts := range [][]int{{0, 1}, {0, 2}, {0, 0, 1, 2}, {2, 1, 0}, {0, 1, 2, 2}} {
		if _, err := byHand(t, in, parts, all); err == nil || !strings.Contains(err.Error(), "samples do not cover") {
			t.Errorf("the samples of %v give %v", parts, err)
		}
		if _, err := byHand(t, in, all, parts); err == nil || !strings.Contains(err.Error(), "missing") {
			t.Errorf("the sums of %v give %v", parts, err)
		}
	}
}

func TestASampleAgreesWithAllRows(t *testing.T) {
	part := designed(1, 20_000)
	for _, q := range questions() {
		q.settings.Repeats, q.settings.FitRows = 1, spec.AllRows
		want := run(t, q.command, quick(q.settings), part)
		q.settings.FitRows = "1500"
		got := run(t, q.command, quick(q.settings), part)
		if got.Data.FitRows > 6000 || got.Data.Rows != want.Data.Rows || got.Data.Labeled != want.Data.Labeled {
			t.Errorf("%s: the sample's data are %+v", q.name, got.Data)
		}
		for i, e := range want.Estimates {
			near(t, q.name+": "+key(e), *got.Estimates[i].Estimate, *e.Estimate, 0.8**e.StdError)
			near(t, q.name+": the standard error of "+key(e), *got.Estimates[i].StdError, *e.StdError, 0.35**e.StdError)
		}
		near(t, q.name+": the effective sample size", got.Diagnostics.EffectiveSampleSize/want.Diagnostics.EffectiveSampleSize, 1, 0.1)
	}
}

func TestStratumRatesComeFromTheFullCounts(t *testing.T) {
	every := []int{10, 40, 200} // rows to a label
	part := build("y stratum", 60_000, func(i int) []any {
		if i/3%every[i%3] == 0 {
			return []any{i % 11, i % 3}
		}
		return []any{math.NaN(), i % 3}
	})
	_, rows := scored(t, ask(mean, paper(settings{PropensityModel: "stratum-rates", Strata: "stratum", FitRows: "100"}), part))
	for i, chance := range values(rows, "propensity")[:300] {
		near(t, "the rate over the true one", chance*float64(every[i%3]), 1, 0.02)
	}
}

func TestAClusterLiesInOneFoldSampledOrNot(t *testing.T) {
	part := designed(1, 3000)
	part = with(part, "site", func(i int) any { return i % 500 })
	_, rows := scored(t, ask(mean, paper(settings{Covariates: designedCovariates, Cluster: "site", FitRows: "100"}), part))
	for i, fold := range values(rows, "fold") {
		if fold != values(rows, "fold")[i%500] {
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
	part := rowsOf(whole, func(i int) bool { return i < 1000 })
	unlabeled := slices.IndexFunc(values(part, "y"), math.IsNaN)
	for _, later := range []*table.InMemory{
		whole, rowsOf(part, func(i int) bool { return i < 999 }), withCell(part, "y", unlabeled, 1), withCell(part, "t", 5, 2), withCell(part, "t", 5, math.NaN()),
	} {
		for _, fitRows := range []string{"", "50"} {
			in := ask(ate, paper(settings{Covariates: designedCovariates, FitRows: fitRows}))
			in.Parts = []table.Part{&rewritten{part, later}}
			_ = wantError(t, in, "changed while it was being read")
		}
	}
}

func TestMemoryRefusesOrChangesNothing(t *testing.T) {
	in := ask(mean, paper(settings{}), selective(1, 15_000, -3))
	want := answer(t, in, nil)
	in.Workers, in.Memory = 8, 29<<20
	sameBits(t, "with little memory", answer(t, in, nil), want)
	in.Memory = 25 << 20
	in.Progress = func(p budget.Progress) { t.Errorf("the %s stage went on", p.Stage) }
	_ = wantError(t, in, "--memory is 25 MiB", "--fit-rows")
}

func TestEachStageStopsWhenCancelled(t *testing.T) {
	part := selective(1, 30*table.BlockRows, -5)
	for _, stage := range []string{"sample", "fit", "score"} {
		ctx, cancel := context.WithCancel(t.Context())
		in := ask(mean, paper(settings{FitRows: "500"}), part)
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
