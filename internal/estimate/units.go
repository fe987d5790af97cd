package estimate

import (
	"errors"
	"math"
	"slices"

	"drss/internal/random"
	"drss/internal/table"
)

// Coding turns the cells of the role columns into numbers.
type Coding struct {
	Arms, Strata, Groups, Folds Levels
	// WeightScale is the mean sampling weight, by which all are divided.
	WeightScale float64
}

// units are rows by their roles: the sample, or a block.
type units struct {
	y                         []float64 // NaN where there is no label
	arm, stratum, group, fold []int32   // all 0 without the role
	weight                    []float64
	cluster                   []uint64  // nil without the role
	chance, prediction        []float64 // nil without the role
	labeled                   [][]int32 // the labeled rows of each arm
}

func (u *units) rows() int { return len(u.y) }

// A coder applies a Coding, and is for one goroutine.
type coder struct {
	*Coding
	layout *layout
	codes  [4]map[string]int32
	keys   table.KeyCache
	units  units
}

func (c *Coding) newCoder(l *layout) *coder {
	codes := [4]map[string]int32{c.Arms.codes(), c.Strata.codes(), c.Groups.codes(), c.Folds.codes()}
	return &coder{Coding: c, layout: l, codes: codes, keys: table.KeyCache{}, units: units{labeled: make([][]int32, len(c.Arms.Keys))}}
}

var errChanged = errors.New("changed while it was being read; run again once nothing writes to it")

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// code returns units that last until the next call. Its only error, for a level
// that the first pass did not see, is errChanged.
func (c *coder) code(y []float64, columns []table.Column) (*units, error) {
	u, n := &c.units, len(y)
	u.y = y
	for i, dst := range []*[]int32{&u.arm, &u.stratum, &u.group, &u.fold} {
		*dst = resize(*dst, n)
		cells := c.layout.column([]role{roleTreatment, roleStrata, roleGroup, roleFold}[i], columns)
		for row := 0; cells != nil && row < n; row++ {
			code, known := c.codes[i][c.keys.Key(cells.Word(row))]
			if !known {
				return nil, errChanged
			}
			(*dst)[row] = code
		}
	}
	u.weight = resize(u.weight, n)
	weights := c.layout.column(roleWeights, columns)
	for i := range u.weight {
		if u.weight[i] = 1; weights != nil {
			u.weight[i] = weights.Values[i] / c.WeightScale
		}
	}
	if cells := c.layout.column(roleCluster, columns); cells != nil {
		u.cluster = resize(u.cluster, n)
		for i := range u.cluster {
			u.cluster[i] = random.Text(table.IDKey(cells.Word(i)))
		}
	}
	if cells := c.layout.column(roleChance, columns); cells != nil {
		u.chance = cells.Values
	}
	if cells := c.layout.column(rolePrediction, columns); cells != nil {
		u.prediction = cells.Values
	}
	for a := range u.labeled {
		u.labeled[a] = u.labeled[a][:0]
	}
	for i, v := range y {
		if !math.IsNaN(v) {
			u.labeled[u.arm[i]] = append(u.labeled[u.arm[i]], int32(i))
		}
	}
	return u, nil
}

// checkKnown finds a known chance or prediction that the rest of its row rules out.
func (u *units) checkKnown(binary bool) (row int, r role, problem string) {
	for i := 0; len(u.labeled) == 2 && i < len(u.chance); i++ {
		if u.chance[i] == float64(u.arm[i]) { // arm 0 is treated, and the chance is of treatment
			return i, roleChance, "says that the row had no chance of being in the arm that it is in; correct the chance"
		}
	}
	for i := 0; binary && i < len(u.prediction); i++ {
		if p := u.prediction[i]; p < 0 || p > 1 {
			return i, rolePrediction, "is not a chance, which the prediction of a binary outcome must be; rescale the column, or pass it as a covariate"
		}
	}
	return 0, 0, ""
}
