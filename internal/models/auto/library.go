// Package auto is the learner that needs no tuning: a library of candidates,
// which the caller cross-fits, and the blend of their out-of-fold predictions.
package auto

import (
	"context"
	"slices"

	"drss/internal/models"
	"drss/internal/models/linear"
)

type candidate struct {
	name string
	fit  fitter
	// whole says that fit handles the categories with many levels, so no random effects are added.
	whole bool
}

const nameKernel, nameResidualKernel, nameBoosting = "kernel", "selection with kernel", "boosting"

const nameLeastSquares = "least squares"

// IsUnshrunk reports whether a candidate has every column, and shrinks none.
func IsUnshrunk(name string) bool { return name == nameLeastSquares }

// IsFlexible reports whether a candidate is nonparametric: a kernel or boosting.
func IsFlexible(name string) bool {
	return name == nameKernel || name == nameResidualKernel || name == nameBoosting
}

// cheapest is the number of first candidates that are never dropped: the constant,
// and the two selections, which share their work.
const cheapest = 3

// A Library holds the candidates that suit a task, the cheapest first.
type Library struct {
	survey             survey
	candidates         []candidate
	propensity, amount bool
	bounds             *Bounded // nil for binary data
}

// New returns the library for learning from the given rows of d. The other rows
// only show how the features are distributed. propensity says that the predictions
// will be inverted to give weights.
func New(d models.Data, rows []int32, propensity bool) *Library {
	const few, many, narrow = 20, 150, 40
	const fewLevels, rowsPerLevel = 15, 30
	information, features := Information(d, rows), len(d.X.Features)
	l := &Library{survey: newSurvey(d.X, max(fewLevels, int(information/rowsPerLevel))), propensity: propensity}
	if propensity {
		l.survey = l.survey.multiplicative()
	}
	whole := false
	add := func(suits bool, name string, fit fitter) {
		if suits && (features > 0 || len(l.candidates) == 0) {
			l.candidates = append(l.candidates, candidate{name, fit, whole || len(l.candidates) == 0})
		}
	}
	add(true, "constant", func(ctx context.Context, t *training) (models.Model, error) { return models.Mean{}.Fit(ctx, t.raw) })
	add(true, "strict selection", fitStrict)
	add(information >= few, "loose selection", fitLoose)
	add(true, "ridge", fitRidge)
	add(information >= few && !propensity && len(l.survey.skewed) > 0, "ridge on normal scores", fitTamedRidge)
	add(information >= few && !propensity, "lasso", fitLasso)
	// With many weak columns, all the other candidates have the same shrinkage bias.
	terms := len(l.survey.plain) + len(l.survey.levels)
	add(!propensity && terms >= few && information >= 2*float64(terms) && len(rows)*terms <= mostCells, nameLeastSquares, fitLeastSquares)
	add(information >= few && !propensity && features <= narrow, nameKernel, fitKernel)
	add(information >= many && !d.Binary, nameResidualKernel, fitResidualKernel)
	add(information >= many, nameBoosting, fitBoost)
	if d.Binary {
		return l
	}
	y := d.Y
	if rows != nil {
		y = models.Gather(y, rows)
	}
	l.bounds, whole = newBounds(y), true
	l.amount = IsAmount(y)
	if l.amount {
		const maxDenseTerms = 100
		positive := slices.Min(y) > 0
		add(true, "log-link selection", fitPoissonSelection)
		add(terms <= maxDenseTerms, "log-link ridge", fitPoissonRidge)
		add(positive, "selection on logs", onLogs(fitLoose))
		add(positive, "ridge on logs", onLogs(fitTamedRidge))
	}
	return l
}

// AddLine adds the straight line in one numeric feature, such as an outside prediction, or in
// its log-odds if it is the probability of a binary outcome.
func (l *Library) AddLine(name string, x *models.Frame, feature int) {
	v := Variable{Feature: feature, Scale: 1}
	values := x.Features[feature].Values
	v.LogOdds = l.bounds == nil && slices.Min(values) >= 0 && slices.Max(values) <= 1
	fit := func(ctx context.Context, t *training) (models.Model, error) {
		return t.mapped(ctx, linear.Plain{}, lines([]Variable{v}), nil)
	}
	l.candidates = append(l.candidates, candidate{name: name, fit: fit})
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
	t, fitted := newTraining(ctx, l.survey, data, l.propensity), make([]models.Model, len(l.candidates))
	for k, c := range l.candidates {
		var err error
		switch {
		case !wanted[k]:
			continue
		case c.whole:
			fitted[k], err = c.fit(ctx, t)
		default:
			fitted[k], err = t.fit(ctx, c.fit)
		}
		if err != nil {
			return nil, err
		}
		if l.bounds != nil {
			fitted[k] = l.bounds.limit(fitted[k], data.X, l.amount)
		}
	}
	return fitted, ctx.Err()
}
