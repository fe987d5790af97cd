// Package simulate draws tables whose true answer is known, and measures how
// well estimators recover it.
package simulate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"strconv"

	"drss/internal/base/fault"
	"drss/internal/base/random"
	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A Design draws tables.
type Design struct {
	Name string
	result.Size
	Fields []table.Field
	text   map[int]bool // the columns that hold words
	// Warnings are about the table that the design resamples.
	Warnings []warning.Warning
	// filter says which of that table's rows were kept, or is nil.
	filter *table.Filter
	// roles holds the settings that name the design's own columns.
	roles spec.Settings
	// truth gives an estimand's true value.
	truth func(estimand string) float64
	// knowsMeans says that the rows come with their true m(x).
	knowsMeans bool
	// fill appends one block's rows.
	fill func(r *rand.Rand, rows int, b *block)
}

// A block is some rows of a draw, with what only the oracle knows of them.
type block struct {
	columns []table.Column // as in Fields: the outcome, then any treatment
	chance  []float64
	mean    [2][]float64
}

// reset empties the block, and makes room for so many rows.
func (b *block) reset(columns, rows int) {
	if b.columns == nil {
		b.columns = make([]table.Column, columns)
	}
	for c := range b.columns {
		b.columns[c].Reset(rows)
		b.columns[c].Reset(0)
	}
	b.chance, b.mean = b.chance[:0], [2][]float64{b.mean[0][:0], b.mean[1][:0]}
}

// short keeps six decimals, which halves the size of a written draw. A draw in
// memory is rounded too, so that the two are the same table.
func short(v float64) float64 { return math.RoundToEven(v*1e6)/1e6 + 0 }

// The limits of a design.
const (
	mostCovariates = 10_000
	fewestRows     = 20
)

func checkSize(s result.Size, drivers int) error {
	switch {
	case s.N < fewestRows:
		return fault.Usage("%s must be at least %d", option.N, fewestRows)
	case s.P < drivers || s.P > mostCovariates:
		return fault.Usage("%s must be from %d to %d in this setting", option.P, drivers, mostCovariates)
	case s.Rate > 0 && s.Rate < 1:
		return nil
	}
	return fault.Usage("%s must be between 0 and 1, as in 0.01", option.Rate)
}

// New returns the design of a named setting.
func New(name string, size result.Size) (*Design, error) {
	s, err := findSetting(name)
	if err != nil {
		return nil, err
	}
	size = result.Size{N: cmp.Or(size.N, s.N), P: cmp.Or(size.P, s.P), Rate: cmp.Or(size.Rate, s.Rate)}
	if err := checkSize(size, s.drivers); err != nil {
		return nil, err
	}
	if s.stratified && size.Rate > 2.0/3 {
		return nil, fault.Usage("%s must be at most 2/3 in setting %s, where one stratum has 1.5 times that rate", option.Rate, name)
	}
	d := &Design{Name: name, Size: size, Fields: []table.Field{{Name: "y"}}, roles: spec.Settings{Outcome: "y"}, knowsMeans: true}
	if s.treatment {
		d.Fields, d.roles.Treatment = append(d.Fields, table.Field{Name: "t"}), "t"
	}
	first := len(d.Fields)
	d.text = map[int]bool{first + s.category: s.levels != nil}
	for j := range size.P {
		d.Fields = append(d.Fields, table.Field{Name: "x" + strconv.Itoa(j+1)})
	}
	if s.stratified {
		d.Fields, d.roles.Exclude = append(d.Fields, table.Field{Name: "stratum"}), []string{"stratum"}
	}
	intercept, effects := s.population(size.Rate)
	d.truth = func(estimand string) float64 {
		if effect, ok := effects[estimand]; ok {
			return effect
		}
		return s.truth
	}
	d.fill = func(r *rand.Rand, rows int, b *block) {
		covariates := b.columns[first : first+size.P]
		s.fillDrivers(r, rows, b, covariates, size.Rate, intercept)
		for j := s.drivers; j < size.P; j++ {
			for range rows {
				covariates[j].Values = append(covariates[j].Values, short(r.NormFloat64()))
			}
		}
	}
	return d, nil
}

func (s setting) unit(r *rand.Rand, x []float64) unit {
	for j := range x {
		x[j] = r.NormFloat64()
	}
	return s.draw(r, x)
}

// population solves for the intercept that gives the rate, and finds the effects
// on the treated, on the controls and in the overlap, from one large fixed draw.
func (s setting) population(rate float64) (intercept float64, effects map[string]float64) {
	rows := 400_000
	if s.treatment {
		rows = 2_000_000
	}
	r, x := random.New(0), make([]float64, s.drivers)
	indexes, gains := make([]float64, rows), make([]float64, rows)
	for i := range indexes {
		u := s.unit(r, x)
		indexes[i], gains[i] = u.index, u.mean[0]-u.mean[1]
	}
	intercept, chances := solveRate(indexes, rate)
	if !s.treatment {
		return intercept, nil
	}
	among := func(weights []float64) float64 {
		return s.truth + vec.Dot(gains, weights)/vec.Sum(weights) - vec.Sum(gains)/float64(rows)
	}
	onTreated := among(chances)
	for i, chance := range chances {
		chances[i] = chance * (1 - chance)
	}
	return intercept, map[string]float64{
		spec.ATT: onTreated, spec.ATC: (s.truth - rate*onTreated) / (1 - rate), spec.Overlap: among(chances),
	}
}

// solveRate finds the a with mean(logistic(a + index)) = rate, and those chances.
func solveRate(indexes []float64, rate float64) (a float64, chances []float64) {
	chances = make([]float64, len(indexes))
	reach := vec.MaxAbs(indexes) + 1
	low, high := models.Logit(rate)-reach, models.Logit(rate)+reach
	for range 48 {
		a = (low + high) / 2
		vec.Rescale(chances, indexes, -a, 1)
		vec.Logistic(chances, chances)
		if vec.Sum(chances) < rate*float64(len(chances)) {
			low = a
		} else {
			high = a
		}
	}
	return a, chances
}

func (s setting) fillDrivers(r *rand.Rand, rows int, b *block, covariates []table.Column, rate, intercept float64) {
	x := make([]float64, s.drivers)
	push := func(c *table.Column, v float64) { c.Values = append(c.Values, short(v)) }
	for range rows {
		u := s.unit(r, x)
		chance := models.Logistic(intercept + u.index)
		actual := chance
		if s.stratified {
			// The oracle knows π(x), which averages over the stratum: that is no covariate.
			chance, actual = rate*(1.5-models.Logistic(x[0])), rate*(1.5-u.stratum)
			push(&b.columns[len(b.columns)-1], u.stratum)
		}
		y, chosen := u.y[0], 1.0
		if r.Float64() >= actual {
			y, chosen = math.NaN(), 0
			if s.treatment {
				y = u.y[1]
			}
		}
		push(&b.columns[0], y)
		if s.treatment {
			push(&b.columns[1], chosen)
		}
		b.chance, b.mean[0], b.mean[1] = append(b.chance, chance), append(b.mean[0], u.mean[0]), append(b.mean[1], u.mean[1])
		for j, v := range x {
			if s.levels != nil && j == s.category {
				covariates[j].Append(&table.Column{Values: []float64{math.NaN()}, Words: s.levels[int(v):]}, 0)
			} else {
				push(&covariates[j], v)
			}
		}
	}
}

// Random streams.
const (
	streamRows uint64 = iota + 1
	streamEstimator
)

// appendBlock adds a draw's block to b. Each block has its own random stream, so
// a table is the same whether it is written out or held in memory.
func (d *Design) appendBlock(b *block, seed uint64, draw int, first int64) {
	d.fill(random.New(seed, streamRows, uint64(draw), uint64(first)), int(min(table.BlockRows, d.N-first)), b)
}

// table draws a whole table, into b's memory.
func (d *Design) table(b *block, seed uint64, draw int) *table.InMemory {
	b.reset(len(d.Fields), int(d.N))
	for first := int64(0); first < d.N; first += table.BlockRows {
		d.appendBlock(b, seed, draw, first)
	}
	return &table.InMemory{Title: "the simulated table", Header: d.Fields, Columns: b.columns}
}
