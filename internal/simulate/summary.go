package simulate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate"
)

// A Summary is how one estimator did over the draws. Each figure has its Monte
// Carlo standard error beside it. One that does not exist is nil.
type Summary struct {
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

func existing(v float64) *float64 {
	if math.IsNaN(v - v) {
		return nil
	}
	return &v
}

func meanWithError(values []float64) (mean, mcError *float64) {
	m, sd := stat.MeanStdDev(values, nil)
	return existing(m), existing(sd / math.Sqrt(float64(len(values))))
}

// rootMeanSquare takes its error by the delta method, which allows for heavy tails.
func rootMeanSquare(values []float64, center, factor float64) (root, mcError *float64) {
	squares := make([]float64, len(values))
	for i, v := range values {
		squares[i] = factor * (v - center) * (v - center)
	}
	m, sd := stat.MeanStdDev(squares, nil)
	return existing(math.Sqrt(m)), existing(sd / math.Sqrt(float64(len(values))) / (2 * math.Sqrt(m)))
}

// Summarise measures an estimator's answers against the truth.
func Summarise(estimator string, answers []Answer, truth float64) Summary {
	s := Summary{Estimator: estimator, Warned: map[string]int{}}
	var misses, lengths, covered, errors []float64
	for _, a := range answers {
		if a.Estimate.Estimate == nil {
			if s.Failures++; s.FirstFailure == "" {
				s.FirstFailure = a.Failure
			}
			continue
		}
		misses = append(misses, *a.Estimate.Estimate-truth)
		for _, code := range a.Warnings {
			s.Warned[code]++
		}
		if a.CILow != nil && a.CIHigh != nil {
			lengths, errors, covered = append(lengths, *a.CIHigh-*a.CILow), append(errors, *a.StdError), append(covered, 0)
			if *a.CILow <= truth && truth <= *a.CIHigh {
				covered[len(covered)-1] = 1
			}
		}
	}
	n := float64(len(misses))
	s.Bias, s.BiasError = meanWithError(misses)
	s.RMSE, s.RMSEError = rootMeanSquare(misses, 0, 1)
	s.ESD, s.ESDError = rootMeanSquare(misses, stat.Mean(misses, nil), n/(n-1))
	s.Length, s.LengthError = meanWithError(lengths)
	s.Coverage, s.CoverageError = meanWithError(covered)
	s.ASD, s.ASDError = meanWithError(errors)
	return s
}

// A Report is the result of drss simulate.
type Report struct {
	Schema  int    `json:"schema"`
	Version string `json:"version"` // set by the caller
	Command string `json:"command"`
	Setting string `json:"setting"`
	Size
	Reps  int     `json:"reps"`
	Truth float64 `json:"truth"`
	// Results has the chosen estimator, the oracle if the design knows the true
	// m, the labeled mean, and any others to compare with.
	Results  []Summary          `json:"results"`
	Warnings []estimate.Warning `json:"warnings"`
}

// Report runs the study's first estimator on the given number of draws.
func (s *Study) Report(ctx context.Context, reps int) (*Report, error) {
	settings, err := s.Design.Complete(s.Estimators[0])
	if err != nil {
		return nil, err
	}
	names := []string{settings.Method}
	if s.Design.knowsMeans {
		names = append(names, Oracle)
	}
	for _, method := range append([]string{estimate.LabeledMean}, estimate.Methods...) {
		if (method == estimate.LabeledMean || settings.Compare) && !slices.Contains(names, method) {
			names = append(names, method)
		}
	}
	numbers, answers := make([]int, reps), make([][]Answer, len(names))
	for i := range numbers {
		numbers[i] = i
	}
	err = s.Run(ctx, numbers, func(_ int, draw Draw) error {
		for i, name := range names {
			answers[i] = append(answers[i], draw.Answer(0, name))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	r := &Report{
		Schema: estimate.Schema, Command: "simulate", Setting: s.Design.Name, Size: s.Design.Size, Reps: reps,
		Truth: s.Design.Truth(settings), Warnings: append([]estimate.Warning{}, s.Design.Warnings...),
	}
	for i, name := range names {
		r.Results = append(r.Results, Summarise(name, answers[i], r.Truth))
	}
	if chosen := r.Results[0]; chosen.Failures > 0 {
		r.Warnings = append(r.Warnings, estimate.Warning{Code: "failed_draws", Message: fmt.Sprintf(
			"%d of %d draws gave no estimate, and the figures are for the others; the first failed because %s", chosen.Failures, reps, chosen.FirstFailure)})
	}
	return r, nil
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
	return Answer{Failure: answers[0].Failure}
}
