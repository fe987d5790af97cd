package reservoir

import (
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/random"
	"drss/internal/estimate/dataset"
	"drss/internal/spec"
	"drss/internal/table"
)

// A reserve keeps rows that a uniform sample may miss, and that an answer may rest on. It splits each
// class into cells, and keeps the rows that stand first in each.
type reserve struct {
	// The cells are the combinations of the levels of these columns and, if byOutcome, of whether the
	// outcome is 0, 1 or neither.
	levels    []levelColumn
	byOutcome bool
	order     order
	at        int // the column of the order, in the layout
	// minimal asks for just enough rows to show that a cell exists.
	minimal bool
	// fitted says that each cell is to have a fit of its own.
	fitted bool
}

// An order says which rows of a cell stand first.
type order int

const (
	atRandom order = iota
	heaviest       // by priority sampling (Duffield, Lund and Thorup, 2007)
	highest
	lowest
)

// A levelColumn has a level for each word and for its gaps. So has each number, if they are codes.
type levelColumn struct {
	at    int // in the layout
	codes bool
}

// reserves lists those of the job. Methods other than the default keep to a uniform sample, but for
// the levels that the question itself is about.
func (p Rule) reserves() (list []reserve) {
	l, minimal := p.Layout, p.Settings.Method != spec.Calibrated
	var groupings [][]levelColumn
	for k, places := range l.GroupPlaces() {
		groupings = append(groupings, nil)
		for _, at := range places {
			groupings[k] = append(groupings[k], levelColumn{at: at})
		}
	}
	extremes := func(at int, byOutcome bool) {
		if !minimal {
			list = append(list, reserve{order: highest, at: at, byOutcome: byOutcome},
				reserve{order: lowest, at: at, byOutcome: byOutcome})
		}
	}
	for _, on := range l.On {
		column := levelColumn{on.At, len(on.Hints.ValueLabels) > 0 || on.Hints.StoredText}
		list = append(list, reserve{levels: []levelColumn{column}, byOutcome: true, minimal: minimal})
		for _, grouping := range groupings {
			list = append(list, reserve{levels: append(slices.Clone(grouping), column), byOutcome: true})
		}
		extremes(on.At, true) // so a term separates the sample's events only if it separates the table's
	}
	for _, role := range p.OwnRoles() {
		list = append(list, reserve{levels: []levelColumn{{at: l.At[role]}}, minimal: minimal})
		extremes(l.At[role], false)
	}
	if !minimal || p.Needs.EveryGroup {
		for _, grouping := range groupings {
			list = append(list, reserve{levels: grouping, fitted: p.Needs.EveryGroup})
		}
	}
	if l.Has(dataset.RoleWeights) && !minimal {
		list = append(list, reserve{order: heaviest, at: l.At[dataset.RoleWeights]})
	}
	return list
}

// A Candidate is a row that may be sampled.
type Candidate struct {
	Columns []table.Column // as the layout lists them
	Row     int
	Y       float64 // the first outcome
	Hash    uint64
}

// uniform maps a hash to the unit interval.
func uniform(hash uint64) float64 { return float64(hash) / (1 << 64) }

func (c levelColumn) level(row Candidate, keys table.KeyCache) uint64 {
	const mostPoints = 10 // of a scale, which may be read as a category
	cells := &row.Columns[c.at]
	if word := cells.Word(row.Row); word != "" {
		return random.Text(keys.Key(word))
	}
	switch v := cells.Values[row.Row]; {
	case math.IsNaN(v):
		return 1
	case v == 0:
		return 0
	case c.codes || v == math.Trunc(v) && math.Abs(v) <= mostPoints:
		return math.Float64bits(v)
	}
	return 2
}

// cell identifies a row's cell within its class.
func (r *reserve) cell(row Candidate, keys table.KeyCache) (id uint64) {
	if r.byOutcome {
		id = uint64(num.Indicator[int](row.Y == 0) + 2*num.Indicator[int](row.Y == 1))
	}
	for _, column := range r.levels {
		id = random.Next(id, column.level(row, keys))
	}
	return id
}

// A standing is a row's place in a cell: by rank, and within a rank by priority. The least is first.
type standing struct{ rank, priority float64 }

func (s standing) before(other standing) bool {
	return s.rank < other.rank || s.rank == other.rank && s.priority < other.priority
}

// standing also returns the size by which the row's uniform number was divided. That is 0 for a row
// that has no place in the order.
func (r *reserve) standing(row Candidate) (s standing, size float64) {
	if r.order == atRandom {
		return standing{priority: uniform(row.Hash)}, 1
	}
	switch v := row.Columns[r.at].Values[row.Row]; {
	case !num.IsFinite(v), r.order == heaviest && v <= 0:
		return s, 0
	case r.order == heaviest:
		return standing{priority: uniform(row.Hash) / v}, v
	case r.order == highest:
		return standing{-v, uniform(row.Hash)}, 1
	default:
		return standing{v, uniform(row.Hash)}, 1
	}
}

// capacity is the number of rows that each of so many cells keeps, where the class keeps limit. Cells
// of even size, and weights under 10 times the mean, get no more rows than the uniform sample has.
func (r *reserve) capacity(limit, cells, most int) int {
	const least, leastFitted = 2, 100
	share := min(most, limit/max(10, 2*cells))
	switch {
	case r.fitted:
		return max(leastFitted, share)
	case r.minimal:
		return least
	case r.order == heaviest:
		return max(least, limit/10)
	case r.order != atRandom:
		return max(least, share/max(1, cells))
	}
	return max(least, share)
}
