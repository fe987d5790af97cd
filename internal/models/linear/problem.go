package linear

import (
	"context"
	"slices"
	"sync"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// A problem is a training set made ready for the solvers.
type problem struct {
	arena
	ctx  context.Context
	data models.Data

	// y is the outcome, standardised by outcome unless it is binary.
	y, w, ones []float64
	total      float64 // Σ w
	outcome    scaling

	// x holds the intercept and then every term, by feature.
	x         matrix
	store     []term
	commonest map[int]int32 // each category's commonest level
	scratch   []float64
}

var problems = sync.Pool{New: func() any { return &problem{commonest: map[int]int32{}} }}

// newProblem builds the terms. A constant outcome gets none but the intercept.
func newProblem(ctx context.Context, d models.Data, b basis) *problem {
	p := problems.Get().(*problem)
	p.ctx, p.data, p.x.problem = ctx, d, p
	p.ones = p.floats(len(d.Y))
	fill(p.ones, 1)
	p.y, p.w = d.Y, d.W
	if p.w == nil {
		p.w = p.ones
	}
	p.total = vec.Sum(p.w)
	p.store = append(p.store, term{feature: -1, values: p.ones, mean: 1})
	p.outcome = p.measure(d.Y)
	if p.outcome.spread > 0 && d.X != nil {
		for j := 0; j < len(d.X.Features) && ctx.Err() == nil; j++ {
			if f := d.X.Features[j]; f.Levels > 0 {
				p.addCategory(j, f, b)
			} else {
				p.addNumeric(j, f.Values, b)
			}
		}
	}
	if d.Binary {
		p.outcome = scaling{spread: 1}
	} else if p.outcome.spread > 0 {
		p.y = p.standardised(d.Y, p.outcome)
	}
	for j := range p.store {
		p.x.add(&p.store[j])
	}
	return p
}

// release returns the problem's memory to the pool, without the caller's data.
func (p *problem) release() {
	p.reset()
	clear(p.store)
	clear(p.x.dense)
	clear(p.commonest)
	*p = problem{
		arena: p.arena, store: p.store[:0], commonest: p.commonest,
		x: matrix{terms: p.x.terms[:0], dense: p.x.dense[:0], denseAt: p.x.denseAt[:0]},
	}
	problems.Put(p)
}

// temporary returns n floats of any value, valid until the next call.
func (p *problem) temporary(n int) []float64 {
	p.scratch = p.resize(p.scratch, n)
	return p.scratch
}

// constant returns the model without features.
func (p *problem) constant() *Model {
	if p.data.Binary {
		return &Model{Intercept: p.data.Baseline()}
	}
	return &Model{Intercept: p.outcome.mean}
}

// model turns the terms' coefficients into a model on the outcome's own scale.
func (p *problem) model(coef []float64) *Model {
	m := &Model{Intercept: coef[0]*p.outcome.spread + p.outcome.mean}
	for from, to := 1, 1; from < len(coef); from = to {
		used := false
		for ; to < len(coef) && p.store[to].feature == p.store[from].feature; to++ {
			used = used || coef[to] != 0
		}
		switch terms := p.store[from:to]; {
		case !used:
		case terms[0].values == nil:
			m.Tables = append(m.Tables, p.table(terms, coef[from:to]))
		default:
			m.Curves = append(m.Curves, p.curve(terms, coef[from:to]))
		}
	}
	return m
}

func (p *problem) curve(terms []term, coef []float64) Curve {
	c := Curve{Column: terms[0].feature, Factor: 1, Coef: make([]float64, len(terms))}
	for k, t := range terms {
		if t.shape == nil {
			c.Coef[0] += coef[k] * p.outcome.spread
			continue
		}
		c.Center, c.Factor = t.shape.center, t.shape.factor
		c.Coef = append(c.Coef, make([]float64, max(0, len(t.shape.coef)-len(c.Coef)))...)
		vec.Axpy(coef[k]*p.outcome.spread, t.shape.coef, c.Coef)
	}
	for len(c.Coef) > 1 && c.Coef[len(c.Coef)-1] == 0 {
		c.Coef = c.Coef[:len(c.Coef)-1]
	}
	return c
}

func (p *problem) table(terms []term, coef []float64) Table {
	column := terms[0].feature
	t := Table{Column: column, Effects: make([]float64, p.data.X.Features[column].Levels)}
	commonest := p.commonest[column]
	if k := slices.IndexFunc(terms, func(t term) bool { return t.level == commonest }); k >= 0 {
		fill(t.Effects, coef[k]*p.outcome.spread)
	}
	for k, term := range terms {
		t.Effects[term.level] = coef[k] * p.outcome.spread
	}
	return t
}
