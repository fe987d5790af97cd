package glm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"drss/internal/base/irls"
	"drss/internal/base/linalg"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
)

// A system is the regression of all rows, or those of the subgroups side by side.
type system struct {
	// fits holds the equation of all rows or, if byGroup, that of each subgroup.
	fits     []Equation
	byGroup  bool
	grouping int
	family   irls.Family
	columns  *parameter.Columns
	terms    []termColumns
}

// termColumns are what is summed for one term z.
type termColumns struct {
	score       survey.Column   // w·z·(s − μ)
	products    []survey.Column // w·μ′·z·zₖ, for the terms k up to this one
	coefficient *parameter.Coefficient
	// size is that of the coefficient's influence values. It is declared only if the pilot is a sample's.
	size *survey.Column
}

// System implements estimand.Equation.
func (e Equation) System(index int, columns *parameter.Columns) estimand.System {
	s := &system{fits: []Equation{e}, byGroup: index > 0, family: familyOf(&columns.Setup.Settings), columns: columns}
	if s.byGroup {
		s.fits, s.grouping = e.Groups, index-1
	}
	for j := range e.Terms {
		name := fmt.Sprint("term ", j)
		term := termColumns{score: columns.Plain("score of " + name)}
		for k := range j + 1 {
			term.products = append(term.products, columns.Plain(fmt.Sprintf("product of %s and term %d", name, k)))
		}
		term.coefficient = columns.NewCoefficient(name, s.derivative(j))
		if e.Information != nil {
			term.size = new(columns.Plain("size of the influence of " + name))
		}
		s.terms = append(s.terms, term)
	}
	return s
}

// combine returns zᵀb for each row, where b comes from the row's own equation. It is 0 in a
// subgroup that has no fit.
func (s *system) combine(p *estimator.Predictions, b func(*Equation) []float64) []float64 {
	dst := p.Vector()
	if !s.byGroup {
		return linalg.Combine(dst, p.Terms, b(&s.fits[0]))
	}
	for i, g := range p.Groupings[s.grouping] {
		if s.fits[g].Pilots == nil {
			continue
		}
		for j, coefficient := range b(&s.fits[g]) {
			dst[i] += coefficient * p.Terms[j][i]
		}
	}
	return dst
}

// clearOmitted writes 0 in the rows that the regression leaves out.
func (s *system) clearOmitted(p *estimator.Predictions, columns ...[]float64) {
	if !slices.ContainsFunc(s.fits, func(e Equation) bool { return e.Omitted != nil }) {
		return
	}
	levels := s.combine(p, func(e *Equation) []float64 {
		sum := make([]float64, len(e.Terms))
		for _, indicator := range e.Omitted {
			vec.Axpy(1, indicator, sum)
		}
		return sum
	})
	for i, count := range levels {
		for _, column := range columns {
			if count > 0.5 {
				column[i] = 0
			}
		}
	}
}

// derivative is that of coefficient j in each row's pseudo-outcome.
func (s *system) derivative(j int) estimator.Derivative {
	return func(p *estimator.Predictions) []float64 {
		derivative := s.combine(p, func(e *Equation) []float64 { return e.Derivatives[j*len(e.Terms):][:len(e.Terms)] })
		s.clearOmitted(p, derivative)
		return derivative
	}
}

func (s *system) Score(dst survey.Values, p *estimator.Predictions) {
	z := p.Terms
	residual, curvature := p.WeightedScores(s.columns.Method, 0, 0), p.Vector()
	for i, link := range s.combine(p, func(e *Equation) []float64 { return e.pilot(s.columns.Repeat) }) {
		if p.Base[i] > 0 {
			fitted := s.family.Mean(link)
			residual[i] -= p.Base[i] * fitted
			curvature[i] = p.Base[i] * s.family.Curvature(fitted)
		}
	}
	s.clearOmitted(p, residual, curvature)
	for j, term := range s.terms {
		vec.Mul(dst.Of(term.score), z[j], residual)
		for k, product := range term.products {
			vec.Mul(dst.Of(product), z[j], z[k])
			vec.Mul(dst.Of(product), dst.Of(product), curvature)
		}
		term.coefficient.Score(dst, p, residual)
		if term.size == nil {
			continue
		}
		sizes := dst.Of(*term.size)
		for i, influence := range term.coefficient.Influence(dst) {
			sizes[i] = math.Abs(influence)
		}
	}
}

// A step is Newton's from the pilot of one domain, by the table's totals. It is exact for a linear equation.
type step struct {
	*Equation
	information, inverse []float64 // by rows
	rank                 int
	from, change         []float64 // coefficients of z
}

// step has only its Equation if that has no pilots.
func (s *system) step(t parameter.Totals) step {
	n := step{Equation: &s.fits[0]}
	if s.byGroup {
		n.Equation = &s.fits[t.Index-1]
	}
	if n.Pilots == nil {
		return n
	}
	q := len(s.terms)
	n.information = make([]float64, q*q)
	scores := make([]float64, q)
	for j, term := range s.terms {
		scores[j] = t.Total(term.score)
		for k, product := range term.products {
			n.information[j*q+k], n.information[k*q+j] = t.Total(product), t.Total(product)
		}
	}
	n.inverse, n.rank = linalg.Invert(mat.NewSymDense(q, n.information))
	n.from, n.change = n.pilot(s.columns.Repeat), linalg.Multiply(n.inverse, scores)
	return n
}

// end is the point that a share of the step leads to.
func (n step) end(share float64) []float64 {
	b := slices.Clone(n.from)
	vec.Axpy(share, n.change, b)
	return b
}

// slopes returns, by rows, the matrix that turns the Derivatives into the table's own. total is the
// domain's weight.
func (n step) slopes(total float64) [][]float64 {
	slopes := make([][]float64, len(n.Terms))
	for k := range n.Terms {
		column := n.unit(k)
		if n.Information != nil {
			column = n.unstandardise(linalg.Multiply(n.inverse, linalg.Multiply(n.Information, n.standardise(column))))
			vec.Rescale(column, column, 0, total)
		}
		for j, slope := range column {
			slopes[j] = append(slopes[j], slope)
		}
	}
	return slopes
}

func (s *system) Solve(t parameter.Totals) (parameters []inference.Parameter) {
	n := s.step(t)
	for _, name := range n.Names {
		parameters = append(parameters, inference.Point(name, math.NaN()))
	}
	if n.Pilots == nil {
		return parameters
	}
	root, slopes := parameter.Root{Rank: n.rank}, n.slopes(t.Base())
	for _, term := range s.terms {
		root.Of = append(root.Of, term.coefficient)
	}
	for j, value := range n.unstandardise(n.end(1)) {
		if !slices.Contains(n.Unknown, j) {
			root.Name, root.Value, root.Slopes = n.Names[j], value, slopes[j]
			parameters[j] = s.terms[j].coefficient.Solve(root, t)
			parameters[j].Tested = true
		}
	}
	return parameters
}
