package kernel

import "drss/internal/base/vec"

// exact is the smoother with every row as a landmark. With s = √w it factors
// A = diag(s)·K·diag(s) + λI. For u = A⁻¹s, the residuals of s·z are then
// λ(A⁻¹ − uuᵀ/sᵀu)·s·z (Cawley and Talbot, Fast exact leave-one-out
// cross-validation of sparse least-squares support vector machines, 2004).
type exact struct {
	kernel, factor, inverse matrix
	root, u                 []float64
	penalty, su             float64
	centred                 bool // there is no intercept, and u is 0
}

func newExact(s *Space, linear float64, rows, landmarks Points, centred bool) *exact {
	n := padded(rows.Count)
	e := &exact{kernel: newMatrix(n, n), factor: newMatrix(n, n), centred: centred}
	s.kernel(e.kernel, linear, rows, 0, landmarks)
	return e
}

func (e *exact) weigh(root []float64) { e.root = root }

func (e *exact) solve(z []float64, penalty float64) (solution, bool) {
	n := len(z)
	for i := range e.factor.rows {
		row := e.factor.row(i)
		clear(row)
		if i < n {
			vec.Axpy(e.root[i], e.kernel.row(i)[i:], row[i:])
			vec.Mul(row[i:n], row[i:n], e.root[i:])
		}
		row[i] += penalty
	}
	definite := e.factor.factor()
	if !definite {
		return solution{}, false
	}
	e.penalty, e.u, e.su = penalty, make([]float64, n), 1
	if !e.centred {
		copy(e.u, e.root)
		e.factor.solve(e.u)
		e.su = vec.Dot(e.u, e.root)
	}
	s := solution{coef: make([]float64, n), fit: make([]float64, n)}
	vec.Mul(s.coef, e.root, z)
	s.intercept = vec.Dot(e.u, s.coef) / e.su
	vec.Axpy(-s.intercept, e.root, s.coef)
	e.factor.solve(s.coef)
	vec.Mul(s.coef, s.coef, e.root)
	for i := range s.fit {
		s.fit[i] = s.intercept + vec.Dot(s.coef, e.kernel.row(i))
	}
	return s, true
}

// norm is αᵀKα, in which the intercept drops out because α sums to 0.
func (e *exact) norm(s solution) float64 { return vec.Dot(s.coef, s.fit) }

func (e *exact) weights(s solution) []float64 { return s.coef }

func (e *exact) leaveOut(residuals []float64, clusters [][]int32) {
	if e.inverse.rows == 0 {
		e.inverse = newMatrix(e.factor.rows, e.factor.rows)
	}
	e.inverse.clear()
	e.factor.invertInto(e.inverse)
	if clusters == nil {
		diagonal := make([]float64, len(residuals))
		for i := range diagonal {
			row := e.inverse.row(i)[:i+1]
			vec.Mul(row, row, row)
			vec.Axpy(1, row, diagonal)
		}
		for i, u := range e.u {
			residuals[i] /= e.penalty * (diagonal[i] - u*u/e.su)
		}
		return
	}
	// The factor is no longer needed, so its memory holds the inverse's columns.
	e.inverse.transposeInto(e.factor)
	for _, rows := range clusters {
		solveCluster(residuals, rows, e.factor, func(product, v []float64) {
			var uv float64
			for k, row := range rows {
				uv += e.u[row] * v[k]
			}
			for k, row := range rows {
				product[k] = e.penalty * (product[k] - e.u[row]*uv/e.su)
			}
		})
	}
}
