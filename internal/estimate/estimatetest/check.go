package estimatetest

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate"
	"drss/internal/result"
	"drss/internal/table"
	"drss/internal/warning"
)

// Key tells the estimates of a result apart, as in "ate b" or "quantile 0.9".
func Key(e result.Estimate) string {
	parts := []string{e.Name, e.Outcome, e.Category, e.Arm, e.GroupLabel(), e.Versus}
	if e.At != nil {
		parts = append(parts, table.FormatNumber(*e.At))
	}
	return strings.Join(strings.Fields(strings.Join(parts, " ")), " ")
}

// Find returns the estimate that has the Key.
func Find(t testing.TB, list []result.Estimate, key string) result.Estimate {
	t.Helper()
	at := slices.IndexFunc(list, func(e result.Estimate) bool { return Key(e) == key })
	if at < 0 {
		t.Fatalf("no estimate %q in %s", key, AsJSON(t, list))
	}
	return list[at]
}

// Width is that of an estimate's interval.
func Width(e result.Estimate) float64 { return *e.CIHigh - *e.CILow }

// Near checks a number.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if off := math.Abs(got - want); off > tolerance || math.IsNaN(off) {
		t.Errorf("%s is %.12g, want %.12g within %.3g", what, got, want, tolerance)
	}
}

// Agree checks an estimate and its standard error, to a share of the latter.
func Agree(t testing.TB, got result.Estimate, value, stdError, share float64) {
	t.Helper()
	Near(t, Key(got)+" by "+got.Method, *got.Estimate, value, share*stdError)
	Near(t, "the standard error of "+Key(got)+" by "+got.Method, *got.StdError, stdError, share*stdError)
}

// ContainsAll reports whether the text holds every piece.
func ContainsAll(text string, pieces []string) bool {
	return !slices.ContainsFunc(pieces, func(piece string) bool { return !strings.Contains(text, piece) })
}

// Warned reports whether the result has a warning of that kind that holds every piece.
func Warned(r *result.Result, code warning.Code, pieces ...string) bool {
	return slices.ContainsFunc(r.Warnings, func(w warning.Warning) bool {
		return w.Code == code && ContainsAll(w.Message, pieces)
	})
}

// WantWarning fails the test unless the result is Warned.
func WantWarning(t testing.TB, r *result.Result, code warning.Code, pieces ...string) {
	t.Helper()
	if !Warned(r, code, pieces...) {
		t.Errorf("no warning %s with %q among %v", code, pieces, r.Warnings)
	}
}

// WantError fails the test unless the question is refused with a message that holds every piece.
func WantError(t testing.TB, in estimate.Input, pieces ...string) error {
	t.Helper()
	_, err := Try(in, nil)
	if err == nil || !ContainsAll(err.Error(), pieces) {
		t.Errorf("got the error %v, want one with %q", err, pieces)
	}
	return err
}

// WantTruth fails unless the estimate is within 3 standard errors of the truth, and those are at most so large.
func WantTruth(t *testing.T, what string, e result.Estimate, truth, stdError float64) {
	t.Helper()
	if math.Abs(*e.Estimate-truth) > 3**e.StdError || *e.StdError > stdError {
		t.Errorf("%s: %.3f with a standard error of %.3f; want %.3f, and at most %.3f",
			what, *e.Estimate, *e.StdError, truth, stdError)
	}
}

// WantNoWarning fails if the result has a warning of this code.
func WantNoWarning(t testing.TB, r *result.Result, code warning.Code) {
	t.Helper()
	if Warned(r, code) {
		t.Errorf("a needless %s among %v", code, r.Warnings)
	}
}

// SameBits fails unless two results have the same JSON.
func SameBits(t *testing.T, what string, got, want *result.Result) {
	t.Helper()
	gotLines, wantLines := strings.Split(AsJSON(t, got), "\n"), strings.Split(AsJSON(t, want), "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Errorf("%s: line %d of the result is %s, want %s", what, i+1, gotLines[i], wantLines[i])
			return
		}
	}
}

// StandardError is that of the mean of independent values.
func StandardError(x []float64) float64 { return stat.StdErr(stat.StdDev(x, nil), float64(len(x))) }
