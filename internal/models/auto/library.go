// Package auto is the learner that needs no tuning: a library of candidates,
// which the caller cross-fits, and the blend of their out-of-fold predictions.
package auto

import (
	"context"
	"slices"
	"sync"

	"drss/internal/models"
	"drss/internal/models/linear"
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
