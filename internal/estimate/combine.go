package estimate

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Combine is the last stage. It turns the sums of every part, in order, into
// estimates, intervals, diagnostics and warnings.
func Combine(fit *Fit, parts iter.Seq2[*Sums, error]) (*Result, error) {
	total, next := fit.newSums(0), 0
	for sums, err := range parts {
		if err != nil {
			return nil, err
		}
		if sums.Part != next || next >= fit.Parts || len(sums.Groups) != len(total.Groups) || len(sums.Gaps) != len(total.Gaps) {
			return nil, fmt.Errorf("the sums of input file %d are missing, repeated or from another fit", next+1)
		}
		total.add(sums)
		next++
	}
	if next != fit.Parts {
		return nil, fmt.Errorf("the sums of input file %d of %d are missing", next+1, fit.Parts)
	}
	c := combiner{Fit: fit, sums: total, tallies: fit.tallies()}
	c.scopes = fit.scopes(total, c.tallies)
	return c.result()
}

type combiner struct {
	*Fit
	sums    *Sums
	tallies []tally
	scopes  []scope // all rows first
}

func (c *combiner) result() (*Result, error) {
	r := &Result{
		Schema: Schema, Command: c.Command, Data: c.Data, Settings: c.Settings, Diagnostics: c.Diagnostics,
		Comparisons: []Estimate{}, Warnings: append([]Warning{}, c.Warnings...),
	}
	if err := c.describeData(&r.Data); err != nil {
		return nil, err
	}
	switch {
	case c.Regression != nil:
		c.coefficients(r)
	case c.Curve != nil:
		c.quantiles(r)
	default:
		c.means(r)
	}
	if headline := r.Estimates[0]; headline.Estimate == nil || headline.StdError == nil && c.hasVariance(c.tallies[1]) {
		return nil, errors.New("the estimate is not a finite number, because some weights or values are too extreme; look for outlying values with drss inspect, or use the default learners")
	}
	c.finishDiagnostics(&r.Diagnostics)
	r.Warnings = append(r.Warnings, c.warnings(r)...)
	if c.Settings.Sensitivity {
		r.Sensitivity = c.sensitivity(r.Estimates[0])
	}
	return r, nil
}

func (c *combiner) describeData(data *Data) error {
	labeled := func(s *scope) (rows int64) {
		for arm := range c.Coding.Arms.Keys {
			rows += int64(s.check(arm, checkLabeled))
		}
		return rows
	}
	if c.scopes[0].Rows != data.Rows || labeled(&c.scopes[0]) != data.Labeled {
		return fmt.Errorf("the input %w", errChanged)
	}
	if c.Settings.Treatment == "" {
		data.Arms = nil
	}
	if c.Settings.Cluster != "" {
		data.Clusters = int(c.scopes[0].units)
	}
	for _, s := range c.scopes[1:] {
		data.Groups = append(data.Groups, Count{s.group, s.Rows, labeled(&s)})
	}
	data.Covariates = append([]string{}, data.Covariates...)
	return nil
}

// talliesOf lists a method's tallies for a target: one, or one for each repeat.
func (c *combiner) talliesOf(method string, target int) []tally {
	return slices.DeleteFunc(slices.Clone(c.tallies), func(t tally) bool {
		return t.method != method || t.target != target || t.kind == tallySpread
	})
}

// pooledMeans is scope.means over a method's repeats.
func (c *combiner) pooledMeans(s *scope, method string, target int) (reported, arms []quantity) {
	var allReported, allArms [][]quantity
	for _, t := range c.talliesOf(method, target) {
		reported, arms := s.means(t)
		allReported, allArms = append(allReported, reported), append(allArms, arms)
	}
	return poolRepeats(allReported), poolRepeats(allArms)
}

func (c *combiner) means(r *Result) {
	effects := max(1, len(c.Coding.Arms.Keys)-1)
	compared := c.methods()[1:]
	if c.Settings.Method == LabeledMean {
		compared = c.methods()
	}
	byGroup := make([][]quantity, effects)
	for i := range c.scopes {
		s := &c.scopes[i]
		reported, arms := c.pooledMeans(s, c.Settings.Method, 0)
		for _, q := range reported {
			r.Estimates = append(r.Estimates, s.estimate(c.Settings.Method, q, arms))
		}
		for effect := 0; i > 0 && effect < effects; effect++ {
			byGroup[effect] = append(byGroup[effect], s.forTest(c.Settings.Method, reported[effect], arms))
		}
		for _, method := range compared {
			reported, arms := c.pooledMeans(s, method, 0)
			if method != LabeledMean {
				reported = reported[:effects]
			}
			for _, q := range reported {
				r.Comparisons = append(r.Comparisons, s.estimate(method, q, arms))
			}
		}
	}
	for _, groups := range byGroup {
		if test, ok := c.testGroups(groups); ok {
			r.Tests = append(r.Tests, test)
		}
	}
}

func (c *combiner) finishDiagnostics(d *Diagnostics) {
	all := &c.scopes[0]
	d.Learners, d.Arms = append([]LearnerFit{}, d.Learners...), slices.Clone(d.Arms)
	for arm := range d.Arms {
		a := &d.Arms[arm]
		a.EffectiveSampleSize, a.HeaviestRows, a.Balance = all.effectiveSampleSize(arm), slices.Clone(c.sums.Heaviest[arm]), append([]Balance{}, a.Balance...)
		for i := range a.HeaviestRows {
			a.HeaviestRows[i].Share /= all.check(arm, checkStandsFor)
			a.HeaviestShare += a.HeaviestRows[i].Share
		}
		if arm == 0 || a.EffectiveSampleSize < d.EffectiveSampleSize {
			d.EffectiveSampleSize = a.EffectiveSampleSize
		}
	}
	var headlines []float64
	for _, t := range c.tallies {
		if t.method == c.Settings.Method && t.repeat != pooled && t.kind != tallyRegression && c.Curve == nil {
			reported, _ := all.means(t)
			headlines = append(headlines, reported[0].value)
		}
	}
	if sd := finite(stat.StdDev(headlines, nil)); len(headlines) > 1 && sd != nil {
		d.Repeats = &RepeatSpread{headlines, *sd}
	}
}
