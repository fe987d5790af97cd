package simulate

import (
	"math"

	"gonum.org/v1/gonum/stat"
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
		if a.StdError != nil {
			errors = append(errors, *a.StdError)
		}
		if a.CILow != nil && a.CIHigh != nil {
			lengths, covered = append(lengths, *a.CIHigh-*a.CILow), append(covered, 0)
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

// A Figure is a measure with its Monte Carlo error. Either may be nil.
type Figure struct{ Value, Error *float64 }

// FigureNames names the figures of a Summary, in their order.
var FigureNames = []string{"bias", "rmse", "length", "coverage", "esd", "asd"}

// Figures lists the figures.
func (s Summary) Figures() []Figure {
	return []Figure{
		{s.Bias, s.BiasError}, {s.RMSE, s.RMSEError}, {s.Length, s.LengthError},
		{s.Coverage, s.CoverageError}, {s.ESD, s.ESDError}, {s.ASD, s.ASDError},
	}
}
