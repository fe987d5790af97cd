package auto

import (
	"context"
	"math"
	"slices"

	"drss/internal/base/random"
	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/models/linear"
)

// A training is one training set, with what its candidates share.
type training struct {
	survey
	propensity bool
	// raw is the training set. all is the same, except that a numeric outcome has had
	// the random effects of the large categories subtracted.
	raw     models.Data
	effects *linear.Model
	logged  *training
	// some is a subsample of all, drawn by thin. Adding shift to the predictions
	// of a model of some gives a model of all.
	all, some models.Data
	shift     float64
	selection *selected
}

// A fitter fits one candidate.
type fitter func(ctx context.Context, t *training) (models.Model, error)

func newTraining(ctx context.Context, s survey, d models.Data, propensity bool) *training {
	t := &training{survey: s, raw: d, all: d, propensity: propensity}
	t.some, t.shift = thin(d, mostRows)
	if len(s.large) == 0 || d.Binary {
		return t
	}
	// Backfitting: the effects and the other terms are fitted in turn (Buja, Hastie and Tibshirani, 1989).
	for range 2 {
		t.effects = levelEffects(t.selected(ctx).strict, newProblem(d), s.large)
		t.all.Y = slices.Clone(d.Y)
		vec.Axpy(-1, models.Predictions(t.effects, d.X), t.all.Y)
		t.some, _ = thin(t.all, mostRows)
		if len(t.effects.Tables) == 0 {
			break
		}
		t.selection = nil
	}
	return t
}

// fit adds the effects of the large categories to a candidate.
func (t *training) fit(ctx context.Context, candidate fitter) (models.Model, error) {
	m, err := candidate(ctx, t)
	switch {
	case err != nil:
		return nil, err
	case t.effects != nil:
		return sum(m, t.effects), nil
	}
	return withLevelEffects(m, newProblem(t.raw), t.large), nil
}

// The most rows that candidates train on, and that the search for terms sees.
const (
	mostRows       = 40_000
	mostSearchRows = 8000
	// mostCells bounds the tables that the costlier linear candidates take on.
	mostCells = 2_000_000
)

// thin returns a seeded subsample of no more than most rows, or all rows if that would save little.
// For binary data it is a case-control sample that favours the rarer class. The second result
// is the log of the ratio of the classes' sampling rates, which corrects the fitted log-odds
// (Prentice and Pyke, 1979).
func thin(d models.Data, most int) (models.Data, float64) {
	const perRareRow, fewestCommon = 12, 1000
	var size [2]float64
	class := func(i int) int {
		if d.Binary {
			return int(d.Y[i])
		}
		return 0
	}
	for i := range d.Y {
		size[class(i)]++
	}
	rare := 0
	if size[1] < size[0] {
		rare = 1
	}
	var keep [2]float64
	keep[rare] = min(size[rare], float64(most)/2)
	keep[1-rare] = min(size[1-rare], float64(most)-keep[rare])
	if d.Binary {
		keep[1-rare] = min(keep[1-rare], max(perRareRow*size[rare], fewestCommon))
	}
	if keep[0]+keep[1] > 0.8*float64(len(d.Y)) {
		return d, 0
	}
	shift := 0.0
	if keep[rare] > 0 {
		shift = math.Log(size[1] / keep[1] * keep[0] / size[0])
	}
	stream, rows := random.New(d.Seed, uint64(most)), make([]int32, 0, most)
	for i := range d.Y {
		c := class(i)
		if stream.Float64()*size[c] < keep[c] {
			rows = append(rows, int32(i))
			keep[c]--
		}
		size[c]--
	}
	return d.Subset(rows), shift
}

func (t *training) shifted(model models.Model, err error) (models.Model, error) {
	if t.shift == 0 || err != nil {
		return model, err
	}
	return models.Blend{Models: []models.Model{model}, Weights: []float64{1}, Shift: t.shift}, nil
}

// propensityPrecision is the precision of the normal prior on a propensity's slopes. It shrinks a
// term that rests on a few rows, which would give those rows extreme weights when they are held out.
const propensityPrecision = 2

type selected struct {
	strict, loose *TermModel
	pool          []int
}

// selected searches once, at the loose price, and prunes that model at the strict one.
func (t *training) selected(ctx context.Context) *selected {
	if t.selection == nil {
		searched, shift := thin(t.some, mostSearchRows)
		p := newProblem(searched)
		if t.propensity {
			p.precision = propensityPrecision
		}
		s := newSelection(p, t.variables(), t.propensity)
		all := t.some
		if len(t.all.Y) > mostRows {
			all, shift = t.all, shift+t.shift
		}
		model := func() *TermModel {
			m := s.model(all, shift)
			if len(t.all.Y) <= mostRows {
				m.Coefficients[0] += t.shift
			}
			return m
		}
		s.grow(ctx, loose)
		t.selection = &selected{loose: model(), pool: s.pool}
		terms := len(s.terms)
		s.prune(strict)
		if len(s.terms) == terms {
			t.selection.strict = t.selection.loose
		} else {
			t.selection.strict = model()
		}
	}
	return t.selection
}
