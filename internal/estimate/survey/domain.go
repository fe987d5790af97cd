package survey

import (
	"slices"

	"drss/internal/base/vec"
)

// A Stratum of a design has so many sampled Units, which are that Fraction of its population's.
type Stratum struct{ Units, Fraction float64 }

// Factor is (1 − f)·n/(n − 1), by which the squared deviations of a stratum's units count in a
// variance (Cochran, 1977, section 5.4).
func (s Stratum) Factor() float64 {
	if s.Units < 2 {
		return 0
	}
	return (1 - s.Fraction) * s.Units / (s.Units - 1)
}

// A Domain is the totals of all rows, or of one subgroup.
type Domain struct {
	Moments
	Index int // 0 for all rows, and else the subgroup's place from 1
	// Units is the number of independent rows or clusters here, and AllUnits in the table.
	Units, AllUnits float64

	layout *Layout
	design []Stratum // nil without strata
	// A variance is a sum of squares over the rows that are units of their own, the clusters and, with
	// a minus sign, the strata. That is the design's rule for the whole table, with zeros outside the
	// domain. Products holds all of it, and rowProducts the first part.
	rowProducts      []float64
	clusters, strata []term
	clusterDFs       map[int]float64
}

// A term holds the totals of the crossed columns in a cluster or a stratum, within a domain.
type term struct {
	key    ClusterKey // without its group
	run    []float64
	factor float64
}

func (t term) totals(set *Set) []float64 { return t.run[set.crossedAt:][:len(set.crossed)] }

// Domains returns the domain of all rows and then, if asked, that of each group. The first few
// groups, as many as partition says, hold every row once. design is nil without strata.
// allUnits is 0 unless the design has units beyond those of the sums.
func (l *Layout) Domains(sums *Sums, byGroup bool, partition int, design []Stratum, allUnits float64) []*Domain {
	all := new(Domain)
	domains, whole := []*Domain{all}, &sums.Clusters
	for g, moments := range sums.Groups {
		if g < partition {
			all.add(moments)
		}
		if byGroup {
			domains = append(domains, &Domain{Moments: moments, Index: g + 1})
		}
	}
	if byGroup {
		whole = new(ClusterSums)
		for at, key := range sums.Clusters.Keys {
			run, group := sums.Clusters.Run(at), domains[1+key.Group]
			key.Group = 0
			if group.Index <= partition {
				whole.add(key, run)
			}
			group.clusters = append(group.clusters, term{key, run, 1})
		}
	}
	for at, key := range whole.Keys {
		all.clusters = append(all.clusters, term{key, whole.Run(at), 1})
	}
	for _, d := range domains {
		d.layout, d.design = l, design
		if design != nil {
			d.stratify()
		}
		l.cross(d)
		d.AllUnits = max(all.Units, allUnits)
	}
	return domains
}

// stratify finds the strata's totals, and leaves only the real clusters.
func (d *Domain) stratify() {
	var strata ClusterSums
	var clusters []term
	for _, t := range d.clusters {
		if t.key.Stratum < 0 {
			continue
		}
		strata.add(ClusterKey{Stratum: t.key.Stratum}, t.run)
		if t.key.Cluster != 0 {
			clusters = append(clusters, term{t.key, t.run, d.design[t.key.Stratum].Factor()})
		}
	}
	d.clusters = clusters
	for at, key := range strata.Keys {
		stratum := d.design[key.Stratum]
		d.strata = append(d.strata, term{key, strata.Run(at), -stratum.Factor() / stratum.Units})
	}
}

func (l *Layout) cross(d *Domain) {
	d.Units, d.rowProducts, d.clusterDFs = float64(d.Rows), d.Products, map[int]float64{}
	if d.Clustered() {
		d.Units = float64(len(d.clusters))
	}
	d.Products = make([]float64, l.products)
	copy(d.Products, d.rowProducts)
	for _, t := range slices.Concat(d.clusters, d.strata) {
		for _, set := range l.Sets {
			z, products := t.totals(set), set.productsIn(d.Products)
			for j, v := range z {
				vec.Axpy(t.factor*v, z, products[j*len(z):][:len(z)])
			}
		}
	}
}

// Clustered reports whether the units are clusters.
func (d *Domain) Clustered() bool { return d.clusters != nil }

// DesignDF is the number of the domain's units, less that of its strata (Korn and Graubard, 1999).
func (d *Domain) DesignDF() float64 {
	df, ofStrata := d.Units-float64(max(1, len(d.strata))), 0.0
	for _, t := range d.strata {
		ofStrata += d.design[t.key.Stratum].Units - 1
	}
	if d.strata != nil {
		df = min(df, ofStrata)
	}
	return max(1, df)
}
