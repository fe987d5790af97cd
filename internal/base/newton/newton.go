// Package newton runs Newton's method with step halving (Nocedal and Wright, Numerical
// Optimization, 2006, section 3.1). It owns the iteration and the reason for stopping.
// Each caller computes its own step and objective, in its own memory.
package newton

import "context"

// A Status says why the iteration stopped, or that it is still running.
type Status int

// The statuses.
const (
	Running    Status = iota
	Converged         // the problem's own test of a minimum holds
	OutOfSteps        // the steps ran out, as when there is no finite minimum
	NoDescent         // no share of the last step lowered the objective
	Singular          // the Hessian does not determine a step
	Cancelled         // the context ended
)

func (s Status) String() string {
	return [...]string{"running", "converged", "out of steps", "no descent", "singular", "cancelled"}[s]
}

// A Problem is an objective to minimise, with a current point.
type Problem interface {
	// Propose computes a step from the current point, and returns Running.
	// It returns Converged if no step is needed, and Singular if there is none.
	Propose() Status
	// Try evaluates the point that lies a share of the step from the current one.
	// It reports whether the objective there is finite and low enough.
	// The first share of a step is 1, and each later one is half of the one before.
	Try(share float64) bool
	// Accept makes the point last tried the current one. It reports whether that is the minimum.
	Accept() (converged bool)
	// Reject undoes whatever Try has changed.
	Reject()
}

// Limits bound the work on a Problem.
type Limits struct {
	Steps    int
	Halvings int // of each step
}

// Minimise takes steps until it has a reason to stop, and returns that reason.
// The problem is left at the last point that it accepted.
func Minimise(ctx context.Context, p Problem, limits Limits) Status {
	for range limits.Steps {
		status := p.Propose()
		// The context comes first, since its end may have cut Propose short.
		if ctx.Err() != nil {
			return Cancelled
		}
		if status != Running {
			return status
		}
		descended := Backtrack(p.Try, limits.Halvings)
		if !descended {
			p.Reject()
			return NoDescent
		}
		converged := p.Accept()
		if converged {
			return Converged
		}
	}
	return OutOfSteps
}

// Backtrack tries the shares 1, 1/2, …, 2^−halvings in turn. It reports whether one succeeded.
func Backtrack(try func(share float64) bool, halvings int) bool {
	share := 1.0
	for range halvings + 1 {
		ok := try(share)
		if ok {
			return true
		}
		share /= 2
	}
	return false
}
