package survey

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drss/internal/base/num"
)

var values = []float64{1, 4, 2, 8, 5, 7, 3, 10}

// summed holds the totals of the values and of a weight in every domain.
type summed struct {
	set           *Set
	value, weight Column
	domains       []*Domain
}

func sum(b Block, weights []float64, strata []Stratum) summed {
	s, layout := summed{set: new(Set)}, new(Layout)
	s.value, s.weight = s.set.Crossed("value"), s.set.Crossed("weight")
	layout.Add(s.set)
	if b.Groupings == nil {
		b.Groups, b.Groupings = 1, [][]int32{make([]int32, len(values))}
	}
	sums := layout.Sum(b, new(num.Arena), func(_ int, dst Values) {
		copy(dst.Of(s.value), values)
		copy(dst.Of(s.weight), weights)
	})
	s.domains = layout.Domains(&sums, b.Groups > 1, b.Groups, strata, 0)
	return s
}

func (s summed) totals(domain int) Totals {
	return Totals{Domain: s.domains[domain], Set: s.set, Corrected: true}
}

func same(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-9) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

var ofValues = []float64{1, 0}

func TestATotalHasTheTextbooksVariance(t *testing.T) {
	same(t, "of rows", sum(Block{}, nil, nil).totals(0).Variance(ofValues), 8*stat.Variance(values, nil))

	clusters := sum(Block{Cluster: []uint64{1, 1, 2, 2, 3, 3, 4, 4}}, nil, nil).totals(0)
	same(t, "of clusters", clusters.Variance(ofValues), 4*stat.Variance([]float64{5, 10, 12, 13}, nil))

	strata, stratum := []Stratum{{Units: 3, Fraction: 0.25}, {Units: 5}}, []int32{0, 0, 0, 1, 1, 1, 1, 1}
	b := Block{Stratum: stratum}
	for _, h := range stratum {
		b.Factor = append(b.Factor, strata[h].Factor())
	}
	stratified := sum(b, nil, strata).totals(0)
	same(t, "in strata", stratified.Variance(ofValues), 0.75*3*stat.Variance(values[:3], nil)+5*stat.Variance(values[3:], nil))
	same(t, "their degrees of freedom", stratified.DesignDF(), 6)
}

func TestGroupsCovaryThroughTheirClusters(t *testing.T) {
	s := sum(Block{Groups: 2, Groupings: [][]int32{{0, 1, 0, 1, 0, 1, 0, 1}}, Cluster: []uint64{1, 1, 2, 2, 3, 3, 4, 4}},
		[]float64{1, 1, 1, 1, 1, 1, 1, 1}, nil)
	first, second := []float64{1, 2, 5, 3}, []float64{4, 8, 7, 10}
	mean := func(domain int, of []float64) Linear {
		return Linear{s.totals(domain), []float64{1.0 / 4, -stat.Mean(of, nil) / 4}}
	}
	covariance := Covariance([]Linear{mean(1, first), mean(2, second)})
	same(t, "the covariance of the means", covariance.At(0, 1), stat.Covariance(first, second, nil)/4)
}

func TestUnevenClustersHaveFewerDegreesOfFreedom(t *testing.T) {
	df := func(shortfall float64, weights ...float64) float64 {
		s := sum(Block{Cluster: []uint64{1, 2, 3, 4, 5, 6, 7, 8}}, weights, nil)
		return WeightedMean{Totals: s.totals(0), Weight: s.weight, Level: 0.95, MaxShortfall: shortfall}.ClusterDF()
	}
	same(t, "even clusters", math.Round(1e6*df(0.25, 1, 1, 1, 1, 1, 1, 1, 1))/1e6, 7)
	kish := 11.0*11/23 - 1
	same(t, "Kish's number less 1", math.Round(1e6*df(0, 4, 1, 1, 1, 1, 1, 1, 1)), math.Round(1e6*kish))
	if lowered := df(0.25, 4, 1, 1, 1, 1, 1, 1, 1); lowered > kish-0.5 {
		t.Errorf("%v degrees of freedom do not make up for the bias of the sandwich; Kish's give %v", lowered, kish)
	}
}
