// Package survey sums per-row quantities by group and cluster, and gives the sampling
// covariance of those totals. No other package computes one.
package survey

import "slices"

// A Set is columns that are summed for one purpose. The products of its crossed
// columns are summed too, row by row or cluster by cluster, which gives the variance of
// any smooth function of their totals.
type Set struct {
	Name           string
	crossed, plain []string
	// Where it starts among all sums, crossed sums and products.
	sumsAt, crossedAt, productsAt int
}

// A Column is a per-row quantity of a Set.
type Column struct {
	crossed bool
	at      int
}

// Crossed declares a column whose total may enter a variance.
func (s *Set) Crossed(name string) Column {
	s.crossed = append(s.crossed, name)
	return Column{true, len(s.crossed) - 1}
}

// Plain declares a column of which only the total is kept.
func (s *Set) Plain(name string) Column {
	s.plain = append(s.plain, name)
	return Column{false, len(s.plain) - 1}
}

// Names lists the crossed columns, and the plain ones.
func (s *Set) Names() (crossed, plain []string) { return s.crossed, s.plain }

func (s *Set) size() int { return len(s.crossed) + len(s.plain) }

func (s *Set) position(c Column) int {
	if c.crossed {
		return c.at
	}
	return len(s.crossed) + c.at
}

func (s *Set) productsIn(all []float64) []float64 {
	return all[s.productsAt:][:len(s.crossed)*len(s.crossed)]
}

// A Layout puts sets one after another: for each, the totals of its crossed columns and
// then of its plain ones. The zero value is empty.
type Layout struct {
	Sets                    []*Set
	sums, crossed, products int
}

// Add appends a set whose columns have all been declared.
func (l *Layout) Add(s *Set) {
	s.sumsAt, s.crossedAt, s.productsAt = l.sums, l.crossed, l.products
	l.Sets = append(l.Sets, s)
	l.sums += s.size()
	l.crossed += len(s.crossed)
	l.products += len(s.crossed) * len(s.crossed)
}

// Names lists every column in order, after the name of its set.
func (l *Layout) Names() (names []string) {
	for _, s := range l.Sets {
		for _, name := range slices.Concat(s.crossed, s.plain) {
			names = append(names, s.Name+": "+name)
		}
	}
	return names
}

// Values holds a set's columns for a block of rows. They start as zeros.
type Values struct {
	set     *Set
	columns [][]float64
}

// Of returns a column's value in each row, to be written.
func (v Values) Of(c Column) []float64 { return v.columns[v.set.position(c)] }

// A Gradient holds the derivatives of a function in the totals of a set's crossed columns.
type Gradient []float64

// Add raises the derivative in a crossed column's total.
func (g Gradient) Add(c Column, slope float64) { g[c.at] += slope }
