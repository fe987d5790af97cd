package auto

import (
	"math"
	"slices"

	"drss/internal/irls"
	"drss/internal/models"
	"drss/internal/vec"
)

// A problem is data, with weights, and the likelihood that they are fitted by.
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

// A glm is a fit on a few dense columns, the first of
// which is the constant. It keeps what selection needs to judge other columns.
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

// slopePrecision is a weak Gaussian prior on slopes, which keeps them
// finite under separation.
const slopePrecision = 0.16

// fit starts from the given coefficients, and from 0 for further columns.
func (d problem) fit(columns [][]float64, start []float64) *glm {
	const mostSteps, enough = 30, 1e-4
	n, k := len(d.Y), len(columns)
	g := &glm{columns: columns, coefficients: make([]float64, k), residual: make([]float64, n), curvature: make([]float64, n), dispersion: 1}
	copy(g.coefficients, start)
	products, gradient := make([]float64, k*k), make([]float64, k)
	g.evaluate(d)
	for range mostSteps {
		vec.SymGram(products, columns, g.curvature)
		vec.Gram(gradient, [][]float64{g.residual}, columns)
		for j := 1; d.iterative() && j < k; j++ {
			products[j*k+j] += d.precision
			gradient[j] -= d.precision * g.coefficients[j]
		}
		g.information = factor(products, k)
		step := g.information.solve(slices.Clone(gradient))
		if d.iterative() && vec.Dot(step, gradient) < enough {
			break
		}
		before := g.deviance
		vec.Axpy(1, step, g.coefficients)
		g.evaluate(d)
		if !d.iterative() {
			break
		}
		for size := 0.5; g.deviance > before && size > 1e-4; size /= 2 {
			vec.Axpy(-size, step, g.coefficients)
			g.evaluate(d)
		}
	}
	return g
}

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

// A cholesky is the lower factor of a symmetric matrix, by rows. A column that
// the earlier ones explain has a zero row, and gets the solution 0.
type cholesky struct {
	lower []float64
	size  int
}

const aliased = 1e-9

func factor(a []float64, k int) cholesky {
	c := cholesky{make([]float64, k*k), k}
	for i := range k {
		row := c.lower[i*k:][:i+1]
		copy(row, a[i*k:])
		c.forward(row[:i])
		if rest := row[i] - vec.Dot(row[:i], row[:i]); rest > aliased*row[i] {
			row[i] = math.Sqrt(rest)
		} else {
			clear(row)
		}
	}
	return c
}

// forward replaces b by L⁻¹ b, and returns it.
func (c cholesky) forward(b []float64) []float64 {
	for i := range b {
		row := c.lower[i*c.size:][:i+1]
		if row[i] == 0 {
			b[i] = 0
			continue
		}
		for j, v := range row[:i] {
			b[i] -= v * b[j]
		}
		b[i] /= row[i]
	}
	return b
}

// solve replaces b by (L Lᵀ)⁻¹ b, and returns it.
func (c cholesky) solve(b []float64) []float64 {
	c.forward(b)
	for i := c.size - 1; i >= 0; i-- {
		if row := c.lower[i*c.size:][:i+1]; row[i] != 0 {
			b[i] /= row[i]
			for j, v := range row[:i] {
				b[j] -= v * b[i]
			}
		}
	}
	return b
}

// drop turns the fall in the weighted squared error, from the quadratic
// approximation, into one in the deviance.
func (g *glm) drop(d problem, fall float64) float64 {
	if d.iterative() {
		return fall
	}
	n := vec.Sum(d.W)
	return -n * math.Log(max(1-fall/(n*g.dispersion), 1e-12))
}

// falls gives, for each group of further columns, the fall in the squared error
// that each of them brings after those before it in its group.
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

// rise is the rise in the deviance, by Wald's approximation, from removing the
// given columns.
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

// effectiveSlopes is Σ (1 − precision · posterior variance) over the slopes.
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
