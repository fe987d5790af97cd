package labelplan

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"drss/internal/estimate/estimator"
)

// A design sees every row, is scaled to a number of picks, and then draws from the same rows.
type design interface {
	count(*pickRow)
	clustersHeld() int // in memory
	scaleTo(picks float64)
	draw(*pickRow)
}

func newDesign(random *rand.Rand, wholeClusters bool) design {
	if wholeClusters {
		return &clusterDesign{sequence: sequence{random: random}, at: map[uint64]int{}}
	}
	return &rowDesign{sequence: sequence{random: random}}
}

// A rowDesign picks single rows.
type rowDesign struct {
	sequence
	expectedPicks, scale float64
}

func (d *rowDesign) count(r *pickRow) {
	if r.unlabeled {
		d.expectedPicks += pickProbability(r.propensity, r.wanted)
	}
}

func (d *rowDesign) clustersHeld() int { return 0 }

func (d *rowDesign) scaleTo(picks float64) {
	d.scale = picks / max(d.expectedPicks, estimator.MinPropensity)
}

func (d *rowDesign) draw(r *pickRow) {
	r.probability = min(1, d.scale*pickProbability(r.propensity, r.wanted))
	if r.unlabeled && r.probability > 0 {
		r.picked = d.next(r.probability)
	}
}

// A clusterDesign picks all of a cluster's rows that have no label, or none.
type clusterDesign struct {
	sequence
	at       map[uint64]int
	clusters []pickCluster
}

type pickCluster struct {
	rows, unlabeled, propensity, squaredWanted float64 // sums over its rows
	probability                                float64
	picked                                     bool
}

func (d *clusterDesign) count(r *pickRow) {
	at, seen := d.at[r.cluster]
	if !seen {
		at = len(d.clusters)
		d.at[r.cluster] = at
		d.clusters = append(d.clusters, pickCluster{})
	}
	c := &d.clusters[at]
	c.rows++
	if r.unlabeled {
		c.unlabeled++
	}
	c.propensity += r.propensity
	c.squaredWanted += r.wanted * r.wanted
}

func (d *clusterDesign) clustersHeld() int { return len(d.clusters) }

// probabilityAt raises the cluster's mean propensity to factor times the root mean square of those wanted.
func (c *pickCluster) probabilityAt(factor float64) float64 {
	return pickProbability(c.propensity/c.rows, factor*math.Sqrt(c.squaredWanted/c.rows))
}

// scaleTo also draws the clusters. It takes them in the order of their sizes, so that the number
// of rows comes near to the one expected.
func (d *clusterDesign) scaleTo(picks float64) {
	factor := solveRate(1, func(factor float64) float64 {
		var expected float64
		for k := range d.clusters {
			expected += d.clusters[k].unlabeled * d.clusters[k].probabilityAt(factor)
		}
		return expected - picks
	})
	order := d.random.Perm(len(d.clusters))
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(d.clusters[b].unlabeled, d.clusters[a].unlabeled)
	})
	for _, k := range order {
		c := &d.clusters[k]
		c.probability = c.probabilityAt(factor)
		if c.unlabeled > 0 && c.probability > 0 {
			c.picked = d.next(c.probability)
		}
	}
}

func (d *clusterDesign) draw(r *pickRow) {
	c := &d.clusters[d.at[r.cluster]]
	r.probability, r.picked = c.probability, c.picked && r.unlabeled
}

// A sequence picks units one by one, each with its own probability (Chromy, 1979). The number picked
// is always the floor or the ceiling of the sum of the probabilities so far.
type sequence struct {
	random *rand.Rand
	// fraction is the sum less its floor. It is also the probability of atCeiling.
	fraction  float64
	atCeiling bool
}

func (d *sequence) next(probability float64) (picked bool) {
	before, wasAtCeiling := d.fraction, d.atCeiling
	d.fraction += probability
	if d.fraction < 1 {
		// The floor stays, so only a count that is at the floor can rise.
		d.atCeiling = wasAtCeiling || d.random.Float64() < probability/(1-before)
		return d.atCeiling && !wasAtCeiling
	}
	// The floor rises by one. A count that was at the old floor must follow it.
	d.fraction--
	d.atCeiling = wasAtCeiling && d.random.Float64() < d.fraction/before
	return d.atCeiling || !wasAtCeiling
}
