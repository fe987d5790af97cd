package estimand

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/num"
	"drss/internal/result"
	"drss/internal/spec"
)

// ReportAll reports an equation that has one system under every use. It lists every parameter
// in every domain. The first few are the answers: it compares those over the methods, and
// tests that they are the same in all subgroups.
func (s *Solver) ReportAll(dst *result.Result, answers int) {
	chosen, compared := s.Setup.Settings.Method, s.Setup.Methods()
	if chosen != spec.LabeledMean {
		compared = compared[1:]
	}
	byGroup := make([][]inference.Parameter, answers)
	for d, domain := range s.Domains {
		for k, p := range s.Solve(chosen, 0, domain) {
			dst.Estimates = append(dst.Estimates, s.Estimate(chosen, p, domain))
			if d > 0 && k < answers {
				byGroup[k] = append(byGroup[k], p)
			}
		}
		for _, method := range compared {
			for k, p := range s.Solve(method, 0, domain) {
				if k < answers || method == spec.LabeledMean {
					dst.Comparisons = append(dst.Comparisons, s.Estimate(method, p, domain))
				}
			}
		}
	}
	for _, groups := range byGroup {
		if test, ok := s.testGroups(groups); ok {
			dst.Tests = append(dst.Tests, test)
		}
	}
	dst.Diagnostics.Repeats = s.repeatSpread()
}

// testGroups tests that a parameter, given for each subgroup, is the same in all that
// have a standard error. Groups covary only through the clusters that they share.
func (s *Solver) testGroups(groups []inference.Parameter) (result.GroupTest, bool) {
	var usable []inference.Parameter
	var totals []survey.Totals
	var gradients [][]float64
	for g, p := range groups {
		p.Variance = num.Square(p.Interval(s.Setup.Settings.Level).StdError)
		if p.Variance > 0 {
			usable, gradients = append(usable, p), append(gradients, p.Gradient)
			totals = append(totals, s.Entries[0].Columns.Totals(s.Domains[1+g]).Totals)
		}
	}
	if len(usable) < 2 {
		return result.GroupTest{}, false
	}
	covariance, maxDF := survey.Covariance(totals, gradients), math.Inf(1)
	for g, p := range usable {
		covariance.SetSym(g, g, p.Variance)
	}
	if totals[0].Clustered() {
		maxDF = max(1, totals[0].AllUnits-float64(len(usable))+1)
	}
	statistic, p, ok := inference.TestEqual(usable, covariance, maxDF)
	return result.GroupTest{
		Name: groups[0].Name, Arm: groups[0].Arm, Groups: len(usable), Statistic: statistic, DF: len(usable) - 1, PValue: p,
	}, ok
}

// repeatSpread gives the headline of each split, or nil if there is only one.
func (s *Solver) repeatSpread() *result.RepeatSpread {
	var headlines []float64
	for _, e := range s.Entries {
		if e.Columns.Method == s.Setup.Settings.Method && e.Columns.Repeat != estimator.Pooled {
			headlines = append(headlines, e.Solve(e.Columns.Totals(s.Domains[0]))[0].Value)
		}
	}
	sd := stat.StdDev(headlines, nil)
	if len(headlines) < 2 || !num.IsFinite(sd) {
		return nil
	}
	return &result.RepeatSpread{Estimates: headlines, SD: sd}
}
