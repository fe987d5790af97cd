package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"drss/bench/drawlog"
	"drss/internal/base/random"
	"drss/internal/simulate"
	"drss/internal/spec"
)

// A runner makes the draws of one design.
type runner struct {
	design
	tables  *simulate.Design
	workers int
}

func newRunner(d design, workers int) (*runner, error) {
	tables, err := simulate.New(d.setting, d.Size)
	return &runner{d, tables, workers}, err
}

func (r *runner) truth() float64 { return r.tables.Truth(spec.Settings{}) }

// estimators lists, once each, those of the design that keep accepts.
func (r *runner) estimators(keep func(estimator) bool) (list []estimator) {
	for _, row := range r.rows {
		if keep(row.estimator) && !slices.Contains(list, row.estimator) {
			list = append(list, row.estimator)
		}
	}
	return list
}

// run applies the estimators to the draws. Each design has its own seed, so that
// their Monte Carlo errors are independent.
func (r *runner) run(ctx context.Context, wanted []estimator, draws []int, done func(int, drawlog.Answers) error) error {
	study := simulate.Study{Design: r.tables, Seed: random.Text(r.String()), Workers: r.workers}
	// The oracle and the labeled mean come with any run, and so take the first.
	places := make([]int, len(wanted))
	for i, e := range wanted {
		if e.outcome != "" {
			places[i] = len(study.Estimators)
			study.Estimators = append(study.Estimators, spec.Settings{
				Method: e.method, PropensityModel: e.propensity, OutcomeModel: e.outcome, Interval: e.interval, FitRows: spec.AllRows,
			})
		}
	}
	return study.Run(ctx, draws, func(number int, draw simulate.Draw) error {
		found := drawlog.Answers{}
		for i, e := range wanted {
			found[e.String()] = draw.Answer(places[i], e.method)
		}
		return done(number, found)
	})
}

// complete makes the draws that the log lacks.
func (r *runner) complete(ctx context.Context, s *drawlog.Log, draws func(estimator) int) error {
	lacking := func(draw int) []estimator {
		return r.estimators(func(e estimator) bool { return draw < draws(e) && !s.Has(draw, e.String()) })
	}
	most := 0
	for _, row := range r.rows {
		most = max(most, draws(row.estimator))
	}
	checked := false
	for next := 0; next < most; {
		wanted := lacking(next)
		var numbers []int
		for ; next < most && slices.Equal(lacking(next), wanted); next++ {
			numbers = append(numbers, next)
		}
		if len(wanted) == 0 {
			continue
		}
		if !checked {
			if err := r.checkSaved(ctx, s); err != nil {
				return err
			}
		}
		checked = true
		if err := r.run(ctx, wanted, numbers, s.Add); err != nil {
			return err
		}
	}
	return nil
}

// checkSaved makes the first saved draw again, so that the answers of two
// versions of the code are not mixed.
func (r *runner) checkSaved(ctx context.Context, s *drawlog.Log) error {
	wanted := r.estimators(func(e estimator) bool { return s.Has(0, e.String()) })
	if len(wanted) == 0 {
		return nil
	}
	same := func(a, b *float64) bool { return a == b || a != nil && b != nil && math.Abs(*a-*b) < 1e-6 }
	return r.run(ctx, wanted, []int{0}, func(_ int, now drawlog.Answers) error {
		for _, e := range wanted {
			if a, b := now[e.String()], s.Saved(e.String())[0]; !same(a.Estimate.Estimate, b.Estimate.Estimate) || !same(a.StdError, b.StdError) {
				return fmt.Errorf("%s no longer gives the answer that is saved in %s; delete that file to make its draws again", e, s.Path())
			}
		}
		return nil
	})
}
