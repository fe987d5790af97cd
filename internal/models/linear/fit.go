package linear

import (
	"drss/internal/base/newton"
	"drss/internal/base/vec"
	"drss/internal/models"
)

// A fit is the state of one optimisation, over all rows or over the training
// rows of an inner fold. The other rows have weight 0 but are predicted along,
// so the folds share one design and the held-out loss needs no pass over it.
//
// Its loss is Σ w·(y − eta)²/2, or minus the binomial log-likelihood.
type fit struct {
	*problem
	weights []float64
	heldOut []float64 // the weights of the other rows
	mass    float64   // Σ weights

	coef     []float64
	eta      []float64 // X·coef
	fitted   []float64 // eta, or its probabilities
	residual []float64 // weights·(y − fitted)
	score    []float64 // Xᵀ·residual; the solvers keep it up to date
	squares  float64   // the sum of squared errors, for least squares

	move, start []float64 // a step's change of eta, and eta before it
}

// newFit starts from the best constant.
func (p *problem) newFit(weights []float64) *fit {
	n, terms := len(p.y), len(p.x.terms)
	f := &fit{
		problem: p, weights: weights, mass: vec.Sum(weights),
		coef: p.floats(terms), score: p.floats(terms),
		eta: p.floats(n), residual: p.floats(n), move: p.floats(n),
	}
	f.coef[0], f.fitted = vec.Dot(weights, p.y)/f.mass, f.eta
	if p.data.Binary {
		f.coef[0], f.fitted, f.start = models.Logit(f.coef[0]), p.floats(n), p.floats(n)
	}
	fill(f.eta, f.coef[0])
	f.evaluate()
	return f
}

// evaluate brings the residuals in line with eta.
func (f *fit) evaluate() {
	if f.data.Binary {
		vec.Logistic(f.fitted, f.eta)
	} else {
		f.squares = 2 * f.lossWith(f.weights)
	}
	vec.Residual(f.residual, f.y, f.fitted, f.weights)
}

func (f *fit) lossWith(weights []float64) float64 {
	if f.data.Binary {
		return vec.LogLoss(f.y, f.eta, weights)
	}
	errors := f.temporary(len(f.y))
	vec.Residual(errors, f.y, f.eta, f.ones)
	_, squares := vec.Moments(errors, weights, 0)
	return squares / 2
}

// curvature writes each row's second derivative of the loss.
func (f *fit) curvature(dst []float64) {
	if !f.data.Binary {
		copy(dst, f.weights)
		return
	}
	vec.Residual(dst, f.ones, f.fitted, f.weights)
	vec.Mul(dst, dst, f.fitted)
}

// unit is the change of loss that equals one unit of log-likelihood: the residual variance,
// or for binary data the mean weight. A step's gain is the rate at which the objective falls
// along it. In this unit, the gain is a squared distance from the optimum in standard errors.
func (f *fit) unit() float64 {
	if f.data.Binary {
		return f.mass / float64(len(f.y))
	}
	return max(f.squares, 1e-10*f.mass) / float64(len(f.y))
}

// isHessianStale reports whether a step's gain has shrunk too little since the last step.
// The Hessian of least squares never changes.
func (f *fit) isHessianStale(gain, lastGain, tolerance float64) bool {
	return f.data.Binary && gain > tolerance*f.unit() && gain > goodProgress*lastGain
}

// isNegligible reports whether a step's gain is within the tolerance, or is only rounding error.
func (f *fit) isNegligible(gain, lastGain, tolerance float64) bool {
	return gain <= tolerance*f.unit() || gain <= noiseFloor*f.unit() && gain >= lastGain
}

// updateScores recomputes the fits' scores in one pass over the design.
func (p *problem) updateScores(fits ...*fit) {
	var scores, residuals [innerFolds + 1][]float64
	for i, f := range fits {
		scores[i], residuals[i] = f.score, f.residual
	}
	p.x.correlate(scores[:len(fits)], residuals[:len(fits)])
}

// A solver minimises each of its fits' loss plus mass·lambda·penalty(coef),
// starting where the fit stands. It reports whether all came within the
// tolerance, which is in the fits' units.
type solver interface {
	solve(lambda, tolerance float64) bool
}

const (
	innerFolds = 5

	exactTolerance  = 1e-14 // for Plain and a given penalty
	chosenTolerance = 1e-4  // for a tuned penalty, itself known only roughly
	tuningTolerance = 0.05  // for the inner folds

	// noiseFloor is a gain so small that, if it stops shrinking, rounding is the cause.
	noiseFloor = 1e-8
	// A Hessian is reused while each step shrinks the gain to this share.
	goodProgress = 0.03
)

var newtonLimits = newton.Limits{Steps: 100, Halvings: 49}
