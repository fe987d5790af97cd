package estimand

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
)

// A Family is the answers whose intervals are to hold jointly. The result is reported twice. The
// first time gathers the answers, and the second, after Close, widens their intervals.
type Family struct {
	// Each member's error is the sum of some of the parts.
	parts   []survey.Linear
	members [][2]int // from and to
	// overlapping says that some members are of subgroups that share rows. Their covariance is not known.
	overlapping bool
	maximum     *inference.Maximum
}

// Close finds how large the members' largest error may be. Members that are summed apart, such as
// those of different outcomes, count as independent, which errs on the wide side (Šidák, 1967).
func (f *Family) Close() {
	var covariance *mat.SymDense
	if len(f.parts) > 1 && !f.overlapping && len(f.members) <= inference.MaxSimulated {
		ofParts := survey.Covariance(f.parts)
		covariance = mat.NewSymDense(len(f.members), nil)
		for a, first := range f.members {
			for b, second := range f.members[:a+1] {
				for i := first[0]; i < first[1]; i++ {
					for j := second[0]; j < second[1]; j++ {
						covariance.SetSym(a, b, covariance.At(a, b)+ofParts.At(i, j))
					}
				}
			}
		}
	}
	f.maximum = new(inference.NewMaximum(len(f.members), covariance))
}

// Answer is Estimate for a parameter of the chosen method that answers the question, and so belongs
// to the family. Its error is the sum of the parts.
func (s *Solver) Answer(p inference.Parameter, domain *parameter.Support, parts ...survey.Linear) result.Estimate {
	f, e := s.family, s.Estimate(s.Setup.Settings.Method, p, domain)
	switch {
	case e.CILow == nil:
	case f.maximum == nil:
		f.overlapping = len(s.Setup.Coding.ByEach) > 1
		// An answer whose gradient is not known counts as independent of the others.
		parts = slices.DeleteFunc(parts, func(part survey.Linear) bool { return part.Gradient == nil })
		f.members, f.parts = append(f.members, [2]int{len(f.parts), len(f.parts) + len(parts)}), append(f.parts, parts...)
	default:
		joint := s.estimateAt(f.maximum.Level(e.Level), e.Method, p, domain)
		e.CILow, e.CIHigh, e.Simultaneous = joint.CILow, joint.CIHigh, true
		if e.PValue != nil {
			e.PValue = new(f.maximum.PValue(*e.PValue))
		}
	}
	return e
}
