// Package stored holds the forms in which stage files keep a fit's summary and a part's sums, since
// version 2. Any later release must be able to combine those.
//
// The types here repeat the working ones on purpose. gob matches fields by name, and silently zeroes one
// that was renamed. So a field here keeps its name and type for good. A new one may be added, if its
// zero value means what earlier versions meant.
package stored

import (
	"drss/internal/estimate"
	"drss/internal/estimate/estimand"
	"drss/internal/result"
)

// Summary is the first value of a fit file.
type Summary struct {
	Command string
	Parts   int
	Setup   *Setup
	// Equation is the question's own type, which is registered under a fixed name.
	Equation      estimand.Equation
	Findings      Findings
	OtherFindings []Findings
	Benchmarks    []Benchmark
	Columns       []string
}

// Benchmark stores a result.Benchmark.
type Benchmark struct {
	Covariate                           string
	Strength, OutcomeShare, WeightShare float64
}

// NewSummary returns the stored form.
func NewSummary(s *estimate.Summary) (*Summary, error) {
	setup, err := newSetup(s.Setup)
	return &Summary{
		Command: s.Command, Parts: s.Parts, Setup: setup, Equation: s.Equation, Columns: s.Columns,
		Findings: newFindings(s.Findings), OtherFindings: convert(s.OtherFindings, newFindings),
		Benchmarks: convert(s.Benchmarks, func(b result.Benchmark) Benchmark { return Benchmark(b) }),
	}, err
}

// Restore returns the working form.
func (s *Summary) Restore() (*estimate.Summary, error) {
	setup, err := s.Setup.restore()
	return &estimate.Summary{
		Command: s.Command, Parts: s.Parts, Setup: setup, Equation: s.Equation, Columns: s.Columns,
		Findings: s.Findings.restore(), OtherFindings: convert(s.OtherFindings, Findings.restore),
		Benchmarks: convert(s.Benchmarks, func(b Benchmark) result.Benchmark { return result.Benchmark(b) }),
	}, err
}

// convert applies a function to each item of a list.
func convert[From, To any](list []From, to func(From) To) (converted []To) {
	for _, item := range list {
		converted = append(converted, to(item))
	}
	return converted
}
