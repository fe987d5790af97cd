package dataset

import (
	"errors"
	"math"

	"drss/internal/num"
	"drss/internal/random"
	"drss/internal/table"
)

// Coding turns the cells of the role columns into numbers.
type Coding struct {
	Arms, Strata, Groups, Folds Levels
	// WeightScale is the mean sampling weight, by which all are divided.
	WeightScale float64
}

// Rows are rows by their roles: the fitting sample, or a block.
type Rows struct {
	Y                           []float64 // NaN where there is no label
	Arm, Stratum, Group, Fold   []int32   // all 0 without the role
	Weight                      []float64 // the sampling weight
	Cluster                     []uint64  // nil without the role
	KnownPropensity, Prediction []float64 // as columns give them; nil without the role
	Labeled                     [][]int32 // the labeled rows of each arm
}

// Len is the number of rows.
func (r *Rows) Len() int { return len(r.Y) }

// IsLabeled reports whether row i has an outcome.
func (r *Rows) IsLabeled(i int) bool { return !math.IsNaN(r.Y[i]) }

// A Coder applies a Coding, and is for one goroutine.
type Coder struct {
	*Coding
	layout *Layout
	codes  [4]map[string]int32
	keys   table.KeyCache
	rows   Rows
}

// NewCoder returns a coder with memory of its own.
func (c *Coding) NewCoder(l *Layout) *Coder {
	codes := [4]map[string]int32{c.Arms.codes(), c.Strata.codes(), c.Groups.codes(), c.Folds.codes()}
	rows := Rows{Labeled: make([][]int32, len(c.Arms.Keys))}
	return &Coder{Coding: c, layout: l, codes: codes, keys: table.KeyCache{}, rows: rows}
}

// ErrChanged follows the name of an input whose two passes disagree.
var ErrChanged = errors.New("changed while it was being read; run again once nothing writes to it")

// Code returns rows that last until the next call. Its only error, for a level
// that the first pass did not see, is ErrChanged.
func (c *Coder) Code(y []float64, columns []table.Column) (*Rows, error) {
	r, n := &c.rows, len(y)
	r.Y = y
	for i, dst := range []*[]int32{&r.Arm, &r.Stratum, &r.Group, &r.Fold} {
		*dst = num.Resize(*dst, n)
		cells := c.layout.Cells([]Role{RoleTreatment, RoleStrata, RoleGroup, RoleFold}[i], columns)
		for row := 0; cells != nil && row < n; row++ {
			code, known := c.codes[i][c.keys.Key(cells.Word(row))]
			if !known {
				return nil, ErrChanged
			}
			(*dst)[row] = code
		}
	}
	r.Weight = num.Resize(r.Weight, n)
	weights := c.layout.Cells(RoleWeights, columns)
	for i := range r.Weight {
		r.Weight[i] = 1
		if weights != nil {
			r.Weight[i] = weights.Values[i] / c.WeightScale
		}
	}
	if cells := c.layout.Cells(RoleCluster, columns); cells != nil {
		r.Cluster = num.Resize(r.Cluster, n)
		for i := range r.Cluster {
			r.Cluster[i] = random.Text(table.IDKey(cells.Word(i)))
		}
	}
	if cells := c.layout.Cells(RolePropensity, columns); cells != nil {
		r.KnownPropensity = cells.Values
	}
	if cells := c.layout.Cells(RolePrediction, columns); cells != nil {
		r.Prediction = cells.Values
	}
	for a := range r.Labeled {
		r.Labeled[a] = r.Labeled[a][:0]
	}
	for i, v := range y {
		if !math.IsNaN(v) {
			r.Labeled[r.Arm[i]] = append(r.Labeled[r.Arm[i]], int32(i))
		}
	}
	return r, nil
}

// CheckKnown finds a known propensity or prediction that the rest of its row rules out.
// chances says that the predictions are used as they are, for a binary outcome.
func (r *Rows) CheckKnown(chances bool) (row int, role Role, problem string) {
	for i := 0; len(r.Labeled) == 2 && i < len(r.KnownPropensity); i++ {
		if r.KnownPropensity[i] == float64(r.Arm[i]) { // arm 0 is treated, and the chance is of treatment
			return i, RolePropensity, "says that the row had no chance of being in the arm that it is in; " +
				"correct the chance"
		}
	}
	for i := 0; chances && i < len(r.Prediction); i++ {
		if p := r.Prediction[i]; p < 0 || p > 1 {
			return i, RolePrediction, "is not a chance, which the prediction of a binary outcome must be; " +
				"rescale the column, or pass it as a covariate"
		}
	}
	return 0, 0, ""
}
