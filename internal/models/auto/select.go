package auto

import (
	"cmp"
	"context"
	"math"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// A selection is a stepwise regression, which minimises the deviance plus a price for each term.
// The chosen terms have no lasso penalty, and so none of its shrinkage bias.
type selection struct {
	data      problem
	variables []Variable
	// bent makes powers linear beyond bendAt. Otherwise they stay curved over the
	// range of the training rows, up to five standard deviations.
	bent bool

	pool    []int // the variables that passed screening
	study   map[int]*studied
	columns map[Term][]float64
	terms   []Term
	fit     *glm
}

// studied caches what the search needs of a variable in the pool.
type studied struct {
	values  []float64
	powers  []Term
	order   []int32 // by value
	squares []float64
}

// A price sets how strict a selection is. A new variable must lower the deviance by
// 2·log(p) + price, among p variables, as in the extended BIC (Chen and Chen, 2008).
type price float64

// The prices, and the tuned costs of each shape. A power of a variable in the model is cheap.
// A step costs more, since it is the best of many thresholds.
const (
	loose, moderate, strict price = -1, 1, 4

	curvePrice, stepPrice, productPrice = 4, 8, 6
)

// bendAt is the number of standard deviations within which powers never bend.
const bendAt = 2.5

// cost is the penalty that the criterion adds to the deviance of a model with these terms.
func (s *selection) cost(terms []Term, p price) (total float64) {
	choices := 2 * math.Log(float64(max(3, len(s.variables))))
	var used []int
	for _, term := range terms {
		switch term.Shape {
		case Line, Step:
			if !slices.Contains(used, term.A) {
				used, total = append(used, term.A), total+max(2, choices+float64(p))
			} else {
				total += max(2, curvePrice+float64(p)/2)
			}
			if term.Shape == Step {
				total += stepPrice
			}
		case Square, Cube:
			total += max(2, curvePrice+float64(p)/2)
		}
	}
	for _, term := range terms {
		if term.Shape == Product {
			total += max(2, 2*math.Log(float64(len(used)*(len(used)-1)/2))+productPrice+float64(p))
		}
	}
	return total
}

func (s *selection) column(t Term) []float64 {
	if t.Shape == Line {
		return s.study[t.A].values
	}
	if s.columns[t] == nil {
		s.columns[t] = t.values(s.study[t.A].values, s.study[t.B].values, make([]float64, len(s.data.Y)))
	}
	return s.columns[t]
}

func (s *selection) columnsOf(terms []Term) (columns [][]float64) {
	for _, term := range terms {
		columns = append(columns, s.column(term))
	}
	return columns
}

func newSelection(d problem, variables []Variable, bent bool) *selection {
	s := &selection{data: d, variables: variables, bent: bent, study: map[int]*studied{}, columns: map[Term][]float64{}}
	s.fit = d.constant()
	return s
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func withWeights(d models.Data) models.Data {
	if d.W == nil {
		d.W = ones(len(d.Y))
	}
	return d
}

// grow alternates screening and forward selection, and ends with backward elimination.
func (s *selection) grow(ctx context.Context, p price) {
	const mostRounds = 6
	for range mostRounds {
		widened := s.widenPool()
		if !widened {
			break
		}
		before := len(s.terms)
		s.addWhileWorthwhile(ctx, p)
		if len(s.terms) == before {
			break
		}
	}
	s.prune(p)
}

// addWhileWorthwhile adds terms until none is worth its price.
func (s *selection) addWhileWorthwhile(ctx context.Context, p price) {
	for ctx.Err() == nil {
		added := s.addBest(p, s.mostTerms())
		if !added {
			return
		}
	}
}

func (s *selection) mostTerms() int {
	const most, rowsPerTerm = 60, 4
	return min(most, int(Information(s.data.Data, nil)/rowsPerTerm))
}

// A proposal is a set of terms to be added together.
type proposal struct {
	terms []Term
	gain  float64
}

func best(proposals []proposal, n int) []proposal {
	slices.SortStableFunc(proposals, func(a, b proposal) int { return cmp.Compare(b.gain, a.gain) })
	return proposals[:min(n, len(proposals))]
}

func (s *selection) absent(terms ...Term) []Term {
	return slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return slices.Contains(s.terms, t) })
}

// addBest adds the proposal that most exceeds its price, if any does.
func (s *selection) addBest(p price, most int) bool {
	var runs [][]Term
	for _, v := range s.pool {
		if powers := s.absent(s.study[v].powers...); len(powers) > 0 {
			runs = append(runs, powers)
		}
	}
	prefixes := len(runs) // a run of powers may be added up to any degree
	for _, proposed := range slices.Concat(s.promisingProducts(), s.promisingSteps()) {
		runs = append(runs, proposed.terms)
	}
	if len(runs) == 0 {
		return false
	}
	groups := make([][][]float64, len(runs))
	for r, run := range runs {
		groups[r] = s.columnsOf(run)
	}
	var proposals []proposal
	cost := s.cost(s.terms, p)
	for r, falls := range s.fit.falls(groups) {
		for n := 1; n <= len(falls) && len(s.terms)+n <= most; n++ {
			if falls[n-1] > 0 && (r < prefixes || n == len(falls)) {
				terms := slices.Concat(s.terms, runs[r][:n])
				proposals = append(proposals, proposal{terms, s.fit.drop(s.data, vec.Sum(falls[:n])) - s.cost(terms, p) + cost})
			}
		}
	}
	// With rare events the score test overrates heavy-tailed terms, so the best few are refitted.
	tries := 1
	if s.data.iterative() {
		tries = 3
	}
	var winner *glm
	var chosen proposal
	for _, proposed := range best(proposals, tries) {
		if proposed.gain <= chosen.gain {
			break
		}
		fit := s.data.fit(slices.Concat(s.fit.columns[:1], s.columnsOf(proposed.terms)), s.fit.coefficients)
		if gain := s.fit.deviance - fit.deviance - s.cost(proposed.terms, p) + cost; gain > chosen.gain {
			winner, chosen = fit, proposal{proposed.terms, gain}
		}
	}
	if winner != nil {
		s.fit, s.terms = winner, chosen.terms
	}
	s.forgetUnused()
	return winner != nil
}

// forgetUnused keeps the memory of a search from growing with its steps.
func (s *selection) forgetUnused() {
	for term := range s.columns {
		if term.Shape > Cube && !slices.Contains(s.terms, term) {
			delete(s.columns, term)
		}
	}
}

// needs reports whether a term may stay only if another does.
func (t Term) needs(other Term) bool {
	switch t.Shape {
	case Square, Cube:
		return other.A == t.A && other.Shape < t.Shape
	case Product:
		return other.Shape == Line && (other.A == t.A || other.A == t.B)
	}
	return false
}

// prune removes terms, each with those that need it, while that saves more in
// price than it costs in deviance.
func (s *selection) prune(p price) {
	for {
		var proposals []proposal
		cost := s.cost(s.terms, p)
		for _, removed := range s.terms {
			var kept []Term
			var columns []int
			for j, term := range s.terms {
				if term == removed || term.needs(removed) {
					columns = append(columns, j+1)
				} else {
					kept = append(kept, term)
				}
			}
			proposals = append(proposals, proposal{kept, cost - s.cost(kept, p) - s.fit.rise(s.data, columns)})
		}
		if len(proposals) == 0 || best(proposals, 1)[0].gain <= 0 {
			return
		}
		kept, start := proposals[0].terms, []float64{s.fit.coefficients[0]}
		for _, term := range kept {
			start = append(start, s.fit.coefficients[1+slices.Index(s.terms, term)])
		}
		fit := s.data.fit(slices.Concat(s.fit.columns[:1], s.columnsOf(kept)), start)
		if fit.deviance-s.fit.deviance > cost-s.cost(kept, p) {
			return
		}
		s.fit, s.terms = fit, kept
	}
}

// model returns the chosen terms, refitted if the search saw only some of the rows.
func (s *selection) model(all models.Data, shift float64) *TermModel {
	m := &TermModel{newBasis(s.variables, s.terms), slices.Clone(s.fit.coefficients)}
	m.Coefficients[0] += shift
	if len(all.Y) > len(s.data.Y) {
		columns, release := m.columns(all.X)
		defer release()
		m.Coefficients = newProblem(all).fit(append([][]float64{ones(len(all.Y))}, columns...), m.Coefficients).coefficients
	}
	return m
}
