package trees

import (
	"cmp"
	"context"
	"encoding/gob"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/random"
	"drss/internal/models"
)

func init() { gob.RegisterName("forest", &ForestModel{}) }

// Forest is a random forest (Breiman, 2001) of least-squares trees. Each is grown
// on 63% of the rows, or of the clusters, drawn without replacement.
//
// For binary data a node's probability is shrunk towards its parent's by two events,
// so that none is 0 or 1. Each tree then draws a share of the rows that is four times
// the rarer class's, from 20% to 63%. That lowers the variance of small probabilities.
//
// MinLeaf and Mtry, if 0, are tuned by the out-of-bag squared error or log loss
// of small pilot forests.
type Forest struct {
	// Trees defaults to 300.
	Trees int
	// MinLeaf is the fewest rows of a tree's sample in a leaf.
	MinLeaf int
	// Mtry is the number of columns drawn for each split. A category counts as
	// up to nine columns. More than there are means all.
	Mtry int
}

const (
	defaultTrees = 300
	smallestBag  = 0.2
	largestBag   = 0.632
	priorEvents  = 2
)

// Fit implements models.Learner.
func (f Forest) Fit(ctx context.Context, d models.Data) (models.Model, error) {
	if f.Trees < 0 || f.MinLeaf < 0 || f.Mtry < 0 {
		return nil, fault.Usage("forest: trees, min-leaf and mtry must be positive")
	}
	if err := checkRows(d); err != nil {
		return nil, err
	}
	t := newTarget(d)
	b := newBinned(d, maxBins)
	if t.size == 0 || len(b.columns) == 0 {
		return models.Constant{Value: d.Baseline()}, nil
	}
	bags := newBagging(d, newGrower(b, t))
	s := f.tune(ctx, bags)

	m := &ForestModel{Centre: t.centre, Scale: t.scale, Binary: d.Binary, Flipped: bags.flipped}
	columns := columnSet{all: b.columns}
	for i := range cmp.Or(f.Trees, defaultTrees) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		nodes := bags.tree(s, i, false)
		tree, err := newTree(nodes, bags.values, &columns)
		if err != nil {
			return nil, err
		}
		m.Trees = append(m.Trees, tree)
	}
	m.Columns = columns.used
	return m, nil
}

// bagging grows a forest's trees.
type bagging struct {
	*grower
	seed     uint64
	unitOf   []int32 // each row's cluster, numbered from 0
	units    int
	flipped  bool    // the outcome is 1 − y, to make events the rarer class
	share    float64 // of events
	bagShare float64
	values   []float64

	inBag     []uint8
	bag, rest []int32
}

func newBagging(d models.Data, g *grower) *bagging {
	n := len(d.Y)
	b := &bagging{grower: g, seed: d.Seed, unitOf: models.AllRows(n), units: n, bag: make([]int32, n), rest: make([]int32, n)}
	if d.Clusters != nil {
		// One cluster cannot be sampled; its rows can.
		if ids := slices.Compact(slices.Sorted(slices.Values(d.Clusters))); len(ids) > 1 {
			b.units = len(ids)
			for i, id := range d.Clusters {
				unit, _ := slices.BinarySearch(ids, id)
				b.unitOf[i] = int32(unit)
			}
		}
	}
	b.inBag, b.bagShare = make([]uint8, b.units), largestBag
	if d.Binary {
		logOdds := d.Baseline()
		b.share, b.flipped = models.Logistic(-math.Abs(logOdds)), logOdds > 0
		b.bagShare = max(smallestBag, min(4*b.share, largestBag))
	}
	if b.flipped {
		g.y = make([]float64, n)
		for i, y := range d.Y {
			g.y[i] = 1 - y
		}
	}
	for i, w := range g.w {
		g.cells[i] = g.cell(w*g.y[i], w)
	}
	return b
}

// tree grows the tree of the given number and sets its nodes' values.
func (b *bagging) tree(s shape, number int, withHeld bool) []node {
	b.rng = random.New(b.seed, random.Text("tree"), uint64(number))
	rows, held := b.draw()
	if !withHeld {
		held = nil
	}
	// Ties go to the first column, which must not always be the same one.
	b.shuffleColumns(min(s.mtry, len(b.order)))
	nodes := b.grow(s, rows, held)

	b.values = slices.Grow(b.values[:0], len(nodes))[:len(nodes)]
	b.values[0] = b.value(nodes[0].sum, b.share)
	for i := range nodes {
		if left := nodes[i].left; left != 0 {
			b.values[left] = b.value(nodes[left].sum, b.values[i])
			b.values[left+1] = b.value(nodes[left+1].sum, b.values[i])
		}
	}
	return nodes
}

func (b *bagging) value(c cell, parent float64) float64 {
	sum, weight := b.sums(c)
	if !b.binary {
		return sum / weight
	}
	prior := priorEvents / min(parent, 1-parent)
	return (sum + prior*parent) / (weight + prior)
}

// draw splits the rows into a bag and the rest, by selection sampling (Knuth,
// The Art of Computer Programming, 3.4.2, algorithm S).
func (b *bagging) draw() (bag, rest []int32) {
	wanted := uint64(max(1, math.Round(b.bagShare*float64(b.units))))
	stream := b.rng.Uint64()
	for u := range b.inBag {
		pick := random.Next(stream, uint64(u)) >> 32 * uint64(b.units-u) >> 32
		take := (pick - wanted) >> 63
		b.inBag[u] = uint8(take)
		wanted -= take
	}
	taken := 0
	for i, u := range b.unitOf {
		b.bag[taken], b.rest[i-taken] = int32(i), int32(i)
		taken += int(b.inBag[u])
	}
	return b.bag[:taken], b.rest[:len(b.unitOf)-taken]
}

// ForestModel is a fitted Forest: Centre + Scale · the mean of its trees, which
// for binary data is the probability of a 1, or if Flipped of a 0.
type ForestModel struct {
	Centre, Scale   float64
	Binary, Flipped bool
	Columns         []Column
	Trees           []Tree
}

// Predict implements models.Model.
func (m *ForestModel) Predict(x *models.Frame, dst []float64) {
	eachBlock(m.Columns, x, dst, func(bins []uint8, dst []float64) {
		var sums [blockRows]float64
		for i := range m.Trees {
			m.Trees[i].addTo(&sums, bins, len(dst))
		}
		for i := range dst {
			dst[i] = m.Centre + m.Scale*sums[i]/float64(len(m.Trees))
			if m.Binary {
				// Leaves are single precision, which rounds a probability within 2⁻²⁵ of 1 to 1.
				dst[i] = models.Logit(min(dst[i], 1-0x1p-25))
			}
			if m.Flipped {
				dst[i] = -dst[i]
			}
		}
	})
}
