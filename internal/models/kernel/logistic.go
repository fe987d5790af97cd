package kernel

import (
	"context"
	"math"
	"slices"

	"drss/internal/base/newton"
	"drss/internal/base/vec"
)

// logisticTolerance is the relative change of the objective that counts as none.
const logisticTolerance = 1e-5

// logistic is kernel logistic regression at one penalty, as a newton.Problem. Each step is a weighted
// kernel ridge regression (Zhu and Hastie, Kernel logistic regression and the import vector machine, 2005).
type logistic struct {
	*problem
	penalty           float64
	current, trial    solution
	value, trialValue float64 // their objectives
	steps             int     // accepted so far
	converged         bool    // the whole of the latest step left the objective as it was
}

// fitLogistic minimises the deviance plus penalty·‖f‖², starting from the latest solution.
func (p *problem) fitLogistic(ctx context.Context, penalty float64) (solution, bool) {
	l := &logistic{problem: p, penalty: penalty, current: p.latest}
	if l.current.fit == nil {
		l.current.intercept = p.data.Baseline()
		l.current.fit = slices.Repeat([]float64{l.current.intercept}, len(p.z))
		p.linearise(l.current.fit)
	}
	l.value = l.objective(l.current)
	status := newton.Minimise(ctx, l, newton.Limits{Steps: 50, Halvings: 30})
	if status == newton.Singular || status == newton.Cancelled {
		return solution{}, false
	}
	p.latest = l.current
	p.latest.stalled = status != newton.Converged
	return p.latest, true
}

func (l *logistic) objective(s solution) float64 {
	return 2*vec.LogLoss(l.data.Y, s.fit, l.data.W) + l.penalty*l.norm(s)
}

// Propose reuses, for the first step, the working weights that the last penalty ended with.
func (l *logistic) Propose() newton.Status {
	if l.steps > 0 {
		l.linearise(l.current.fit)
	}
	next, ok := l.solve(l.z, l.penalty)
	if !ok {
		return newton.Singular
	}
	l.trial = next
	return newton.Running
}

func (l *logistic) Try(share float64) bool {
	if share < 1 {
		l.trial.halveTowards(l.current)
	}
	l.trialValue = l.objective(l.trial)
	// The first step proves nothing, since its weights are old.
	l.converged = l.steps > 0 && share == 1 && math.Abs(l.value-l.trialValue) <= logisticTolerance*l.value
	return l.trialValue <= l.value*(1+logisticTolerance)
}

func (l *logistic) Accept() bool {
	l.current, l.value = l.trial, l.trialValue
	l.steps++
	return l.converged
}

// Reject has nothing to undo, since Try changes only the trial.
func (*logistic) Reject() {}

func (s *solution) halveTowards(from solution) {
	s.intercept = (s.intercept + from.intercept) / 2
	scaleBy(s.coef, 0.5)
	vec.Axpy(0.5, from.coef, s.coef)
	scaleBy(s.fit, 0.5)
	vec.Axpy(0.5, from.fit, s.fit)
}

// linearise sets the working weights w·p(1 − p) and the working outcome η + (y − p)/(p(1 − p))
// (McCullagh and Nelder, Generalized Linear Models, 1989, section 2.5). The floor on p(1 − p)
// changes the step, but not the minimum.
func (p *problem) linearise(logOdds []float64) {
	vec.Logistic(p.z, logOdds)
	for i, probability := range p.z {
		curvature := max(probability*(1-probability), 1e-9)
		p.root[i] = math.Sqrt(p.data.W[i] * curvature)
		p.z[i] = logOdds[i] + (p.data.Y[i]-probability)/curvature
	}
	p.weigh(p.root)
}
