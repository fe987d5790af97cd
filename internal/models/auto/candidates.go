package auto

import (
	"context"
	"slices"

	"drss/internal/models"
	"drss/internal/models/kernel"
	"drss/internal/models/linear"
	"drss/internal/models/trees"
)

// lines returns the basis with one linear term for each variable.
func lines(variables []Variable) (b Basis) {
	b.Variables = variables
	for v := range variables {
		b.Terms = append(b.Terms, Term{Shape: Line, A: v, B: v})
	}
	return b
}

// fitMapped fits a learner to the basis's terms and the given categories.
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

// direct fits a learner to the features as they are, less the large categories.
func (t *training) direct(ctx context.Context, learner models.Learner) (models.Model, error) {
	if len(t.large) > 0 || t.isMultiplicative() {
		return t.mapped(ctx, learner, lines(t.plain), t.categories)
	}
	return t.shifted(learner.Fit(ctx, t.some))
}

func (t *training) isMultiplicative() bool {
	return slices.ContainsFunc(t.plain, func(v Variable) bool { return v.Floor > 0 })
}

func fitStrict(ctx context.Context, t *training) (models.Model, error) {
	return t.selected(ctx).strict, nil
}

func fitLoose(ctx context.Context, t *training) (models.Model, error) {
	return t.selected(ctx).loose, nil
}

func fitRidge(ctx context.Context, t *training) (models.Model, error) {
	return t.direct(ctx, linear.Ridge{})
}

func fitTamedRidge(ctx context.Context, t *training) (models.Model, error) {
	return t.mapped(ctx, linear.Ridge{}, lines(t.tamed), t.categories)
}

func fitLeastSquares(ctx context.Context, t *training) (models.Model, error) {
	return t.mapped(ctx, linear.Plain{}, lines(slices.Concat(t.plain, t.levels)), nil)
}

// fitLasso fits the columns, their logarithms and their squares.
func fitLasso(ctx context.Context, t *training) (models.Model, error) {
	if len(t.some.Y)*len(t.plain) > mostCells {
		return t.direct(ctx, linear.Lasso{})
	}
	basis := lines(slices.Concat(t.plain, t.logs))
	for v, variable := range basis.Variables {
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

// kernelRank bounds a kernel's landmarks, and so the cost of each prediction.
// kernelRows bounds its training rows.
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

// fitResidualKernel adds to the strict selection a kernel ridge regression of its residuals.
// The kernel sees only the variables of the loose selection.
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
	return sum(chosen.strict, m), err
}

// fitBoost boosts all features or, if they are many, those that passed the selection's screening.
func fitBoost(ctx context.Context, t *training) (models.Model, error) {
	learner := trees.Boost{Brief: true}
	if len(t.plain)+len(t.levels) <= 2*firstPool {
		return t.direct(ctx, learner)
	}
	var variables []Variable
	var categories []int
	for _, v := range t.selected(ctx).pool {
		feature := t.variables()[v].Feature
		at := slices.IndexFunc(t.plain, func(v Variable) bool { return v.Feature == feature })
		switch {
		case at < 0 && !slices.Contains(categories, feature):
			categories = append(categories, feature)
		case at >= 0 && !slices.ContainsFunc(variables, func(v Variable) bool { return v.Feature == feature }):
			variables = append(variables, t.plain[at])
		}
	}
	return t.mapped(ctx, learner, lines(variables), categories)
}

func sum(a, b models.Model) models.Model {
	return models.Blend{Models: []models.Model{a, b}, Weights: []float64{1, 1}}
}
