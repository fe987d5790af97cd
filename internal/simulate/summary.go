package simulate

import (
	"math"

	"drss/internal/result"

	"gonum.org/v1/gonum/stat"
)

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
func Summarise(estimator string, answers []Answer, truth float64) result.Performance {
	s := result.Performance{Estimator: estimator, Warned: map[string]int{}}
	var misses, lengths, covered, errors []float64
	for _, a := range answers {
		if a.Estimate.Estimate == nil {
			s.Failures++
			if s.FirstFailure == "" {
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
