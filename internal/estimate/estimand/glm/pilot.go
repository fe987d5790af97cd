package glm

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"drss/internal/base/fault"
	"drss/internal/base/irls"
	"drss/internal/base/linalg"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// A sample is the sampled rows of one domain. A row that is left out has weights and scores of 0.
type sample struct {
	family     irls.Family
	z          [][]float64
	y          []float64
	population []float64   // each row's weight in it
	labeled    [][]float64 // by arm: the weights of its labeled rows, and else 0
	// scores holds the weighted pseudo-outcomes: those of the pooled predictions, then those of each
	// repeat if the method keeps the repeats apart.
	scores [][]float64
}

// domainSamples returns that of all rows, and then that of each subgroup.
func domainSamples(f *estimator.Fitter) (samples []sample) {
	all := sample{
		family: familyOf(&f.Settings), z: f.Predictions(estimator.Pooled).Terms, y: f.Y,
		population: slices.Clone(f.Population),
	}
	for arm := range f.Labeled {
		all.labeled = append(all.labeled, f.LabeledWeight(arm))
	}
	for _, repeat := range num.Distinct(append([]int{estimator.Pooled}, f.Setup.RepeatsOf(f.Settings.Method)...)) {
		scores := f.Predictions(repeat).WeightedScores(f.Settings.Method, 0, 0)
		vec.Mul(scores, scores, f.SubsampleWeight)
		all.scores = append(all.scores, scores)
	}
	samples = []sample{all}
	for _, rows := range estimand.GroupRows(f) {
		gather := func(columns [][]float64) (own [][]float64) {
			for _, column := range columns {
				own = append(own, models.Gather(column, rows))
			}
			return own
		}
		samples = append(samples, sample{
			family: all.family, z: gather(all.z), y: models.Gather(all.y, rows),
			population: models.Gather(all.population, rows), labeled: gather(all.labeled), scores: gather(all.scores),
		})
	}
	return samples
}

// combine returns zᵀb for each row.
func (s sample) combine(b []float64) []float64 {
	return linalg.Combine(make([]float64, len(s.y)), s.z, b)
}

// rowsOf lists the rows that have a level.
func (s sample) rowsOf(indicator []float64) (rows []int32) {
	for i, v := range s.combine(indicator) {
		if v > 0.5 {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

func (s sample) omit(indicator []float64) {
	rows := s.rowsOf(indicator)
	for _, column := range slices.Concat([][]float64{s.population}, s.labeled, s.scores) {
		models.Scatter(column, rows, make([]float64, len(rows)))
	}
}

// isAtBound reports whether the rows have labels, all of which lie at one end of the family's range.
func (s sample) isAtBound(rows []int32) bool {
	labels := slices.DeleteFunc(slices.Clone(rows), func(i int32) bool { return s.labeled[0][i] == 0 })
	if len(labels) == 0 || s.family == irls.Gaussian {
		return false
	}
	low, high := num.Extremes(models.Gather(s.y, labels))
	return high == 0 || s.family == irls.Binomial && low == 1
}

// solve finds the root of Σ z·(scores − weight·μ(zᵀθ)).
func (s sample) solve(scores, weight []float64) irls.Fit {
	zeros := make([]float64, len(weight))
	return irls.Problem{
		Family: s.family, Columns: s.z, Y: zeros, Offset: zeros, Weight: weight, Pull: linalg.Dots(s.z, scores),
	}.Solve()
}

// fitLabels gives the coefficients of an arm's labeled rows alone, or NaN if they are not finite.
func (s sample) fitLabels(arm int) []float64 {
	weighted := make([]float64, len(s.y))
	for i, weight := range s.labeled[arm] {
		if weight != 0 {
			weighted[i] = weight * s.y[i]
		}
	}
	if fit := s.solve(weighted, s.labeled[arm]); fit.Converged {
		return fit.Coefficients
	}
	return slices.Repeat([]float64{math.NaN()}, len(s.z))
}

// omitBoundLevels leaves out the levels that have no event or, for a logistic regression, only events, and
// names them. Their coefficients are infinite, and in that limit their rows do not bear on the others
// (Albert and Anderson, 1984). It omits nothing if all labels are alike.
func (e *Equation) omitBoundLevels(s sample, levels []level) (names []string) {
	if s.family == irls.Gaussian || s.isAtBound(s.rowsOf(e.unit(0))) {
		return nil
	}
	for found := true; found; {
		found = false
		for _, l := range levels {
			if s.isAtBound(s.rowsOf(l.indicator)) {
				s.omit(l.indicator)
				e.Omitted, names, found = append(e.Omitted, l.indicator), append(names, l.name), true
			}
		}
	}
	return names
}

// findUnknown lists the coefficients that some arm's labels do not determine. A contrast c is estimable
// if G·G⁻·c = c, where G is the labels' Gram matrix (Searle, Linear Models, 1971).
func (e *Equation) findUnknown(s sample) {
	const tolerance = 1e-6
	for _, weight := range s.labeled {
		gram := linalg.Gram(s.z, weight)
		inverse, rank := linalg.Invert(gram)
		if rank == len(s.z) {
			continue
		}
		for j := range e.Terms {
			c := e.contrast(j)
			projected := linalg.Multiply(gram.RawSymmetric().Data, linalg.Multiply(inverse, c))
			if !(floats.Distance(projected, c, 2) <= tolerance*floats.Norm(c, 2)) {
				e.Unknown = num.Distinct(append(e.Unknown, j))
			}
		}
	}
}

// findPilots reports whether the solver converged. If it did not, the equation gets no pilots. total is the
// weight of the domain, with the rows that are left out.
func (e *Equation) findPilots(f *estimator.Fitter, s sample, total float64) (converged bool) {
	var fits []irls.Fit
	for _, scores := range s.scores {
		fits = append(fits, s.solve(scores, s.population))
	}
	if vec.Sum(s.population) == 0 || slices.ContainsFunc(fits, func(fit irls.Fit) bool { return !fit.Converged }) {
		return false
	}
	for _, fit := range fits {
		e.Pilots = append(e.Pilots, fit.Coefficients)
	}
	e.setDerivatives(fits[0].Inverse, total)
	if !f.Whole() {
		curvature := s.combine(fits[0].Coefficients)
		for i, link := range curvature {
			curvature[i] = 0
			if s.population[i] > 0 {
				curvature[i] = s.population[i] / total * s.family.Curvature(s.family.Mean(link))
			}
		}
		e.Information = linalg.Gram(s.z, curvature).RawSymmetric().Data
	}
	naive := s.fitLabels(0)
	if len(s.labeled) > 1 {
		vec.Axpy(-1, s.fitLabels(1), naive)
	}
	e.Naive = e.unstandardise(naive)
	return true
}

// setDerivatives takes the inverse of the information of rows with a total weight.
func (e *Equation) setDerivatives(inverse []float64, total float64) {
	q := len(e.Terms)
	e.Derivatives = make([]float64, q*q)
	for k := range q {
		for j, v := range e.unstandardise(inverse[k*q:][:q]) {
			e.Derivatives[j*q+k] = v * total
		}
	}
}

// fitAll fits the sample of all rows.
func (e *Equation) fitAll(f *estimator.Fitter, s sample) error {
	total := vec.Sum(s.population)
	omitted := e.omitBoundLevels(s, e.listLevels(f))
	if omitted != nil {
		e.findUnknown(s)
	}
	alike := fmt.Sprintf("the outcome %s has one value only among the labeled rows with %s",
		fault.Quote(f.Settings.Outcome), fault.List(omitted))
	if slices.Contains(e.Unknown, 0) {
		return fmt.Errorf("%s, so the %s regression has no finite baseline to compare with; merge that level with "+
			"another, or leave out its rows", alike, Family.Of(&f.Settings))
	}
	if !e.findPilots(f, s, total) {
		return errors.New(notConverged(f, ""))
	}
	if omitted != nil {
		f.Warn(warning.NoEvents, "%s, so such a level has no finite coefficient and gets none; the other coefficients "+
			"are those of the remaining rows; merge levels, or %s", alike, f.Setup.MoreRows(0))
	}
	return nil
}

func notConverged(f *estimator.Fitter, where string) string {
	remedy := f.Setup.MoreRows(0)
	if !f.Whole() {
		remedy = "raise " + option.FitRows.String()
	}
	return fmt.Sprintf("the %s regression did not converge%s, and may have no finite coefficients, as when all labels in "+
		"a range are alike; merge levels, use fewer columns in %s, or %s",
		cmp.Or(Family.Of(&f.Settings), Linear), where, option.On, remedy)
}

// fitGroups gives each subgroup a fit of its own, from an equation that has only its terms.
func (e Equation) fitGroups(f *estimator.Fitter, samples []sample) (groups []Equation) {
	const listed = 5
	var failed, omitted, unknown []string
	levels, enough := e.listLevels(f), estimand.GroupsWithLabels(f, max(spec.MinLabels, len(e.Terms)+2))
	for g, s := range samples {
		own, name, total := e, f.Coding.GroupLabel(g), vec.Sum(s.population)
		if !enough[g] {
			groups = append(groups, own)
			continue
		}
		own.findUnknown(s)
		absent, bound := own.Unknown, own.omitBoundLevels(s, levels)
		own.findUnknown(s)
		converged := own.findPilots(f, s, total)
		groups = append(groups, own)
		if !converged {
			failed = append(failed, name)
			continue
		}
		for _, level := range bound {
			omitted = append(omitted, fault.Quote(level)+" in group "+fault.Quote(name))
		}
		for _, j := range absent {
			unknown = append(unknown, fault.Quote(e.Names[j])+" in group "+fault.Quote(name))
		}
	}
	if failed != nil {
		where := fmt.Sprintf(" in %s (%s)", text.Count(len(failed), "group"), fault.List(failed))
		f.Warn(warning.NotConverged, "%s", notConverged(f, where))
	}
	if omitted != nil {
		f.Warn(warning.NoEvents, "the outcome has one value only among the labeled rows with %s, so the coefficients that "+
			"rest on such a level are left out; the others are those of the group's remaining rows; merge levels or groups",
			strings.Join(text.FirstOf(omitted, listed), ", "))
	}
	if unknown != nil {
		f.Warn(warning.FewLabels, "there is no coefficient for %s, since among the group's labeled rows a term is constant, "+
			"or follows from the others; merge levels or groups", strings.Join(text.FirstOf(unknown, listed), ", "))
	}
	return groups
}
