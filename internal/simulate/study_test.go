package simulate

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"drss/internal/estimate/budget"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

func learners(outcome, propensity string) spec.Settings {
	return spec.Settings{Method: spec.DRSS, OutcomeModel: outcome, PropensityModel: propensity}
}

func mustRun(t *testing.T, s Study, numbers ...int) (draws []Draw) {
	t.Helper()
	if err := s.Run(t.Context(), numbers, func(_ int, d Draw) error { draws = append(draws, d); return nil }); err != nil {
		t.Fatal(err)
	}
	return draws
}

func TestADrawDependsOnlyOnItsSeedAndNumber(t *testing.T) {
	shared := Study{Design: mustDesign(t, "e", result.Size{N: 2500, P: 3, Rate: 0.05}), Seed: 7, Workers: 3, Estimators: []spec.Settings{
		learners("poly", "logistic"), learners("poly", "stratified"), learners("lasso", "logistic"), learners("lasso", "stratified"),
	}}
	together := mustRun(t, shared, 0, 1, 2, 3)
	for i, settings := range shared.Estimators {
		alone := Study{Design: shared.Design, Seed: 7, Workers: 1, Estimators: []spec.Settings{settings}}
		if diff := cmp.Diff(together[3].Answers[i], mustRun(t, alone, 3)[0].Answers[0]); diff != "" {
			t.Errorf("estimator %d, with the others and alone:\n%s", i, diff)
		}
	}
	shared.Seed++
	if cmp.Equal(together[0], together[1]) || cmp.Equal(together[0], mustRun(t, shared, 0)[0]) {
		t.Error("another number or seed gave the same draw")
	}
}

func TestFailedDrawsAreCounted(t *testing.T) {
	const reps = 20
	s := Study{Design: mustDesign(t, "a", result.Size{N: 200, P: 3, Rate: 0.05}), Estimators: []spec.Settings{learners("mean", "constant")}}
	want := 0
	for draw := range reps {
		labels := 0
		for _, y := range s.Design.table(new(block), s.Seed, draw).Columns[0].Values {
			if !math.IsNaN(y) {
				labels++
			}
		}
		if labels < spec.MinLabels {
			want++
		}
	}
	r, err := s.Report(t.Context(), result.Recipe{Reps: reps})
	if err != nil {
		t.Fatal(err)
	}
	if got := r.Results[0].Failures; got != want || want == 0 || len(r.Warnings) != 1 {
		t.Errorf("%d failures and the warnings %v, want %d and one warning", got, r.Warnings, want)
	}
}

func TestOracleAndEstimatorRecoverEachEffect(t *testing.T) {
	d := mustDesign(t, "treatment", result.Size{N: 1000, P: 3, Rate: 0.2})
	for _, estimand := range spec.Estimands {
		settings := learners("poly", "logistic")
		settings.Estimand = estimand
		r, err := (&Study{Design: d, Estimators: []spec.Settings{settings}, Workers: 2}).Report(t.Context(), result.Recipe{Reps: 40})
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range r.Results[:2] {
			if math.Abs(*s.Bias) > 4**s.BiasError || math.Abs(*s.ASD-*s.ESD) > 4**s.ESDError {
				t.Errorf("%s by %s: bias %g, ESD %g, ASD %g", estimand, s.Estimator, *s.Bias, *s.ESD, *s.ASD)
			}
		}
		if naive := r.Results[2]; *naive.Bias < 0.5 {
			t.Errorf("%s by %s: the bias is only %g", estimand, naive.Estimator, *naive.Bias)
		}
	}
}

func TestCancellingIsAnErrorAndNoFailedDraw(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := Study{Design: mustDesign(t, "a", result.Size{N: 500, P: 3, Rate: 0.2}), Estimators: []spec.Settings{learners("linear", "logistic")}}
	err := s.Run(ctx, Numbers(1000), func(_ int, d Draw) error {
		cancel()
		if d.Answers[0][0].Failure != "" {
			t.Error(d.Answers[0][0].Failure)
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// collected keeps the rows that it is given.
type collected []table.Column

func (c collected) Close() error { return nil }

func (c collected) Write(columns []table.Column) error {
	for j := range columns {
		for i := range columns[j].Values {
			c[j].Append(&columns[j], i)
		}
	}
	return nil
}

func TestTheWrittenTableIsTheFirstDraw(t *testing.T) {
	d := mustDesign(t, "skewed", result.Size{N: 9*table.BlockRows + 5, P: 5})
	for _, workers := range []int{1, 4} {
		got := make(collected, len(d.Fields))
		if err := d.Write(t.Context(), 3, workers, got, func(budget.Progress) {}); err != nil {
			t.Fatal(err)
		}
		for j, want := range d.table(new(block), 3, 0).Columns {
			if !cmp.Equal(want, got[j], cmpopts.EquateNaNs(), cmpopts.EquateEmpty()) {
				t.Errorf("with %d workers, column %s differs", workers, d.Fields[j].Name)
			}
		}
	}
}
