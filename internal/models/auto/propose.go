package auto

import (
	"cmp"
	"math"
	"slices"

	"drss/internal/base/vec"
)

// The pool holds the variables that passed screening, and that the search may use.
// It starts with firstPool variables, and grows by laterPool at a time.
const (
	firstPool = 24
	laterPool = 8
	// With fewer rows than manyRows, a first pool that cannot hold all variables is halved.
	manyRows = 200
)

// widenPool screens the other variables by the score statistics of their values and squares,
// and adds the best to the pool (Fan and Lv, Sure independence screening, 2008).
// It reports whether it added any.
func (s *selection) widenPool() bool {
	n := len(s.data.Y)
	var ranked []proposal
	room := laterPool
	if len(s.pool) == 0 {
		room = firstPool
		if len(s.variables) > firstPool && Information(s.data.Data, nil) < manyRows {
			room = firstPool / 2
		}
	}
	z, square := make([]float64, n), make([]float64, n)
	total := vec.Sum(s.fit.curvature)
	alone := func(column []float64) float64 {
		sum, squares := vec.Moments(column, s.fit.curvature, 0)
		score := vec.Dot(column, s.fit.residual)
		return score * score / max(squares-sum*sum/total, 1e-9*squares, 1e-300) / s.fit.dispersion
	}
	for v := range s.variables {
		if s.study[v] != nil {
			continue
		}
		candidate := proposal{terms: []Term{{A: v}}}
		if len(s.variables) > firstPool {
			candidate.gain = alone(s.variables[v].values(s.data.X, z))
			if s.variables[v].Curved {
				candidate.gain += max(0, alone(Term{Shape: Square, Low: -bendAt, High: bendAt}.values(z, nil, square))-2)
			}
		}
		ranked = append(ranked, candidate)
	}
	// After the first round, a statistic must exceed about half of the 2·log(p) that a term costs.
	before, promising := len(s.pool), math.Log(float64(len(s.variables)))
	for _, candidate := range best(ranked, room) {
		if before == 0 || candidate.gain > promising+2 {
			s.admit(candidate.terms[0].A)
		}
	}
	return len(s.pool) > before
}

func (s *selection) admit(v int) {
	values := s.variables[v].values(s.data.X, make([]float64, len(s.data.Y)))
	study := &studied{values: values, powers: []Term{{Shape: Line, A: v, B: v}}}
	if s.variables[v].Curved {
		low, high := -bendAt, bendAt
		if !s.bent {
			const furthest = 5
			low, high = clamp(slices.Min(values), -furthest, low), clamp(slices.Max(values), high, furthest)
		}
		study.powers = append(study.powers, Term{Square, v, v, low, high}, Term{Cube, v, v, low, high})
		study.order = orderOf(values)
	}
	s.pool, s.study[v] = append(s.pool, v), study
}

// orderOf sorts rows by their values. A long column is sorted only as finely as
// the search for a step needs.
func orderOf(values []float64) []int32 {
	const exactRows, bins, reach = 100, 2048, 4.0
	order := make([]int32, len(values))
	if len(values) <= exactRows {
		for i := range order {
			order[i] = int32(i)
		}
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
		return order
	}
	bin := func(v float64) int { return int((clamp(v, -reach, reach) + reach) * ((bins - 1) / (2 * reach))) }
	var starts [bins + 1]int32
	for _, v := range values {
		starts[bin(v)+1]++
	}
	for b := range bins {
		starts[b+1] += starts[b]
	}
	for i, v := range values {
		order[starts[bin(v)]] = int32(i)
		starts[bin(v)]++
	}
	return order
}

// promisingSteps proposes the thresholds that best split the residuals, as a regression stump would.
func (s *selection) promisingSteps() []proposal {
	const kept, leastShare = 2, 0.04
	var proposals []proposal
	total := vec.Sum(s.fit.curvature)
	for _, v := range s.pool {
		values, order := s.study[v].values, s.study[v].order
		var residual, weight, gain, threshold float64
		for at := range len(order) - 1 {
			row := order[at]
			residual, weight = residual+s.fit.residual[row], weight+s.fit.curvature[row]
			spread := weight * (total - weight)
			if residual*residual > gain*spread && spread > leastShare*total*total && values[order[at+1]] > values[row] {
				gain, threshold = residual*residual/spread, (values[row]+values[order[at+1]])/2
			}
		}
		if gain > 0 {
			proposals = append(proposals, proposal{s.absent(Term{Shape: Step, A: v, B: v, Low: threshold}), gain})
		}
	}
	return best(slices.DeleteFunc(proposals, func(p proposal) bool { return len(p.terms) == 0 }), kept)
}

// promisingProducts proposes the interactions with the largest score statistics.
// Each comes with its two main effects.
func (s *selection) promisingProducts() []proposal {
	const kept, reach = 6, 4
	p := len(s.pool)
	if p < 2 {
		return nil
	}
	var values, squares [][]float64
	for _, v := range s.pool {
		study := s.study[v]
		if study.squares == nil {
			study.squares = make([]float64, len(study.values))
			vec.Mul(study.squares, study.values, study.values)
		}
		values, squares = append(values, study.values), append(squares, study.squares)
	}
	scores, sizes := make([]float64, p*p), make([]float64, p*p)
	vec.SymGram(scores, values, s.fit.residual)
	vec.SymGram(sizes, squares, s.fit.curvature)
	inModel := make([]bool, p)
	for a, v := range s.pool {
		inModel[a] = slices.Contains(s.terms, s.study[v].powers[0])
	}
	// Pairs whose main effects are in the model are ranked apart, since their price is much lower.
	var ranked [2][]proposal
	for a, first := range s.pool {
		for b, second := range s.pool[:a] {
			term, gain := Term{Product, first, second, -reach, reach}, scores[a*p+b]*scores[a*p+b]/sizes[a*p+b]
			if gain > 0 && s.variables[first].Feature != s.variables[second].Feature && !slices.Contains(s.terms, term) {
				list := &ranked[0]
				if inModel[a] && inModel[b] {
					list = &ranked[1]
				}
				if len(*list) < kept || gain > (*list)[kept-1].gain {
					*list = best(append(*list, proposal{[]Term{term}, gain}), kept)
				}
			}
		}
	}
	proposals := append(ranked[1], best(ranked[0], kept/2)...)
	for i, proposed := range proposals {
		term := proposed.terms[0]
		proposals[i].terms = s.absent(s.study[term.A].powers[0], s.study[term.B].powers[0], term)
	}
	return proposals
}
