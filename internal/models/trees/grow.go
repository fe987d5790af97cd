package trees

import (
	"math/rand/v2"

	"drss/internal/models"
)

// A node is part of a tree that was just grown. Its slices and the tree itself
// last until the grower's next tree.
type node struct {
	left   int32 // 0 in a leaf; the right child follows the left
	column int32
	cut    uint8 // bins up to this one go left
	sum    cell
	rows   []int32 // the training rows that reach it
	held   []int32 // the held-out rows that reach it
}

// shape limits a tree.
type shape struct {
	depth   int
	minLeaf int
	// mtry is the number of columns drawn for each split.
	mtry int
	// ridge is added to a leaf's curvature in the gain g²/(h + ridge), and
	// minCurvature is the least that a leaf may have.
	ridge, minCurvature float64
	// minGain is what a split below the root must gain.
	minGain float64
}

// A grower grows trees on the cells of a training set's rows.
type grower struct {
	*binned
	target
	cells []cell // by row; the caller fills them
	rng   *rand.Rand

	shape
	search  search
	nodes   []node
	order   []int32 // the columns; the first mtry are the current draw
	spare   [][]histogram
	scratch []int32
	sparse  histogram // all zero between uses
}

func newGrower(b *binned, t target) *grower {
	n := len(t.y)
	return &grower{binned: b, target: t, cells: make([]cell, n), scratch: make([]int32, n), order: models.AllRows(len(b.bins))}
}

// grow returns a tree, parents before children. It reorders rows and held, which
// is carried down the splits and has no say in them.
func (g *grower) grow(s shape, rows, held []int32) []node {
	g.shape = s
	g.search = search{
		minLeaf: int64(s.minLeaf),
		minH:    int64(s.minCurvature*g.hUnit) << countBits,
		ridge:   s.ridge * g.hUnit * (1 << countBits),
	}
	var sum cell
	for _, row := range rows {
		sum.g += g.cells[row].g
		sum.h += g.cells[row].h
	}
	g.nodes = append(g.nodes[:0], node{sum: sum, rows: rows, held: held})
	if g.maySplit(&g.nodes[0], 0) {
		g.split(0, 0, nil)
	}
	return g.nodes
}

func (g *grower) maySplit(n *node, depth int) bool {
	return depth < g.depth && len(n.rows)/2 >= g.minLeaf && n.sum.h/2 >= g.search.minH
}

// split grows the subtree of a node, and takes over its histograms if it has any.
func (g *grower) split(at, depth int, hists []histogram) {
	parent := g.nodes[at]
	drawn := g.drawColumns()
	g.search.start(parent.sum)
	if depth > 0 {
		g.search.best.score += g.minGain * g.gUnit * g.gUnit / (g.hUnit * (1 << countBits))
	}
	if hists == nil && len(parent.rows) <= sparseRows {
		for _, column := range drawn {
			g.searchSparse(column, parent.rows)
		}
	} else {
		if hists == nil {
			hists = g.histograms(drawn, parent.rows)
		}
		for k, column := range drawn {
			g.search.dense(column, hists[k][:g.widths[column]])
		}
	}
	best := g.search.best
	if best.left.h == 0 {
		g.release(hists)
		return
	}

	small, large := len(g.nodes), len(g.nodes)+1
	g.nodes[at].left, g.nodes[at].column, g.nodes[at].cut = int32(small), best.column, best.cut
	rows := partition(parent.rows, g.scratch, g.bins[best.column], best.cut)
	held := partition(parent.held, g.scratch, g.bins[best.column], best.cut)
	g.nodes = append(g.nodes,
		node{sum: best.left, rows: parent.rows[:rows], held: parent.held[:held]},
		node{sum: parent.sum.minus(best.left), rows: parent.rows[rows:], held: parent.held[held:]})
	if 2*rows > len(parent.rows) {
		small, large = large, small
	}

	depth++
	splitSmall, splitLarge := g.maySplit(&g.nodes[small], depth), g.maySplit(&g.nodes[large], depth)
	var smallHists []histogram
	if splitLarge && len(drawn) == len(g.order) && len(g.nodes[large].rows) > sparseRows {
		smallHists = g.histograms(drawn, g.nodes[small].rows)
		g.subtract(hists, smallHists)
	} else {
		g.release(hists)
		hists = nil
	}
	if splitSmall {
		g.split(small, depth, smallHists)
	} else {
		g.release(smallHists)
	}
	if splitLarge {
		g.split(large, depth, hists)
	}
}

// drawColumns returns a split's candidates. Where all columns are, their order
// holds for a whole tree, as subtracting histograms needs.
func (g *grower) drawColumns() []int32 {
	if g.mtry >= len(g.order) {
		return g.order
	}
	g.shuffleColumns(g.mtry)
	return g.order[:g.mtry]
}

func (g *grower) shuffleColumns(first int) {
	for k := range first {
		other := k + g.rng.IntN(len(g.order)-k)
		g.order[k], g.order[other] = g.order[other], g.order[k]
	}
}

// partition moves the rows with bins up to cut to the front, keeping the order
// on each side, and returns their number.
func partition(rows, scratch []int32, bins []uint8, cut uint8) int {
	right := 0
	for i, row := range rows {
		rows[i-right], scratch[right] = row, row
		right += int(uint64(int64(cut)-int64(bins[row])) >> 63)
	}
	copy(rows[len(rows)-right:], scratch[:right])
	return len(rows) - right
}
