package estimand

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/warning"
)

// ReportAll reports an equation that has one system under every purpose. It lists every parameter
// in every domain. The first few are the answers: it compares those over the methods, and
// tests that they are the same in all subgroups.
func (s *Solver) ReportAll(dst *result.Result, answers int) {
	chosen, byGroup := s.Setup.Settings.Method, make([][]inference.Parameter, answers)
	for d, domain := range s.Domains {
		for k, p := range s.Solve(chosen, 0, domain) {
			if k >= answers {
				dst.Estimates = append(dst.Estimates, s.Estimate(chosen, p, domain))
				continue
			}
			dst.Estimates = append(dst.Estimates, s.Answer(p, domain, s.Linear(0, p, domain)))
			if d > 0 {
				byGroup[k] = append(byGroup[k], p)
			}
		}
		s.Compare(dst, domain, answers)
	}
	for _, groups := range byGroup {
		s.TestGroups(dst, groups)
	}
	dst.Diagnostics.Repeats = s.repeatSpread()
	dst.Diagnostics.SeedMargin = s.seedMargin(dst.Diagnostics.Repeats)
}

// Compare adds a domain's first few parameters under each other method, and all of its naive ones.
func (s *Solver) Compare(dst *result.Result, domain *parameter.Support, answers int) {
	compared := s.Setup.Methods()
	if compared[0] != spec.LabeledMean {
		compared = compared[1:]
	}
	for _, method := range compared {
		for k, p := range s.Solve(method, 0, domain) {
			if k < answers || method == spec.LabeledMean {
				dst.Comparisons = append(dst.Comparisons, s.Estimate(method, p, domain))
			}
		}
	}
}

// Joint takes a parameter of each subgroup. It joins those that have a standard error, and lists
// their subgroups.
func (s *Solver) Joint(groups []inference.Parameter) (joint inference.Joint, usable []int) {
	var parameters []inference.Parameter
	var functions []survey.Linear
	for g, p := range groups {
		if p.Interval(s.Setup.Settings.Level).StdError >= 0 {
			usable, parameters = append(usable, g), append(parameters, p)
			functions = append(functions, s.Linear(0, p, s.Domains[1+g]))
		}
	}
	if usable == nil {
		return joint, nil
	}
	return inference.NewJoint(parameters, survey.Covariance(functions), s.Totals(0, s.Domains[0]).DF()), usable
}

// TestGroups adds the test that a parameter, given for each subgroup, is the same in all that have
// a standard error above 0.
// Each grouping has its own test.
func (s *Solver) TestGroups(dst *result.Result, groups []inference.Parameter) {
	if len(groups) == 0 {
		return
	}
	domains := s.Domains[1:]
	for _, grouping := range s.Setup.Coding.AllGroupings() {
		s.testGrouping(dst, groups[:grouping.Groups], domains)
		groups, domains = groups[grouping.Groups:], domains[grouping.Groups:]
	}
}

func (s *Solver) testGrouping(dst *result.Result, groups []inference.Parameter, domains []*parameter.Support) {
	var usable []inference.Parameter
	var functions []survey.Linear
	for g, p := range groups {
		if p.Interval(s.Setup.Settings.Level).StdError > 0 {
			usable, functions = append(usable, p), append(functions, s.Linear(0, p, domains[g]))
		}
	}
	if len(usable) < 2 {
		return
	}
	covariance, maxDF := survey.Covariance(functions), math.Inf(1)
	if all := s.Totals(0, s.Domains[0]); all.Clustered() && s.Setup.Design.Traits().ClusteredLabels {
		maxDF = max(1, all.DesignDF()-float64(len(usable))+2)
	}
	if statistic, p, ok := inference.TestEqual(usable, covariance, s.Setup.Settings.Level, maxDF); ok {
		dst.Tests = append(dst.Tests, result.GroupTest{
			Name: groups[0].Name, Arm: groups[0].Arm, Category: groups[0].Category, By: domains[0].By, Groups: len(usable),
			Statistic: statistic, DF: len(usable) - 1, PValue: p,
		})
	}
}

// WarnUnsteady warns of the quotients of this name whose denominator may be near 0.
func (s *Solver) WarnUnsteady(dst *result.Result, name, denominator string) {
	var where []string
	for _, domain := range s.Domains {
		unsteady := func(p inference.Parameter) bool {
			// A quotient of positive numbers allows for that on the log scale.
			return p.Name == name && !p.LogScale && p.Unsteady(s.Setup.Settings.Level)
		}
		if slices.ContainsFunc(s.Solve(s.Setup.Settings.Method, 0, domain), unsteady) {
			where = append(where, cmp.Or(domain.Label(), "all rows"))
		}
	}
	if where != nil {
		dst.Warnings = append(dst.Warnings, warning.UnstableRatio.New("%s is not clearly apart from 0 (in %s), so the %s "+
			"may be far outside its interval; report the two means, or their difference", denominator, fault.List(where), name))
	}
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

// seedMargin is Student's margin t·SD/√R for the mean of R splits. The SD of so few is itself
// uncertain, and alone it often understates what another seed would do.
func (s *Solver) seedMargin(spread *result.RepeatSpread) float64 {
	if spread == nil || s.Setup.Settings.Method != spec.Calibrated {
		return 0
	}
	splits := float64(len(spread.Estimates))
	return inference.Critical(s.Setup.Settings.Level, splits-1) * spread.SD / math.Sqrt(splits)
}
