package survey

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"drss/internal/base/linalg"
	"drss/internal/base/vec"
)

// Totals are the sums of one set's columns over a domain.
type Totals struct {
	*Domain
	Set *Set
	// Corrected multiplies variances by n/(n − 1), for the table's n units. Strata have their own.
	Corrected bool
}

// Total returns the sum of a column.
func (t Totals) Total(c Column) float64 { return t.Sum[t.Set.sumsAt+t.Set.position(c)] }

// NewGradient returns a gradient of zeros.
func (t Totals) NewGradient() Gradient { return make(Gradient, len(t.Set.crossed)) }

func (t Totals) factor() float64 {
	if t.Corrected && t.design == nil {
		return t.AllUnits / (t.AllUnits - 1)
	}
	return 1
}

// Variance returns Σ (gᵀzᵤ − mean)² over the units' totals z, within strata: the linearised variance
// of a function of the totals with gradient g (Woodruff, 1971; Binder, 1983).
func (t Totals) Variance(gradient []float64) float64 {
	squares := vec.Dot(gradient, linalg.Multiply(t.Set.productsIn(t.Products), gradient))
	if sum := vec.Dot(gradient, t.Sum[t.Set.sumsAt:]); t.design == nil {
		squares -= sum * sum / t.AllUnits
	}
	return max(0, squares) * t.factor()
}

// A Linear function of the totals of one set in one domain has this gradient.
type Linear struct {
	Totals
	Gradient []float64
}

// Covariance is that of functions which do not change when all totals are scaled alike. Subgroups
// covary through the clusters and strata that they share. Functions of different sets get 0.
func Covariance(functions []Linear) *mat.SymDense {
	covariance := mat.NewSymDense(len(functions), nil)
	for a, f := range functions {
		covariance.SetSym(a, a, f.Variance(f.Gradient))
		for b, g := range functions[:a] {
			var products []float64
			switch {
			case f.Set != g.Set:
			case f.Domain == g.Domain:
				products = f.Products
			case f.Index == 0:
				products = g.rowProducts
			case g.Index == 0:
				products = f.rowProducts
			}
			if products != nil {
				covariance.SetSym(a, b, vec.Dot(f.Gradient, linalg.Multiply(f.Set.productsIn(products), g.Gradient))*f.factor())
			}
		}
	}
	if slices.ContainsFunc(functions, func(f Linear) bool { return f.Domain != functions[0].Domain }) {
		addSharedTerms(covariance, functions)
	}
	return covariance
}

// addSharedTerms is for the pairs of functions in different domains.
func addSharedTerms(covariance *mat.SymDense, functions []Linear) {
	type influence struct {
		function int
		value    float64
	}
	shared := map[ClusterKey][]influence{}
	for a, f := range functions {
		for _, t := range slices.Concat(f.clusters, f.strata) {
			own := influence{a, vec.Dot(f.Gradient, t.totals(f.Set))}
			for _, other := range shared[t.key] {
				if b := other.function; functions[b].Set == f.Set && functions[b].Domain != f.Domain {
					covariance.SetSym(a, b, covariance.At(a, b)+own.value*other.value*t.factor*f.factor())
				}
			}
			shared[t.key] = append(shared[t.key], own)
		}
	}
}
