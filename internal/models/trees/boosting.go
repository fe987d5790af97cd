package trees

import (
	"slices"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// boosting is one run of boosting, on some rows and with others held out.
type boosting struct {
	g          *grower
	shape      shape
	rate       float64
	rows, held []int32
	heldY      []float64
	heldW      []float64
	fit        []float64 // by row
	values     []float64 // by node of the latest tree
	order      []int32   // the grower's copy of rows and held
	scratch    []float64
	start      float64 // every row's fit before the first tree
	focus      *focus  // nil if each tree searches all columns
	// keeps says that trees is to hold them all.
	keeps bool
	trees []grownTree
}

// A grownTree has the values of its leaves by node.
type grownTree struct {
	nodes  []node
	values []float64
}

// A focus narrows the search for splits to the columns that have had one. All columns are
// searched again after a few trees, and for as long as that finds new ones.
type focus struct {
	all, used []int32
	wait      int // trees until the next full search
}

func newFocus(columns int) *focus { return &focus{all: models.AllRows(columns)} }

func (f *focus) columns() []int32 {
	if f.wait > 0 && len(f.used) > 0 {
		return f.used
	}
	return f.all
}

func (f *focus) note(nodes []node) {
	const narrowTrees = 9
	f.wait--
	if f.wait >= 0 {
		return
	}
	f.wait = narrowTrees
	for _, n := range nodes {
		if n.left != 0 && !slices.Contains(f.used, n.column) {
			f.used, f.wait = append(f.used, n.column), 0
		}
	}
}

func newBoosting(g *grower, s shape, rate float64, rows, held []int32) *boosting {
	start := models.Data{Y: models.Gather(g.y, rows), W: models.Gather(g.w, rows), Binary: g.binary}.Baseline()
	return &boosting{
		g: g, shape: s, rate: rate, rows: rows, held: held, start: start,
		heldY: models.Gather(g.y, held), heldW: models.Gather(g.w, held),
		fit: slices.Repeat([]float64{start}, len(g.y)), scratch: make([]float64, len(g.y)),
	}
}

// step adds a tree.
func (b *boosting) step() {
	g := b.g
	b.setCells()
	b.order = append(append(b.order[:0], b.rows...), b.held...)
	s := b.shape
	if s.minGain > 0 && !g.binary {
		s.minGain *= b.meanSquare()
	}
	if b.focus != nil {
		g.order = b.focus.columns()
	}
	nodes := g.grow(s, b.order[:len(b.rows)], b.order[len(b.rows):])
	if b.focus != nil {
		b.focus.note(nodes)
	}
	b.values = slices.Grow(b.values[:0], len(nodes))[:len(nodes)]
	for i := range nodes {
		n := &nodes[i]
		if n.left != 0 {
			continue
		}
		gradient, curvature := g.sums(n.sum)
		step := gradient / (curvature + b.shape.ridge)
		if g.binary {
			step = max(-longestStep, min(step, longestStep))
		}
		b.values[i] = b.rate * step
		addAt(b.fit, n.rows, b.values[i])
		addAt(b.fit, n.held, b.values[i])
	}
	if b.keeps {
		b.trees = append(b.trees, grownTree{slices.Clone(nodes), slices.Clone(b.values)})
	}
}

// meanSquare is that of the training rows' residuals.
func (b *boosting) meanSquare() float64 {
	var sum float64
	y, w := b.g.y, b.g.w
	for _, row := range b.rows {
		r := y[row] - b.fit[row]
		sum += w[row] * r * r
	}
	return sum / float64(len(b.rows))
}

func addAt(sums []float64, rows []int32, value float64) {
	for _, row := range rows {
		sums[row] += value
	}
}

// setCells gives every row the loss's negative gradient and its curvature.
func (b *boosting) setCells() {
	t, cells := &b.g.target, b.g.cells
	y, w := t.y[:len(cells)], t.w[:len(cells)]
	if !t.binary {
		for i, fit := range b.fit[:len(cells)] {
			cells[i] = t.cell(w[i]*(y[i]-fit), w[i])
		}
		return
	}
	vec.Logistic(b.scratch, b.fit)
	for i, p := range b.scratch[:len(cells)] {
		cells[i] = t.cell(w[i]*(y[i]-p), w[i]*p*(1-p))
	}
}

func (b *boosting) heldLoss() float64 {
	fit := b.scratch[:len(b.held)]
	for i, row := range b.held {
		fit[i] = b.fit[row]
	}
	if b.g.binary {
		return vec.LogLoss(b.heldY, fit, b.heldW)
	}
	vec.Axpy(-1, b.heldY, fit)
	vec.Mul(fit, fit, fit)
	return vec.Dot(fit, b.heldW)
}
