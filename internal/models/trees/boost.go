package trees

import (
	"cmp"
	"context"
	"encoding/gob"
	"math"

	"drss/internal/fault"
	"drss/internal/models"
	"drss/internal/vec"
)

func init() { gob.RegisterName("boost", &BoostModel{}) }

// Boost is gradient boosting with Newton steps (Friedman, 2001; Chen and
// Guestrin, 2016) on squared error or log loss. A leaf adds Rate·Σg/(Σh + 1).
// The size of the data is its number of rows, or for binary data twice the number
// in the rarer class. A column has 2√size bins, from 32 to 128.
type Boost struct {
	// Trees, if 0, is the number with the least held-out loss, on as many of
	// five inner folds as it takes to hold out a size of 300. It may be none.
	// The model is then grown again on all rows.
	Trees int
	// Depth, if 0, adapts up to 4: a split below the root must lower the deviance,
	// in units of the residual variance for numbers, by more than noise would.
	Depth int
	// MinLeaf is the fewest rows in a leaf. It defaults to 2; for binary data a
	// leaf then also needs Σp(1 − p) ≥ 1, or a tenth of the total if less.
	MinLeaf int
	// Rate, at most 1, defaults to 0.25, or to 10/Trees if that is less.
	Rate float64
}

const (
	defaultRate = 0.25
	mostTrees   = 300
	heldOutSize = 300
	// noiseGain is a χ² that the best of some thousand useless splits seldom reaches.
	noiseGain = 18
	// longestStep bounds a leaf's Newton step in log-odds, where the quadratic
	// approximation has long stopped holding.
	longestStep = 4
)

// Fit implements models.Learner.
func (b Boost) Fit(ctx context.Context, d models.Data) (models.Model, error) {
	if b.Trees < 0 || b.Depth < 0 || b.MinLeaf < 0 || !(b.Rate >= 0 && b.Rate <= 1) {
		return nil, fault.Usage("boost: trees, depth and min-leaf must be positive, and rate between 0 and 1")
	}
	if err := checkRows(d); err != nil {
		return nil, err
	}
	t := newTarget(d)
	constant := models.Constant{Value: d.Baseline()}
	if t.size == 0 {
		return constant, nil
	}
	g := newGrower(newBinned(d, min(maxBins, max(32, int(2*math.Sqrt(float64(t.size)))))), t)
	s, rate := b.settings(g)
	trees := b.Trees
	if trees == 0 {
		trees = countTrees(ctx, g, s, rate, d.Folds(innerFolds))
	}
	if trees == 0 || len(g.columns) == 0 {
		return constant, ctx.Err()
	}

	run := newBoosting(g, s, rate, allRows(len(d.Y)), nil)
	m := &BoostModel{Base: constant.Value, Scale: t.scale}
	columns := columnSet{all: g.columns}
	for range trees {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		nodes := run.step()
		if s.depth <= shallowDepth {
			m.Shallow = append(m.Shallow, newShallow(nodes, run.values, &columns))
			continue
		}
		tree, err := newTree(nodes, run.values, &columns)
		if err != nil {
			return nil, err
		}
		m.Deep = append(m.Deep, tree)
	}
	m.Columns = columns.used
	return m, nil
}

func (b Boost) settings(g *grower) (s shape, rate float64) {
	rate = defaultRate
	if b.Trees > 0 {
		rate = min(rate, 10/float64(b.Trees))
	}
	s = shape{depth: cmp.Or(b.Depth, shallowDepth), minLeaf: cmp.Or(b.MinLeaf, 2), mtry: len(g.columns), ridge: 1}
	if b.Depth == 0 {
		s.minGain = noiseGain
	}
	if g.binary && b.MinLeaf == 0 {
		n := float64(len(g.y))
		share := vec.Dot(g.y, g.w) / n
		s.minCurvature = min(1, n*share*(1-share)/10)
	}
	return s, cmp.Or(b.Rate, rate)
}

// countTrees boosts on some inner folds in step, until their held-out loss has
// not fallen for a while, and returns the best number of trees.
func countTrees(ctx context.Context, g *grower, s shape, rate float64, folds []int32) int {
	var runs []*boosting
	heldRows := 0
	for fold := int32(0); fold < innerFolds && heldRows*g.size < heldOutSize*len(folds); fold++ {
		var rows, held []int32
		for i, f := range folds {
			if f == fold {
				held = append(held, int32(i))
			} else {
				rows = append(rows, int32(i))
			}
		}
		if len(rows) > 0 && len(held) > 0 {
			runs = append(runs, newBoosting(g, s, rate, rows, held))
			heldRows += len(held)
		}
	}
	// A slow rate needs more trees to show the same progress.
	slowness := min(100, max(1, defaultRate/rate))
	best, least := 0, math.Inf(1)
	for trees := 0; ctx.Err() == nil; trees++ {
		var loss float64
		for _, run := range runs {
			loss += run.heldLoss()
		}
		if loss < least*(1-2e-4) {
			best, least = trees, loss
		}
		if trees-best >= int(4*slowness)+best/4 || trees >= int(mostTrees*slowness) {
			break
		}
		for _, run := range runs {
			run.step()
		}
	}
	return best
}

// BoostModel is a fitted Boost: Base + Scale · the sum of its trees.
type BoostModel struct {
	Base, Scale float64
	Columns     []Column
	Shallow     []Shallow
	Deep        []Tree
}

// Predict implements models.Model.
func (m *BoostModel) Predict(x *models.Frame, dst []float64) {
	eachBlock(m.Columns, x, dst, func(bins []uint8, dst []float64) {
		var sums [blockRows]float64
		for i := range m.Deep {
			m.Deep[i].addTo(&sums, bins, len(dst))
		}
		for from := 0; from < len(dst); from += shallowRows {
			var part [shallowRows]float32
			addShallow(&part, bins[from:], m.Shallow)
			for i := range min(shallowRows, len(dst)-from) {
				dst[from+i] = m.Base + m.Scale*(sums[from+i]+float64(part[shallowSlot(i)]))
			}
		}
	})
}
