package dataset

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/estimate/dataset/label"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A Reader decodes and checks the role columns of blocks, in both passes.
// It is for one goroutine.
type Reader struct {
	*Table
	Keys table.KeyCache

	// Of the last block. Rows without a treatment or of weight 0 are left out. So are rows outside
	// the frame that lack an outcome.
	Block   *table.Block
	Columns []table.Column // as the layout lists them, but only the roles are read
	Y       [][]float64    // by outcome; NaN where there is no label
	Facts   []label.Facts
	Matches []int32 // of rows with the label file
	Skipped int64   // for a missing treatment or outcome
	// Census, unless nil, counts the design's units, those of the rows that are left out too.
	Census  Census
	present []int32 // the block's rows that remain, or nil if all do
}

// NewReader returns a reader with memory of its own.
func (t *Table) NewReader() *Reader {
	return &Reader{
		Table: t, Keys: table.KeyCache{}, Columns: make([]table.Column, len(t.Layout.Want)),
		Y: make([][]float64, len(t.Layout.Outcomes)),
	}
}

// Len is the number of rows that remain.
func (r *Reader) Len() int { return len(r.Y[0]) }

// Cells returns a role's cells in the last block, or nil.
func (r *Reader) Cells(role Role) *table.Column {
	if role.describesFrame() && !r.SourceOf(r.Block.Part).InFrame {
		return nil
	}
	return r.Layout.Cells(role, r.Columns)
}

// BlockRow is the position in the block of the ith row that remains.
func (r *Reader) BlockRow(i int) int32 {
	if r.present == nil {
		return int32(i)
	}
	return r.present[i]
}

// Fault is the error for a role's cell in the ith row that remains.
func (r *Reader) Fault(role Role, i int, problem string) error {
	return r.faultAt(r.Layout.At[role], i, problem)
}

func (r *Reader) faultAt(at, i int, problem string) error {
	bad := &table.BadCell{Row: int(r.BlockRow(i)), Value: r.Columns[at].Text(i), Problem: problem}
	return r.Block.Fault(r.Layout.Want[at].Column, bad)
}

// Read decodes a block's roles and, in the same pass over it, any further
// columns, which it leaves in moreCells.
func (r *Reader) Read(b *table.Block, more []table.Request, moreCells []table.Column) error {
	r.Block, r.present, r.Facts, r.Matches, r.Skipped = b, nil, make([]label.Facts, len(r.Y)), nil, 0
	roles := r.Layout.Roles
	want, cells := slices.Concat(r.Layout.Want[:roles], more), slices.Concat(r.Columns[:roles], moreCells)
	decode := func() error {
		err := b.Read(want, r.present, cells)
		copy(r.Columns, cells[:roles])
		copy(moreCells, cells[roles:])
		return err
	}
	if err := decode(); err != nil {
		return err
	}
	present, err := r.remaining()
	if err == nil && r.Census != nil && r.SourceOf(b.Part).InFrame {
		err = r.CountUnits()
	}
	if err != nil {
		return err
	}
	n := b.Rows()
	if present != nil {
		r.present, n = present, len(present)
		if err := decode(); err != nil {
			return err
		}
	}
	for k := range r.Y {
		r.Y[k] = num.Resize(r.Y[k], n)
		if err := r.readOutcome(k); err != nil {
			return err
		}
	}
	return r.checkRoles()
}

// remaining lists the rows that count, or returns nil if all do.
func (r *Reader) remaining() ([]int32, error) {
	treatment, weights := r.Cells(RoleTreatment), r.Cells(RoleWeights)
	var needed []*table.Column
	if treatment != nil {
		needed = append(needed, treatment)
	}
	if !r.SourceOf(r.Block.Part).InFrame {
		for _, outcome := range r.Layout.Outcomes {
			needed = append(needed, &r.Columns[outcome.At])
		}
	}
	if needed == nil && weights == nil {
		return nil, nil
	}
	present := make([]int32, 0, r.Block.Rows())
	for i := range r.Block.Rows() {
		switch {
		case weights != nil && weights.Values[i] == 0:
		case slices.ContainsFunc(needed, func(cells *table.Column) bool { return cells.Missing(i) }):
			r.Skipped++
		case weights != nil && !num.Between(weights.Values[i], 0, math.Inf(1)):
			return nil, r.Fault(RoleWeights, i, "is not a weight; each row needs a number of 0 or more")
		default:
			present = append(present, int32(i))
		}
	}
	if len(present) == r.Block.Rows() {
		return nil, nil
	}
	return present, nil
}

func (r *Reader) checkRoles() error {
	for _, role := range append([]Role{RoleStrata, RoleCluster, RoleFold, RoleDesign, RoleFPC}, r.OwnRoles()...) {
		if err := r.checkComplete(role); err != nil {
			return err
		}
	}
	if cells := r.Cells(RolePrediction); cells != nil {
		for i, v := range cells.Values {
			if !num.Between(v, -label.MaxValue, label.MaxValue) {
				return r.Fault(RolePrediction, i,
					"is not a number, but "+option.PredictionColumn.String()+" needs one on every row; "+
						"to have gaps filled, pass the column as a covariate")
			}
		}
	}
	if cells := r.Cells(RolePropensity); cells != nil {
		for i, v := range cells.Values {
			if v != 0 && v != 1 && !num.Between(v, 0, 1) {
				return r.Fault(RolePropensity, i, "is not a chance; each row needs a number from 0 to 1")
			}
			if v == 0 && !r.Layout.Has(RoleTreatment) && r.Pattern(i) != 0 {
				return r.Fault(RolePropensity, i,
					"says that the row had no chance of a label, yet it has one; correct the chance")
			}
		}
	}
	for column, role := range r.OwnRoles() {
		read, cells := r.newOwnReader(column, r.Keys), r.Cells(role)
		for i := range r.Len() {
			if _, problem := read(cells, i); problem != "" {
				return r.Fault(role, i, problem)
			}
		}
	}
	return nil
}

// checkComplete refuses a gap in a role's column, if the block has one.
func (r *Reader) checkComplete(role Role) error {
	cells := r.Cells(role)
	if cells == nil {
		return nil
	}
	for i := range r.Len() {
		if cells.Missing(i) {
			return r.Fault(role, i, fmt.Sprintf("is missing, but %s needs a value on every row", r.Layout.OptionOf(role)))
		}
	}
	return nil
}

// Pattern has a bit for each outcome that row i has.
func (r *Reader) Pattern(i int) (pattern uint32) {
	for k, y := range r.Y {
		if !math.IsNaN(y[i]) {
			pattern |= 1 << k
		}
	}
	return pattern
}
