package result

import (
	"drss/internal/spec"
	"drss/internal/table"
	"drss/internal/warning"
)

// Size is the shape of a simulated table. A zero field asks for the default.
type Size struct {
	N    int64   `json:"n"`
	P    int     `json:"p"`
	Rate float64 `json:"rate"`
}

// A Recipe is how a user names a design and a number of draws. The JSON keys
// are the config keys.
type Recipe struct {
	Setting string   `json:"setting,omitempty"`
	From    string   `json:"from,omitempty"`
	Bias    []string `json:"bias,omitempty"`
	Size    `json:"-"`
	Reps    int `json:"reps"`
}

// SimulationSettings is a valid config that repeats a simulation.
type SimulationSettings struct {
	Recipe
	Rows       int64   `json:"n"`
	Predictors int     `json:"p,omitempty"`
	LabelRate  float64 `json:"rate"`
	spec.SharedSettings
	// Outcome hides that of the settings, so that it can be left out.
	Outcome string `json:"outcome,omitempty"`
}

// A Simulation is the result of drss simulate.
type Simulation struct {
	Schema  int    `json:"schema"`
	Version string `json:"version"` // set by the caller
	Command string `json:"command"`
	Setting string `json:"setting"`
	Size
	Reps int `json:"reps"`
	// Estimand is mean, ate, att or atc.
	Estimand string  `json:"estimand"`
	Truth    float64 `json:"truth"`
	// Filter says which rows of a user's table were the population.
	Filter *table.Filter `json:"filter,omitempty"`
	// Results has the chosen estimator, the oracle if the design knows the true
	// m, the labeled mean, and any others to compare with.
	Results  []Performance      `json:"results"`
	Warnings []warning.Warning  `json:"warnings"`
	Settings SimulationSettings `json:"settings"`
}

// A Performance is how one estimator did over the draws. Each figure has its Monte
// Carlo standard error beside it. One that does not exist is nil.
type Performance struct {
	Estimator     string   `json:"estimator"`
	Bias          *float64 `json:"bias,omitempty"`
	BiasError     *float64 `json:"bias_mc_error,omitempty"`
	RMSE          *float64 `json:"rmse,omitempty"`
	RMSEError     *float64 `json:"rmse_mc_error,omitempty"`
	Length        *float64 `json:"length,omitempty"`
	LengthError   *float64 `json:"length_mc_error,omitempty"`
	Coverage      *float64 `json:"coverage,omitempty"`
	CoverageError *float64 `json:"coverage_mc_error,omitempty"`
	// ESD is the estimates' standard deviation, and ASD their mean standard error.
	ESD      *float64 `json:"esd,omitempty"`
	ESDError *float64 `json:"esd_mc_error,omitempty"`
	ASD      *float64 `json:"asd,omitempty"`
	ASDError *float64 `json:"asd_mc_error,omitempty"`
	// Failures counts the draws with no estimate, which are in no other figure.
	Failures     int    `json:"failures"`
	FirstFailure string `json:"first_failure,omitempty"`
	// Warned counts the draws by the warnings that they got.
	Warned map[string]int `json:"warned,omitempty"`
}

// A Figure is a measure with its Monte Carlo error. Either may be nil.
type Figure struct{ Value, Error *float64 }

// FigureNames names the figures of a Performance, in their order.
var FigureNames = []string{"bias", "rmse", "length", "coverage", "esd", "asd"}

// Figures lists the figures.
func (s Performance) Figures() []Figure {
	return []Figure{
		{s.Bias, s.BiasError}, {s.RMSE, s.RMSEError}, {s.Length, s.LengthError},
		{s.Coverage, s.CoverageError}, {s.ESD, s.ESDError}, {s.ASD, s.ASDError},
	}
}
