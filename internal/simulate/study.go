package simulate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/parallel"
	"drss/internal/base/random"
	"drss/internal/estimate"
	"drss/internal/estimate/budget"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand/effect"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A Study applies estimators to many draws of a design.
type Study struct {
	Design *Design
	// Estimators may differ only in their learners, strata, method and interval.
	// Learners that several of them share are fitted once a draw.
	Estimators []spec.Settings
	Seed       uint64
	Workers    int
	Memory     int64
	// Progress may be nil. It is never called concurrently.
	Progress func(budget.Progress)
}

// An Answer is what one estimator made of one draw.
type Answer struct {
	result.Estimate
	Warnings []string `json:"warnings,omitempty"` // their codes
	// Failure is why there is no estimate.
	Failure string `json:"failure,omitempty"`
}

// A Draw holds the answers for one table.
type Draw struct {
	// Answers has, for each estimator, its own answer and then its comparisons,
	// which start with the labeled mean. A failed estimator has one answer.
	Answers [][]Answer `json:"answers"`
	Oracle  *Answer    `json:"oracle,omitempty"`
}

// Answer finds a method's answer among an estimator's, or the oracle's.
func (d Draw) Answer(estimator int, method string) Answer {
	if method == Oracle {
		return *d.Oracle
	}
	answers := d.Answers[estimator]
	if at := slices.IndexFunc(answers, func(a Answer) bool { return a.Method == method }); at >= 0 {
		return answers[at]
	}
	return Answer{Failure: cmp.Or(answers[0].Failure, method+" has no estimate for this draw")}
}

// Numbers lists the first n draws.
func Numbers(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

const stage = "simulate"

func (d *Design) command() string {
	if d.roles.Treatment != "" {
		return effect.Definition.Name
	}
	return mean.Definition.Name
}

// Complete returns an estimator's settings for the design's own columns, checked.
func (d *Design) Complete(s spec.Settings) (spec.Settings, error) {
	s.Outcome, s.Treatment = d.roles.Outcome, d.roles.Treatment
	s.Where, s.Derive = nil, nil // a user's table was read with them
	if d.knowsMeans {
		if s.Estimand != "" && s.Treatment == "" {
			return s, fault.Usage("%s needs a setting with a treatment, and %s has none", option.Estimand, d.Name)
		}
		for _, name := range d.roles.Exclude {
			if slices.Contains(s.Covariates, name) {
				return s, fault.Usage("%s cannot name %s in setting %s, where it serves only as the strata", option.Covariates, name, d.Name)
			}
		}
		s.Exclude = slices.Concat(s.Exclude, d.roles.Exclude)
		if name, _, _ := strings.Cut(s.PropensityModel, ":"); s.Strata == "" && len(d.roles.Exclude) > 0 && (name == spec.Stratified || name == spec.StratumRates) {
			s.Strata = d.roles.Exclude[0]
		}
	} else {
		// The table was read with these already. An empty list would mean every column.
		s.Covariates, s.Exclude, s.Positive = d.roles.Covariates, nil, ""
		s.Categorical = slices.DeleteFunc(slices.Clone(d.roles.Categorical), func(name string) bool { return !slices.Contains(s.Covariates, name) })
		for _, field := range d.Fields[1+len(s.Covariates):] {
			s.Exclude = append(s.Exclude, field.Name)
		}
	}
	return estimate.Check(d.command(), s)
}

// Truth is the true value of the estimand that the settings ask for.
func (d *Design) Truth(s spec.Settings) float64 { return d.truth(s.Estimand) }

// Run makes the draws with the given numbers, and passes them to done in order.
// A draw that an estimator refuses is a failure; wrong settings are an error.
func (s *Study) Run(ctx context.Context, draws []int, done func(number int, draw Draw) error) error {
	estimators := make([]spec.Settings, len(s.Estimators))
	for i, settings := range s.Estimators {
		var err error
		estimators[i], err = s.Design.Complete(settings)
		if err != nil {
			return err
		}
	}
	workers, err := s.workers()
	if err != nil {
		return err
	}
	produce := func(_ context.Context, emit func(int) error) error {
		for _, number := range draws {
			if err := emit(number); err != nil {
				return err
			}
		}
		return nil
	}
	newWorker := func() func(int) (Draw, error) {
		var b block
		return func(number int) (Draw, error) { return s.draw(ctx, &b, estimators, number) }
	}
	next := 0
	return parallel.Ordered(ctx, workers, produce, newWorker, func(draw Draw) error {
		next++
		if s.Progress != nil {
			s.Progress(budget.Progress{Stage: stage, Done: int64(next), Total: int64(len(draws))})
		}
		return done(draws[next-1], draw)
	})
}

// workers is how many draws fit in memory at once.
func (s *Study) workers() (int, error) {
	const copies = 3.5 // the table, its sample, and a learner's two
	each := copies * 8 * float64(s.Design.N) * float64(len(s.Design.Fields)+4)
	if s.Memory == 0 {
		return s.Workers, nil
	}
	if each > float64(s.Memory) {
		return 0, fmt.Errorf("one draw of %d rows needs about %.0f MiB, but %s is %d MiB; raise %s, or lower %s or %s (%s needs no such room)", s.Design.N, each/(1<<20), option.Memory, s.Memory>>20, option.Memory, option.N, option.P, option.Write)
	}
	return min(s.Workers, int(float64(s.Memory)/each)), nil
}

func (s *Study) draw(ctx context.Context, b *block, estimators []spec.Settings, number int) (draw Draw, err error) {
	part, cache := s.Design.table(b, s.Seed, number), estimate.Cache{}
	if s.Design.knowsMeans {
		draw.Oracle = oracle(b, s.Design.roles.Treatment != "", estimators[0])
	}
	for _, settings := range estimators {
		settings.Seed = random.Hash(s.Seed, streamEstimator, uint64(number))
		res, err := estimate.Run(ctx, estimate.Input{Settings: settings, Files: dataset.Files{Parts: []table.Part{part}}, Cache: cache})
		switch {
		case ctx.Err() != nil:
			return draw, ctx.Err()
		case fault.IsUsage(err):
			return draw, err
		case err != nil:
			draw.Answers = append(draw.Answers, []Answer{{Failure: err.Error()}})
		default:
			draw.Answers = append(draw.Answers, answers(res))
		}
	}
	return draw, nil
}

func answers(res *result.Result) []Answer {
	own := Answer{Estimate: res.Estimates[0]}
	for _, w := range res.Warnings {
		if !slices.Contains(own.Warnings, string(w.Code)) {
			own.Warnings = append(own.Warnings, string(w.Code))
		}
	}
	list := []Answer{own}
	for _, e := range res.Comparisons {
		if e.Name == own.Name && e.Method != own.Method {
			list = append(list, Answer{Estimate: e})
		}
	}
	return list
}
