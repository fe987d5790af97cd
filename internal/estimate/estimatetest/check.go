package estimatetest

import (
	"math"
	"slices"
	"strings"
	"testing"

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
