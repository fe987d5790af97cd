// Package auto is the learner that needs no tuning: a library of candidates,
// which the caller cross-fits, and the blend of their out-of-fold predictions.
package auto

import (
	"context"
	"math"
	"slices"
	"sync"

	"drss/internal/models"
	"drss/internal/models/kernel"
	"drss/internal/models/linear"
	"drss/internal/models/trees"
	"drss/internal/random"
)

type candidate struct {
	name string
	fit  func(ctx context.Context, t *training) (models.Model, error)
}

const nameKernel, nameBoosting = "kernel", "boosting"

// IsFlexible reports whether a candidate approximates any shape, and is exactly
// right for none.
func IsFlexible(name string) bool { return name == nameKernel || name == nameBoosting }

// cheapest is the number of first candidates that are never dropped: the constant,
// and the two selections, which share their work.
const cheapest = 3

// A Library holds the candidates that suit a task, the cheapest first.
type Library struct {
	survey     func() survey
	candidates []candidate
	chance     bool
}

// New returns the library for learning from the given rows of d. The other rows
// only show how the features are spread. chance says that the predictions will
// be inverted, as a propensity's are.
func New(d models.Data, rows []int32, chance bool) *Library {
	l := &Library{survey: sync.OnceValue(func() survey { return newSurvey(d.X) }), chance: chance}
	const few, many, narrow = 20, 150, 40
	information, features := Information(d, rows), len(d.X.Features)
	add := func(suits bool, name string, fit func(context.Context, *training) (models.Model, error)) {
		if suits && (features > 0 || len(l.candidates) == 0) {
			l.candidates = append(l.candidates, candidate{name, fit})
		}
	}
	add(true, "constant", func(ctx context.Context, t *training) (models.Model, error) { return models.Mean{}.Fit(ctx, t.all) })
	add(true, "strict selection", func(ctx context.Context, t *training) (models.Model, error) { return t.selected(ctx).strict, nil })
	add(information >= few, "loose selection", func(ctx context.Context, t *training) (models.Model, error) { return t.selected(ctx).loose, nil })
	add(true, "ridge", func(ctx context.Context, t *training) (models.Model, error) {
		return t.shifted(linear.Ridge{}.Fit(ctx, t.some))
	})
	add(information >= few && len(l.survey().skewed) > 0, "ridge on normal scores", func(ctx context.Context, t *training) (models.Model, error) {
		return t.mapped(ctx, linear.Ridge{}, lines(t.tamed), t.categories)
	})
	add(information >= few, "lasso", fitLasso)
	// Among many weak columns every other candidate shrinks, and so shares one bias.
	terms := len(l.survey().plain) + len(l.survey().levels)
	add(!chance && terms >= few && information >= 2*float64(terms) && len(rows)*terms <= mostCells, "least squares", func(ctx context.Context, t *training) (models.Model, error) {
		return t.mapped(ctx, linear.Plain{}, lines(slices.Concat(t.plain, t.levels)), nil)
	})
	add(information >= few && !chance && features <= narrow, nameKernel, fitKernel)
	add(information >= many && !d.Binary, "selection with kernel", fitResidualKernel)
	add(information >= many, nameBoosting, fitBoost)
	return l
}

// Names implements models.Library.
func (l *Library) Names() (names []string) {
	for _, c := range l.candidates {
		names = append(names, c.name)
	}
	return names
}

// Fit implements models.Library.
func (l *Library) Fit(ctx context.Context, data models.Data, wanted []bool) ([]models.Model, error) {
	t := &training{survey: l.survey(), all: data, chance: l.chance}
	t.some, t.shift = thin(data, mostRows)
	fitted := make([]models.Model, len(l.candidates))
	for k, c := range l.candidates {
		if wanted[k] {
			var err error
			if fitted[k], err = c.fit(ctx, t); err != nil {
				return nil, err
			}
		}
	}
	return fitted, ctx.Err()
}

// A training is one training set, with what its candidates share.
type training struct {
	survey
	chance bool
	// some is all, less the rows that would add little. Adding shift to a model
	// of some gives one of all.
	all, some models.Data
	shift     float64
	selection *selected
}

// The most rows that candidates train on, and that the search for terms sees.
const (
	mostRows       = 40_000
	mostSearchRows = 12_000
	// mostCells bounds the tables that the costlier linear candidates take on.
	mostCells = 2_000_000
)

// thin keeps a seeded share of the rows. Of binary data it keeps the rarer class
// first, and returns the log-odds that undo the difference in the two shares.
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
	if keep[1-rare] = min(size[1-rare], float64(most)-keep[rare]); d.Binary {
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

type selected struct {
	strict, loose *TermModel
	pool          []int
}

// selected searches once, at the loose price, and prunes that model at the strict one.
func (t *training) selected(ctx context.Context) *selected {
	if t.selection == nil {
		searched, shift := thin(t.some, mostSearchRows)
		s := newSelection(searched, slices.Concat(t.plain, t.levels, t.skewed), t.chance)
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
		if s.prune(strict); len(s.terms) == terms {
			t.selection.strict = t.selection.loose
		} else {
			t.selection.strict = model()
		}
	}
	return t.selection
}

func lines(variables []Variable) (b Basis) {
	b.Variables = variables
	for v := range variables {
		b.Terms = append(b.Terms, Term{Shape: Line, A: v, B: v})
	}
	return b
}

func fitMapped(ctx context.Context, learner models.Learner, d models.Data, basis Basis, categories []int) (*Mapped, error) {
	m := &Mapped{Basis: basis, Categories: categories}
	x, release := m.frame(d.X)
	defer release()
	d.X = x
	var err error
	m.Model, err = learner.Fit(ctx, d)
	return m, err
}

func (t *training) mapped(ctx context.Context, learner models.Learner, basis Basis, categories []int) (models.Model, error) {
	return t.shifted(fitMapped(ctx, learner, t.some, basis, categories))
}

// fitLasso fits the columns and, for an outcome, their squares.
func fitLasso(ctx context.Context, t *training) (models.Model, error) {
	if t.chance || len(t.some.Y)*len(t.plain) > mostCells {
		return t.shifted(linear.Lasso{}.Fit(ctx, t.some))
	}
	basis := lines(t.plain)
	for v, variable := range t.plain {
		if variable.Curved {
			basis.Terms = append(basis.Terms, Term{Square, v, v, -bendAt, bendAt})
		}
	}
	m, err := fitMapped(ctx, linear.Lasso{}, t.some, basis, t.categories)
	if err != nil {
		return nil, err
	}
	// Only the terms that it uses need be computed when it predicts.
	inner := m.Model.(*linear.Model)
	var used []Term
	for c := range inner.Curves {
		used = append(used, basis.Terms[inner.Curves[c].Column])
		inner.Curves[c].Column = c
	}
	for c := range inner.Tables {
		inner.Tables[c].Column += len(used) - len(basis.Terms)
	}
	m.Basis = newBasis(basis.Variables, used)
	return t.shifted(m, nil)
}

// kernelRank and kernelRows bound a kernel's cost, which every scored row pays.
const (
	kernelRank = 120
	kernelRows = 3000
)

// kernelWidth is wide, since the kernels are to extrapolate gently.
const kernelWidth = 3

func fitKernel(ctx context.Context, t *training) (models.Model, error) {
	d, shift := thin(t.some, kernelRows)
	rank := kernelRank
	if d.Binary {
		rank = 40
	}
	m, err := fitMapped(ctx, kernel.Ridge{Linear: 1, Width: kernelWidth, Rank: rank}, d, lines(t.tamed), t.categories)
	return models.Blend{Models: []models.Model{m}, Weights: []float64{1}, Shift: shift + t.shift}, err
}

// fitResidualKernel lets a kernel, on the selected variables alone, pick up what
// the selected terms left.
func fitResidualKernel(ctx context.Context, t *training) (models.Model, error) {
	const mostVariables = 10
	chosen := t.selected(ctx)
	var variables []Variable
	for _, v := range chosen.loose.Variables {
		if at := slices.IndexFunc(t.skewed, func(s Variable) bool { return s.Feature == v.Feature }); at >= 0 {
			v = t.skewed[at]
		}
		same := func(other Variable) bool { return other.Feature == v.Feature && other.Level == v.Level }
		if len(variables) < mostVariables && !slices.ContainsFunc(variables, same) {
			variables = append(variables, v)
		}
	}
	d, _ := thin(t.some, kernelRows)
	residuals := make([]float64, len(d.Y))
	chosen.strict.Predict(d.X, residuals)
	for i, y := range d.Y {
		residuals[i] = y - residuals[i]
	}
	d.Y = residuals
	m, err := fitMapped(ctx, kernel.Ridge{Width: kernelWidth, Rank: kernelRank}, d, lines(variables), nil)
	return models.Blend{Models: []models.Model{chosen.strict, m}, Weights: []float64{1, 1}}, err
}

// fitBoost boosts all features or, among many, those that selection studied.
func fitBoost(ctx context.Context, t *training) (models.Model, error) {
	if len(t.plain) <= 2*firstPool {
		return t.shifted(trees.Boost{}.Fit(ctx, t.some))
	}
	var variables []Variable
	for _, v := range t.selected(ctx).pool {
		if v < len(t.plain) {
			variables = append(variables, t.plain[v])
		}
	}
	return t.mapped(ctx, trees.Boost{}, lines(variables), t.categories)
}
