package simulate

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"drss/internal/estimate/estimand/mean"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/warning"
)

const defaultReps = 500

// Report measures the study's first estimator. The recipe is that of its design.
func (s *Study) Report(ctx context.Context, recipe result.Recipe) (*result.Simulation, error) {
	settings, err := s.Design.Complete(s.Estimators[0])
	if err != nil {
		return nil, err
	}
	recipe.Reps = cmp.Or(recipe.Reps, defaultReps)
	names := []string{settings.Method}
	if s.Design.knowsMeans {
		names = append(names, Oracle)
	}
	for _, method := range append([]string{spec.LabeledMean}, spec.Methods...) {
		if (method == spec.LabeledMean || settings.Compare) && !slices.Contains(names, method) {
			names = append(names, method)
		}
	}
	answers := make([][]Answer, len(names))
	err = s.Run(ctx, Numbers(recipe.Reps), func(_ int, draw Draw) error {
		for i, name := range names {
			answers[i] = append(answers[i], draw.Answer(0, name))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	r := &result.Simulation{
		Schema: result.Schema, Command: "simulate", Setting: s.Design.Name, Size: s.Design.Size, Reps: recipe.Reps,
		Estimand: cmp.Or(settings.Estimand, mean.Definition.Name), Truth: s.Design.Truth(settings), Filter: s.Design.filter,
		Warnings: append([]warning.Warning{}, s.Design.Warnings...), Settings: s.config(recipe, settings),
	}
	for i, name := range names {
		// Not every method has a form for every estimand.
		if slices.ContainsFunc(answers[i], func(a Answer) bool { return a.Method == name }) || name == Oracle || i == 0 {
			r.Results = append(r.Results, Summarise(name, answers[i], r.Truth))
		}
	}
	switch chosen := r.Results[0]; {
	case chosen.Failures == r.Reps:
		return nil, fmt.Errorf("none of the %d draws gave an estimate; the first failed because %s", r.Reps, chosen.FirstFailure)
	case chosen.Failures > 0:
		r.Warnings = append(r.Warnings, warning.FailedDraws.New(
			"%d of %d draws gave no estimate, and the figures are for the others; the first failed because %s", chosen.Failures, r.Reps, chosen.FirstFailure))
	}
	return r, nil
}

// config takes the defaults from the completed settings, and the columns as the
// user named them.
func (s *Study) config(recipe result.Recipe, completed spec.Settings) result.SimulationSettings {
	given := s.Estimators[0]
	c := result.SimulationSettings{Recipe: recipe, Rows: s.Design.N, LabelRate: s.Design.Rate, SharedSettings: spec.SharedSettings(completed)}
	c.Seed, c.Treatment, c.Positive, c.Strata = s.Seed, "", given.Positive, given.Strata
	c.Covariates, c.Exclude, c.Categorical = given.Covariates, given.Exclude, given.Categorical
	if s.Design.knowsMeans {
		c.Predictors = s.Design.P
	} else {
		c.Outcome, c.Where, c.Derive = given.Outcome, given.Where, given.Derive
	}
	return c
}
