package glm

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/inference"
	"drss/internal/irls"
	"drss/internal/linalg"
	"drss/internal/vec"
)

type system struct {
	Equation
	family  irls.Family
	columns *estimator.Columns
	terms   []termColumns
}

// termColumns are what is summed for one term z.
type termColumns struct {
	score       survey.Column   // w·z·(s − μ)
	products    []survey.Column // w·μ′·z·zₖ, for the terms k up to this one
	coefficient *estimator.Coefficient
}

// System implements estimand.Equation.
func (e Equation) System(_ int, columns *estimator.Columns) estimand.System {
	s := &system{Equation: e, family: familyOf(&columns.Setup.Settings), columns: columns}
	for j := range e.Terms {
		name := fmt.Sprint("term ", j)
		term := termColumns{score: columns.Plain("score of " + name)}
		for k := range j + 1 {
			term.products = append(term.products, columns.Plain(fmt.Sprintf("product of %s and term %d", name, k)))
		}
		term.coefficient = columns.NewCoefficient(name, e.derivative(j))
		s.terms = append(s.terms, term)
	}
	return s
}

// derivative is that of coefficient j in each row's pseudo-outcome.
func (e Equation) derivative(j int) estimator.Derivative {
	return func(p *estimator.Predictions) []float64 {
		return linalg.Combine(p.Vector(), p.Terms, e.Derivatives[j*len(e.Terms):])
	}
}

func (s *system) Score(dst survey.Values, p *estimator.Predictions) {
	z := p.Terms
	residual, curvature := p.WeightedScores(s.columns.Method, 0, 0), p.Vector()
	for i, link := range linalg.Combine(p.Vector(), z, s.pilot(p.Repeat)) {
		if p.Base[i] > 0 {
			fitted := s.family.Mean(link)
			residual[i] -= p.Base[i] * fitted
			curvature[i] = p.Base[i] * s.family.Curvature(fitted)
		}
	}
	for j, term := range s.terms {
		vec.Mul(dst.Of(term.score), z[j], residual)
		for k, product := range term.products {
			vec.Mul(dst.Of(product), z[j], z[k])
			vec.Mul(dst.Of(product), dst.Of(product), curvature)
		}
		term.coefficient.Score(dst, p, residual)
	}
}

// Solve takes one Newton step from the pilot, which is exact for a linear equation.
func (s *system) Solve(t estimator.Totals) (parameters []inference.Parameter) {
	q := len(s.terms)
	products, scores := mat.NewSymDense(q, nil), make([]float64, q)
	for j, term := range s.terms {
		scores[j] = t.Total(term.score)
		for k, product := range term.products {
			products.SetSym(j, k, t.Total(product))
		}
	}
	b := linalg.Multiply(linalg.PseudoInverse(products), scores)
	vec.Axpy(1, s.pilot(s.columns.Repeat), b)
	for j, value := range s.unstandardise(b) {
		p := s.terms[j].coefficient.Solve(s.Names[j], value, q, t)
		p.Tested = true
		parameters = append(parameters, p)
	}
	return parameters
}
