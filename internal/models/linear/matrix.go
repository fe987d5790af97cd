package linear

import "drss/internal/base/vec"

// A term is one column of the design: dense, or the indicator of a level.
// Terms are neither centred nor scaled, so that most need no copy; the solvers
// get the same effect from the intercept and from penalties in units of spread.
type term struct {
	feature      int
	mean, spread float64

	values []float64
	shape  *shape // nil if values are the feature's own

	rows  []int32 // where codes equals level
	codes []int32
	level int32
}

// A matrix is a list of terms.
type matrix struct {
	*problem
	terms   []*term
	dense   [][]float64
	denseAt []int
}

func (m *matrix) add(t *term) {
	if t.values != nil {
		m.dense, m.denseAt = append(m.dense, t.values), append(m.denseAt, len(m.terms))
	}
	m.terms = append(m.terms, t)
}

// correlate sets each dst[i] to Xᵀ·r[i], in one pass over X.
func (m *matrix) correlate(dst, r [][]float64) {
	products := m.temporary(len(r) * len(m.dense))
	vec.Gram(products, r, m.dense)
	for i, out := range dst {
		for k, j := range m.denseAt {
			out[j] = products[i*len(m.dense)+k]
		}
		if len(m.dense) == len(m.terms) {
			continue
		}
		for j, t := range m.terms {
			if t.values == nil {
				out[j] = sumAt(r[i], t.rows)
			}
		}
	}
}

// apply sets each dst[i] to X·coef[i], in one pass over X.
func (m *matrix) apply(dst, coef [][]float64) {
	packed := m.temporary(len(dst) * len(m.dense))
	for i, out := range dst {
		clear(out)
		for k, j := range m.denseAt {
			packed[i*len(m.dense)+k] = coef[i][j]
		}
		if len(m.dense) == len(m.terms) {
			continue
		}
		for j, t := range m.terms {
			for _, row := range t.rows {
				out[row] += coef[i][j]
			}
		}
	}
	vec.Combine(dst, packed, m.dense)
}

// crossColumns is how many columns cross handles between looks at the context.
const crossColumns = 96

// cross fills the rows and columns of Xᵀ·diag(h)·X that belong to the terms
// from first on. dst has the given stride.
func (m *matrix) cross(dst []float64, stride int, h []float64, first int) {
	set := func(i, j int, v float64) { dst[i*stride+j], dst[j*stride+i] = v, v }
	from := len(m.dense)
	for from > 0 && m.denseAt[from-1] >= first {
		from--
	}
	for ; from < len(m.dense) && m.ctx.Err() == nil; from += crossColumns {
		group := m.dense[from:min(from+crossColumns, len(m.dense))]
		products := m.temporary(len(group) * (from + len(group)))
		before, within := products[:len(group)*from], products[len(group)*from:]
		vec.WeightedGram(before, group, m.dense[:from], h)
		vec.SymGram(within, group, h)
		for a, i := range m.denseAt[from:][:len(group)] {
			for b, j := range m.denseAt[:from] {
				set(i, j, before[a*from+b])
			}
			for b, j := range m.denseAt[from:][:a+1] {
				set(i, j, within[a*len(group)+b])
			}
		}
	}
	if len(m.dense) == len(m.terms) {
		return
	}
	for i := first; i < len(m.terms) && m.ctx.Err() == nil; i++ {
		for j, other := range m.terms[:i+1] {
			if t := m.terms[i]; t.values == nil || other.values == nil {
				set(i, j, sparseProduct(t, other, h))
			}
		}
	}
}

// sparseProduct is Σ h·a·b for two terms of which at least one is an indicator.
func sparseProduct(a, b *term, h []float64) (sum float64) {
	if a.values != nil || b.values == nil && len(b.rows) < len(a.rows) {
		a, b = b, a
	}
	switch {
	case b.values != nil:
		for _, row := range a.rows {
			sum += h[row] * b.values[row]
		}
	case a == b:
		return sumAt(h, a.rows)
	case a.feature != b.feature:
		for _, row := range a.rows {
			if b.codes[row] == b.level {
				sum += h[row]
			}
		}
	}
	return sum
}

func sumAt(x []float64, rows []int32) (sum float64) {
	for _, row := range rows {
		sum += x[row]
	}
	return sum
}
