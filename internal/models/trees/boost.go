package trees

import (
	"cmp"
	"context"
	"encoding/gob"
	"math"

	"drss/internal/base/fault"
	"drss/internal/base/vec"
	"drss/internal/models"
)

func init() { gob.RegisterName("boost", &BoostModel{}) }

// Boost is gradient boosting with Newton steps (Friedman, 2001; Chen and
// Guestrin, 2016) on squared error or log loss. A leaf adds Rate·Σg/(Σh + 1),
// where g and h are its rows' negative gradients and curvatures.
// The size of the data is its number of rows, or for binary data twice the number
// in the rarer class. A column has 2√size bins, from 32 to 128.
type Boost struct {
	// Trees, if 0, is the number with the least held-out loss, which may be 0.
	// Inner folds, five at most, are held out until their size adds up to 300.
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
	// Brief saves time. Most trees search only the columns that earlier ones have split on. And where
	// one inner fold is enough to choose Trees, the trees that were grown without it are the model.
	Brief bool
}

const (
	defaultRate = 0.25
	// With Brief and one inner fold, the learning rate is higher, and the held-out loss must fall faster.
	briefRate, briefGain = 0.4, 1.5e-3
	mostTrees            = 300
	heldOutSize          = 300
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
	start := func(rows, held []int32) *boosting {
		run := newBoosting(g, s, rate, rows, held)
		if b.Brief {
			run.focus = newFocus(len(g.columns))
		}
		return run
	}
	trees, run, leastGain := b.Trees, (*boosting)(nil), 2e-4
	if trees == 0 {
		runs := innerRuns(g, d.Folds(innerFolds), start)
		if b.Brief && len(runs) == 1 {
			run, leastGain = runs[0], briefGain
			run.keeps, run.rate = true, cmp.Or(b.Rate, briefRate)
		}
		trees = countTrees(ctx, runs, rate, leastGain)
	}
	if trees == 0 || len(g.columns) == 0 {
		return constant, ctx.Err()
	}
	if run == nil {
		run = start(models.AllRows(len(d.Y)), nil)
		run.keeps = true
		for ctx.Err() == nil && len(run.trees) < trees {
			run.step()
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return run.model(trees)
}

// model holds the first few trees that were kept.
func (b *boosting) model(trees int) (*BoostModel, error) {
	m, columns := &BoostModel{Base: b.g.centre + b.g.scale*b.start, Scale: b.g.scale}, columnSet{all: b.g.columns}
	for _, grown := range b.trees[:trees] {
		if b.shape.depth <= shallowDepth {
			m.Shallow = append(m.Shallow, newShallow(grown.nodes, grown.values, &columns))
			continue
		}
		tree, err := newTree(grown.nodes, grown.values, &columns)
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

// innerRuns starts a run without each of the inner folds, until they hold out enough.
func innerRuns(g *grower, folds []int32, start func(rows, held []int32) *boosting) (runs []*boosting) {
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
			runs = append(runs, start(rows, held))
			heldRows += len(held)
		}
	}
	return runs
}

// countTrees boosts the runs in step, until their held-out loss has not fallen by the share leastGain
// for a while, and returns the best number of trees.
func countTrees(ctx context.Context, runs []*boosting, rate, leastGain float64) int {
	// A slow rate needs more trees to show the same progress.
	slowness := min(100, max(1, defaultRate/rate))
	best, least := 0, math.Inf(1)
	for trees := 0; ctx.Err() == nil; trees++ {
		var loss float64
		for _, run := range runs {
			loss += run.heldLoss()
		}
		if loss < least*(1-leastGain) {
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
