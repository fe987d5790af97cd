package auto

import (
	"context"
	"math"
	"slices"

	"drss/internal/base/irls"
	"drss/internal/base/newton"
	"drss/internal/base/vec"
	"drss/internal/models"
)

// A problem is a weighted training set, with the family of its likelihood.
type problem struct {
	models.Data
	family irls.Family
	// precision is that of a normal prior on the slopes, unless the family is Gaussian.
	precision float64
}

func newProblem(d models.Data) problem {
	if d.Binary {
		return problem{withWeights(d), irls.Binomial, slopePrecision}
	}
	return problem{Data: withWeights(d)}
}

// iterative reports whether a fit takes several steps. The dispersion is then 1.
func (d problem) iterative() bool { return d.family != irls.Gaussian }

func (d problem) constant() *glm {
	start := d.Baseline()
	if d.family == irls.Poisson {
		start = math.Log(start)
	}
	return d.fit([][]float64{ones(len(d.Y))}, []float64{start})
}

// A glm is a generalised linear model on a few dense columns, the first of which is the constant.
// It keeps what the score and Wald tests of selection need.
type glm struct {
	columns      [][]float64
	coefficients []float64
	// deviance is twice the negative log-likelihood, up to a constant.
	deviance float64
	// residual is w·(y − fitted), and curvature is the working weight.
	residual, curvature []float64
	information         cholesky
	// dispersion is the variance of the noise, or 1.
	dispersion float64
}

// slopePrecision is 1/2.5², the precision of a weak normal prior on slopes. It keeps them finite
// under separation. The scale is that of Gelman, Jakulin, Pittau and Su (2008).
const slopePrecision = 0.16

// fit starts from the given coefficients, and from 0 for further columns.
func (d problem) fit(columns [][]float64, start []float64) *glm {
	n, k := len(d.Y), len(columns)
	g := &glm{columns: columns, coefficients: make([]float64, k), residual: make([]float64, n), curvature: make([]float64, n), dispersion: 1}
	copy(g.coefficients, start)
	g.evaluate(d)
	s := &glmSolver{glm: g, data: d, products: make([]float64, k*k), score: make([]float64, k), start: make([]float64, k)}
	// A fit that stops short is still a candidate, which selection judges by its deviance.
	newton.Minimise(context.Background(), s, newton.Limits{Steps: 30, Halvings: 30})
	return g
}

// A glmSolver is the fit of a glm, as a newton.Problem.
type glmSolver struct {
	*glm
	data                  problem
	products, score, step []float64
	start                 []float64 // the coefficients before the step
	startDeviance         float64
	taken                 float64 // the share of the step that the coefficients hold
}

func (s *glmSolver) Propose() newton.Status {
	const negligibleGain = 1e-4 // in deviance
	k := len(s.columns)
	vec.SymGram(s.products, s.columns, s.curvature)
	vec.Gram(s.score, [][]float64{s.residual}, s.columns)
	if s.data.iterative() {
		for j := 1; j < k; j++ {
			s.products[j*k+j] += s.data.precision
			s.score[j] -= s.data.precision * s.coefficients[j]
		}
	}
	s.information = factor(s.products, k)
	s.step = s.information.solve(slices.Clone(s.score))
	if s.data.iterative() && vec.Dot(s.step, s.score) < negligibleGain {
		return newton.Converged
	}
	copy(s.start, s.coefficients)
	s.startDeviance, s.taken = s.deviance, 0
	return newton.Running
}

// Try needs no test for least squares, whose one step is exact.
func (s *glmSolver) Try(share float64) bool {
	vec.Axpy(share-s.taken, s.step, s.coefficients)
	s.taken = share
	s.evaluate(s.data)
	return !s.data.iterative() || s.deviance <= s.startDeviance
}

func (s *glmSolver) Accept() bool { return !s.data.iterative() }

func (s *glmSolver) Reject() {
	copy(s.coefficients, s.start)
	s.evaluate(s.data)
}

// evaluate sets the residuals, the working weights and the penalised deviance at the coefficients.
// A Gaussian deviance is n·log(RSS), with the variance profiled out.
func (g *glm) evaluate(d problem) {
	fitted := g.curvature
	clear(fitted)
	vec.Combine([][]float64{fitted}, g.coefficients, g.columns)
	g.deviance = d.precision * vec.Dot(g.coefficients[1:], g.coefficients[1:])
	switch d.family {
	case irls.Poisson:
		const largestLink = 300
		for i, link := range fitted {
			link = min(link, largestLink)
			g.curvature[i] = d.W[i] * math.Exp(link)
			g.residual[i] = d.W[i]*d.Y[i] - g.curvature[i]
			g.deviance += 2 * (g.curvature[i] - d.W[i]*d.Y[i]*link)
		}
		return
	case irls.Binomial:
		g.deviance += 2 * vec.LogLoss(d.Y, fitted, d.W)
		vec.Logistic(fitted, fitted)
		vec.Residual(g.residual, d.Y, fitted, d.W)
		for i, p := range fitted {
			g.curvature[i] = d.W[i] * p * (1 - p)
		}
		return
	}
	vec.Residual(g.residual, d.Y, fitted, d.W)
	var squares float64
	for i, r := range g.residual {
		squares += r * (d.Y[i] - fitted[i])
	}
	copy(g.curvature, d.W)
	// The floor stops a search from chasing rounding errors once the fit is exact.
	n := vec.Sum(d.W)
	squares = max(squares, 1e-20*vec.Dot(d.Y, d.Y), math.SmallestNonzeroFloat64)
	g.deviance, g.dispersion = n*math.Log(squares), squares/n
}

// drop turns a fall in the weighted residual sum of squares (RSS) into a fall in deviance.
// That is −n·log(1 − fall/RSS) for least squares, and otherwise the fall itself.
func (g *glm) drop(d problem, fall float64) float64 {
	if d.iterative() {
		return fall
	}
	n := vec.Sum(d.W)
	return -n * math.Log(max(1-fall/(n*g.dispersion), 1e-12))
}

// falls returns the score statistic (Rao, 1948) of each further column, before division by the
// dispersion. It is the fall in the weighted RSS from adding the column to the model and to the
// earlier columns of its group.
func (g *glm) falls(groups [][][]float64) [][]float64 {
	all, k := slices.Concat(groups...), len(g.columns)
	cross, scores := make([]float64, len(all)*k), make([]float64, len(all))
	vec.WeightedGram(cross, all, g.columns, g.curvature)
	vec.Gram(scores, [][]float64{g.residual}, all)
	falls := make([][]float64, len(groups))
	for at, group := range groups {
		m := len(group)
		own := make([]float64, m*m)
		vec.SymGram(own, group, g.curvature)
		for a := range m {
			g.information.forward(cross[a*k:][:k])
			size := own[a*m+a]
			for b := range a + 1 {
				own[a*m+b] -= vec.Dot(cross[a*k:][:k], cross[b*k:][:k])
			}
			if own[a*m+a] < 1e-7*size {
				own[a*m+a] = 0
			}
		}
		falls[at] = factor(own, m).forward(scores[:m])
		vec.Mul(falls[at], falls[at], falls[at])
		cross, scores = cross[m*k:], scores[m:]
	}
	return falls
}

// rise approximates the rise in deviance from removing some columns. It uses Wald's statistic
// bᵀV⁻¹b (Wald, 1943), where b holds their coefficients and V is the covariance of b.
func (g *glm) rise(d problem, columns []int) float64 {
	m := len(columns)
	covariance, b := make([]float64, m*m), make([]float64, m)
	for a, j := range columns {
		unit := make([]float64, len(g.columns))
		unit[j], b[a] = 1, g.coefficients[j]
		g.information.solve(unit)
		for c, other := range columns {
			covariance[a*m+c] = unit[other]
		}
	}
	factor(covariance, m).forward(b)
	return -g.drop(d, -vec.Dot(b, b))
}

// effectiveSlopes is Σ (1 − precision · posterior variance) over the slopes
// (MacKay, Bayesian interpolation, 1992).
func (g *glm) effectiveSlopes(precision float64) (count float64) {
	unit := make([]float64, len(g.columns))
	for j := 1; j < len(unit); j++ {
		clear(unit)
		unit[j] = 1
		g.information.forward(unit)
		count += 1 - precision*vec.Dot(unit, unit)
	}
	return count
}
