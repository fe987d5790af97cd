package survey

import (
	"gonum.org/v1/gonum/mat"

	"drss/internal/linalg"
	"drss/internal/vec"
)

// A Domain is the totals of all rows, or of one subgroup.
type Domain struct {
	Moments
	Index int // 0 for all rows, and else the subgroup's place from 1
	// Units is the number of independent rows or clusters here, and AllUnits in the table.
	Units, AllUnits float64

	clusters   []cluster // nil without them
	clusterDFs map[int]float64
}

// A cluster holds its totals of the crossed columns, within a domain.
type cluster struct {
	id  uint64
	run []float64
}

// Domains returns the domain of all rows and then, if asked, that of each group.
func (l *Layout) Domains(sums *Sums, byGroup bool) []*Domain {
	all := new(Domain)
	domains := []*Domain{all}
	for g, moments := range sums.Groups {
		all.add(moments)
		if byGroup {
			domains = append(domains, &Domain{Moments: moments, Index: g + 1})
		}
	}
	whole := &sums.Clusters
	if byGroup {
		whole = new(ClusterSums)
		for at, key := range sums.Clusters.Keys {
			run, group := sums.Clusters.Run(at), domains[1+key.Group]
			whole.add(ClusterKey{Cluster: key.Cluster}, run)
			group.clusters = append(group.clusters, cluster{key.Cluster, run})
		}
	}
	for at, key := range whole.Keys {
		all.clusters = append(all.clusters, cluster{key.Cluster, whole.Run(at)})
	}
	for _, d := range domains {
		d.Units = float64(d.Rows)
		if d.clusters != nil {
			l.crossClusters(d)
		}
		d.AllUnits = all.Units
	}
	return domains
}

func (l *Layout) crossClusters(d *Domain) {
	d.Units, d.Products, d.clusterDFs = float64(len(d.clusters)), make([]float64, l.products), map[int]float64{}
	for _, c := range d.clusters {
		for _, set := range l.Sets {
			z, products := c.totals(set), set.productsIn(d.Products)
			for j, v := range z {
				vec.Axpy(v, z, products[j*len(z):][:len(z)])
			}
		}
	}
}

func (c cluster) totals(set *Set) []float64 { return c.run[set.crossedAt:][:len(set.crossed)] }

// Clustered reports whether the units are clusters.
func (d *Domain) Clustered() bool { return d.clusters != nil }

// Totals are the sums of one set's columns over a domain.
type Totals struct {
	*Domain
	Set *Set
	// Corrected multiplies variances by n/(n − 1), for the table's n units.
	Corrected bool
}

// Total returns the sum of a column.
func (t Totals) Total(c Column) float64 { return t.Sum[t.Set.sumsAt+t.Set.position(c)] }

// NewGradient returns a gradient of zeros.
func (t Totals) NewGradient() Gradient { return make(Gradient, len(t.Set.crossed)) }

func (t Totals) factor() float64 {
	if t.Corrected {
		return t.AllUnits / (t.AllUnits - 1)
	}
	return 1
}

// Variance returns Σ (gᵀzᵤ)² over the units' totals z: the linearised variance of a
// function of the totals with gradient g (Woodruff, 1971; Binder, 1983). The function must
// not change when all totals are scaled alike, so that the terms sum to 0.
func (t Totals) Variance(gradient []float64) float64 {
	return max(0, vec.Dot(gradient, linalg.Multiply(t.Set.productsIn(t.Products), gradient))) * t.factor()
}

// Covariance returns Σ (gₐᵀzₐ)(gᵦᵀzᵦ) for each pair of subgroups a ≠ b, over the clusters that
// they share. Each has its own totals and gradient. The diagonal is left at 0.
func Covariance(groups []Totals, gradients [][]float64) *mat.SymDense {
	type influence struct {
		group int
		value float64
	}
	covariance, shared := mat.NewSymDense(len(groups), nil), map[uint64][]influence{}
	for g, t := range groups {
		for _, c := range t.clusters {
			own := influence{g, vec.Dot(gradients[g], c.totals(t.Set))}
			for _, other := range shared[c.id] {
				covariance.SetSym(g, other.group, covariance.At(g, other.group)+own.value*other.value*t.factor())
			}
			shared[c.id] = append(shared[c.id], own)
		}
	}
	return covariance
}
