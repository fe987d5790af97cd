package simulate

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"drss/internal/estimate"
)

// A Recipe is how a user names a design and a number of draws. The JSON keys
// are the config keys.
type Recipe struct {
	Setting string   `json:"setting,omitempty"`
	From    string   `json:"from,omitempty"`
	Bias    []string `json:"bias,omitempty"`
	Size    `json:"-"`
	Reps    int `json:"reps"`
}

// Config is a valid config that repeats a simulation.
type Config struct {
	Recipe
	Rows       int64   `json:"n"`
	Predictors int     `json:"p,omitempty"`
	LabelRate  float64 `json:"rate"`
	estimate.Settings
	// Outcome hides that of the settings, so that it can be left out.
	Outcome string `json:"outcome,omitempty"`
}

// A Report is the result of drss simulate.
type Report struct {
	Schema  int    `json:"schema"`
	Version string `json:"version"` // set by the caller
	Command string `json:"command"`
	Setting string `json:"setting"`
	Size
	Reps int `json:"reps"`
	// Estimand is mean, ate, att or atc.
	Estimand string  `json:"estimand"`
	Truth    float64 `json:"truth"`
	// Results has the chosen estimator, the oracle if the design knows the true
	// m, the labeled mean, and any others to compare with.
	Results  []Summary          `json:"results"`
	Warnings []estimate.Warning `json:"warnings"`
	Settings Config             `json:"settings"`
}

const defaultReps = 500

// Report measures the study's first estimator. The recipe is that of its design.
func (s *Study) Report(ctx context.Context, recipe Recipe) (*Report, error) {
	settings, err := s.Design.Complete(s.Estimators[0])
	if err != nil {
		return nil, err
	}
	recipe.Reps = cmp.Or(recipe.Reps, defaultReps)
	names := []string{settings.Method}
	if s.Design.knowsMeans {
		names = append(names, Oracle)
	}
	for _, method := range append([]string{estimate.LabeledMean}, estimate.Methods...) {
		if (method == estimate.LabeledMean || settings.Compare) && !slices.Contains(names, method) {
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
	r := &Report{
		Schema: estimate.Schema, Command: "simulate", Setting: s.Design.Name, Size: s.Design.Size, Reps: recipe.Reps,
		Estimand: cmp.Or(settings.Estimand, estimate.CommandMean), Truth: s.Design.Truth(settings),
		Warnings: append([]estimate.Warning{}, s.Design.Warnings...), Settings: s.config(recipe, settings),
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
		r.Warnings = append(r.Warnings, estimate.Warning{Code: "failed_draws", Message: fmt.Sprintf(
			"%d of %d draws gave no estimate, and the figures are for the others; the first failed because %s", chosen.Failures, r.Reps, chosen.FirstFailure)})
	}
	return r, nil
}

// config takes the defaults from the completed settings, and the columns as the
// user named them.
func (s *Study) config(recipe Recipe, completed estimate.Settings) Config {
	given := s.Estimators[0]
	c := Config{Recipe: recipe, Rows: s.Design.N, LabelRate: s.Design.Rate, Settings: completed}
	c.Seed, c.Treatment, c.Positive, c.Strata = s.Seed, "", given.Positive, given.Strata
	c.Covariates, c.Exclude, c.Categorical = given.Covariates, given.Exclude, given.Categorical
	if s.Design.knowsMeans {
		c.Predictors = s.Design.P
	} else {
		c.Outcome = given.Outcome
	}
	return c
}
