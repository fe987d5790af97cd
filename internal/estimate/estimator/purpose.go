package estimator

import (
	"fmt"
	"slices"

	"drss/internal/spec"
)

// Pooled stands for the mean of the predictions over repeats, in the place of one repeat.
const Pooled = -1

// A Purpose is one way in which a run turns predictions into estimates.
type Purpose struct {
	Method string
	Repeat int // or Pooled
	// Aside says that it only shows what one split would give, with no variance, where
	// the method itself pools them.
	Aside bool
}

// String names the purpose in stage files.
func (u Purpose) String() string {
	switch {
	case u.Repeat == Pooled:
		return u.Method
	case u.Aside:
		return fmt.Sprint(u.Method, " aside ", u.Repeat)
	}
	return fmt.Sprint(u.Method, " ", u.Repeat)
}

// Methods lists the chosen method, the naive one, and those to compare with.
func (s *Setup) Methods() []string {
	methods := []string{s.Settings.Method}
	for _, method := range append([]string{spec.LabeledMean}, spec.Methods...) {
		compared := s.Settings.Compare && s.Design.Allows(method)
		if (method == spec.LabeledMean || compared) && !slices.Contains(methods, method) {
			methods = append(methods, method)
		}
	}
	return methods
}

// RepeatsOf lists the repeats that a method is computed on.
func (s *Setup) RepeatsOf(method string) (repeats []int) {
	if method == spec.Calibrated || method == spec.LabeledMean {
		return []int{Pooled}
	}
	for repeat := range s.Repeats {
		repeats = append(repeats, repeat)
	}
	return repeats
}

// Purposes lists every purpose of the run, those of the chosen method first.
func (s *Setup) Purposes() (purposes []Purpose) {
	for _, method := range s.Methods() {
		for _, repeat := range s.RepeatsOf(method) {
			purposes = append(purposes, Purpose{Method: method, Repeat: repeat})
		}
	}
	if s.Settings.Method == spec.Calibrated && s.Repeats > 1 {
		for repeat := range s.Repeats {
			purposes = append(purposes, Purpose{Method: spec.Calibrated, Repeat: repeat, Aside: true})
		}
	}
	return purposes
}

// IsHeadline reports whether a purpose gives the run's own answer.
func (s *Setup) IsHeadline(u Purpose) bool { return u.Method == s.Settings.Method && !u.Aside }

// IsCorrected reports whether a purpose gets the variance corrections of the guarded interval.
func (s *Setup) IsCorrected(u Purpose) bool {
	if u.Method == s.Settings.Method {
		return s.Settings.Interval == spec.Guarded && !u.Aside
	}
	return u.Method == spec.Calibrated
}

// HasVariance reports whether a purpose has a valid standard error. Only a corrected variance keeps the
// finite population correction off the variance from labeling.
func (s *Setup) HasVariance(u Purpose) bool {
	labeling := s.Data.Labeled < s.Data.Rows || s.Arms() > 1
	if s.Design.Traits().ShrinksLabeling && labeling && !s.IsCorrected(u) {
		return false
	}
	needs := methods[u.Method].variance
	return !u.Aside && (needs == always || needs == ifKnown && s.KnownAll)
}
