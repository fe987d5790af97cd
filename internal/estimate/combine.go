package estimate

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/diagnose"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/list"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/result"
)

var errNotFinite = errors.New("the estimate is not a finite number, because some weights or values are too extreme; " +
	"look for outlying values with drss inspect, or use the default learners")

// Combine is the last stage. It turns the sums of every part, in order, into
// estimates, intervals, diagnostics and warnings.
func (s *Summary) Combine(parts iter.Seq2[*Sums, error]) (*result.Result, error) {
	total, err := s.addUp(parts)
	if err != nil {
		return nil, err
	}
	return s.report(total)
}

func (s *Summary) report(total *Sums) (*result.Result, error) {
	question, err := list.Find(s.Command)
	if err != nil {
		return nil, err
	}
	family := new(estimand.Family)
	solvers := s.ColumnLayout().Solvers(&total.Totals, family)
	if s.Setup.Settings.Simultaneous {
		for _, solver := range solvers {
			s.Equation.Report(new(result.Result), solver)
		}
		family.Close()
	}
	findings := append([]diagnose.Findings{s.Findings}, s.OtherFindings...)
	notes := append([]diagnose.Notes{total.Notes}, total.OtherNotes...)
	results := make([]*result.Result, len(solvers))
	for k, solver := range solvers {
		if results[k], err = s.answer(question, solver); err != nil {
			return nil, err
		}
		findings[k].Report(results[k], solver.Setup, solver.Domains, notes[k])
	}
	r := joinOutcomes(s.Setup, results)
	if s.Setup.Settings.Sensitivity {
		r.Sensitivity = s.analyseSensitivity(solvers[0], r.Estimates)
	}
	return r, nil
}

// answer gives the estimates of one outcome.
func (s *Summary) answer(question *estimand.Definition, solver *estimand.Solver) (r *result.Result, err error) {
	setup := solver.Setup
	r = &result.Result{
		Schema: result.Schema, Command: s.Command, Settings: setup.Settings, Question: s.Equation.Question(setup),
		Comparisons: []result.Estimate{},
	}
	if r.Data, err = describeData(setup, solver.Domains); err != nil {
		return nil, err
	}
	r.Design, r.Question.ComparesMethods = setup.Design.Words(&r.Data), question.ComparesMethods()
	s.Equation.Report(r, solver)
	if len(r.Estimates) == 0 {
		return r, nil
	}
	finite := func(e result.Estimate) bool {
		return e.Estimate != nil && (e.StdError != nil || !setup.HasVariance(setup.Purposes()[0]))
	}
	if !finite(r.Estimates[0]) && (!r.Question.Partial || !slices.ContainsFunc(r.Estimates, finite)) {
		return nil, errNotFinite
	}
	return r, nil
}

func (s *Summary) addUp(parts iter.Seq2[*Sums, error]) (*Sums, error) {
	layout := s.ColumnLayout()
	if !slices.Equal(s.Columns, layout.Names()) {
		return nil, errors.New("the sums are not those that this drss needs; run the stages again in a new folder")
	}
	total, next := s.newSums(layout, 0), 0
	for sums, err := range parts {
		if err != nil {
			return nil, err
		}
		fits := len(sums.Totals.Groups) == layout.Groups() && len(sums.Notes.Gaps) == len(total.Notes.Gaps) &&
			len(sums.OtherNotes) == len(total.OtherNotes)
		if sums.Part != next || next >= s.Parts || !fits {
			return nil, fmt.Errorf("the sums of input file %d are missing, repeated or from another fit", next+1)
		}
		total.add(sums)
		next++
	}
	if next != s.Parts {
		return nil, fmt.Errorf("the sums of input file %d of %d are missing", next+1, s.Parts)
	}
	return total, nil
}

// describeData adds the clusters and subgroups to what the first pass counted, and checks
// that the second counted the same.
func describeData(setup *estimator.Setup, domains []*parameter.Support) (result.Data, error) {
	count := func(s *parameter.Support) result.Count {
		c := result.Count{By: s.By, Name: s.Group}
		c.Rows, _ = s.Size()
		for arm := range setup.Arms() {
			c.Labeled += int64(s.Labels(arm))
		}
		return c
	}
	data := setup.Data
	if all := count(domains[0]); all.Rows != data.Rows || all.Labeled != data.Labeled {
		return data, fmt.Errorf("the input %w", dataset.ErrChanged)
	}
	if setup.Settings.Treatment == "" {
		data.Arms = nil
	}
	if _, clusters := domains[0].Size(); setup.Settings.Cluster != "" {
		data.Clusters = int(clusters)
	}
	setup.Design.Describe(&data, len(setup.Coding.SurveyStrata.Keys), domains[0].Population()*setup.Coding.WeightScale)
	for _, group := range domains[1:] {
		data.Groups = append(data.Groups, count(group))
	}
	data.Covariates = append([]string{}, data.Covariates...)
	return data, nil
}
