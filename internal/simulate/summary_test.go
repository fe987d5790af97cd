package simulate

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat"

	"drss/internal/base/random"
	"drss/internal/result"
)

func answerOf(value, se float64) Answer {
	return Answer{Estimate: result.Estimate{Estimate: &value, StdError: &se, CILow: new(value - 2*se), CIHigh: new(value + 2*se)}}
}

func TestSummaryOfAWorkedExample(t *testing.T) {
	warned := answerOf(14, 1)
	warned.Warnings = []string{"few_labels"}
	got := Summarise("x", []Answer{answerOf(9, 1), {Failure: "first"}, answerOf(10, 4), warned, {Failure: "second"}}, 10)
	// The misses are −1, 0 and 4; their squares 1, 0 and 16 have the variance 241/3.
	want := result.Performance{
		Estimator: "x", Bias: new(1.0), BiasError: new(math.Sqrt(7.0 / 3)),
		RMSE: new(math.Sqrt(17.0 / 3)), RMSEError: new(math.Sqrt(241.0/9) / (2 * math.Sqrt(17.0/3))),
		Length: new(8.0), LengthError: new(4.0), Coverage: new(2.0 / 3), CoverageError: new(1.0 / 3),
		ESD: new(math.Sqrt(7)), ESDError: new(3.5 / (2 * math.Sqrt(7))), ASD: new(2.0), ASDError: new(1.0),
		Failures: 2, FirstFailure: "first", Warned: map[string]int{"few_labels": 1},
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestFiguresThatDoNotExistAreNil(t *testing.T) {
	for k, f := range Summarise("x", []Answer{{Failure: "none"}}, 0).Figures() {
		if f.Value != nil || f.Error != nil {
			t.Errorf("with no estimate, there is a %s", result.FigureNames[k])
		}
	}
	if s := Summarise("x", []Answer{{Estimate: result.Estimate{Estimate: new(3.0)}}}, 1); *s.Bias != 2 || s.BiasError != nil || s.ESD != nil || s.Coverage != nil {
		t.Errorf("one estimate with no interval gave %+v", s)
	}
}

func TestMonteCarloErrorsMatchTheSpreadOverStudies(t *testing.T) {
	r := random.New(1)
	values, errors := make([][]float64, len(result.FigureNames)), make([][]float64, len(result.FigureNames))
	for range 400 {
		answers := make([]Answer, 200)
		for i := range answers {
			answers[i] = answerOf(0.5+r.NormFloat64(), 0.5+r.Float64())
		}
		for k, f := range Summarise("x", answers, 0).Figures() {
			values[k], errors[k] = append(values[k], *f.Value), append(errors[k], *f.Error)
		}
	}
	for k, name := range result.FigureNames {
		if ratio := stat.Mean(errors[k], nil) / stat.StdDev(values[k], nil); math.Abs(ratio-1) > 0.15 {
			t.Errorf("the stated error of %s is %.2f of its spread", name, ratio)
		}
	}
}
