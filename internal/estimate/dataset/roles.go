package dataset

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/num"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A Reader decodes and checks the role columns of blocks, in both passes.
// It is for one goroutine.
type Reader struct {
	*Table
	Keys table.KeyCache

	// Of the last block. Rows without a treatment or of weight 0 are left out.
	Block   *table.Block
	Columns []table.Column // as the layout lists them, but only the roles are read
	Y       []float64      // NaN where there is no label
	Facts   OutcomeFacts
	Matches []int32 // of rows with the label file
	Skipped int64   // for a missing treatment
	present []int32 // the block's rows that remain, or nil if all do
}

// NewReader returns a reader with memory of its own.
func (t *Table) NewReader() *Reader {
	return &Reader{Table: t, Keys: table.KeyCache{}, Columns: make([]table.Column, len(t.Layout.Want))}
}

// Cells returns a role's cells in the last block, or nil.
func (r *Reader) Cells(role Role) *table.Column { return r.Layout.Cells(role, r.Columns) }

// BlockRow is the position in the block of the ith row that remains.
func (r *Reader) BlockRow(i int) int32 {
	if r.present == nil {
		return int32(i)
	}
	return r.present[i]
}

// Fault is the error for a role's cell in the ith row that remains.
func (r *Reader) Fault(role Role, i int, problem string) error {
	bad := &table.BadCell{Row: int(r.BlockRow(i)), Value: r.Cells(role).Text(i), Problem: problem}
	return r.Block.Fault(r.Layout.Want[r.Layout.At[role]].Column, bad)
}

// Read decodes a block's roles and, in the same pass over it, any further
// columns, which it leaves in moreCells.
func (r *Reader) Read(b *table.Block, more []table.Request, moreCells []table.Column) error {
	r.Block, r.present, r.Facts, r.Matches, r.Skipped = b, nil, OutcomeFacts{}, nil, 0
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
	r.Y = num.Resize(r.Y, n)
	if err := r.readOutcomes(); err != nil {
		return err
	}
	return r.checkRoles()
}

// remaining lists the rows that count, or returns nil if all do.
func (r *Reader) remaining() ([]int32, error) {
	treatment, weights := r.Cells(RoleTreatment), r.Cells(RoleWeights)
	if treatment == nil && weights == nil {
		return nil, nil
	}
	present := make([]int32, 0, r.Block.Rows())
	for i := range r.Block.Rows() {
		switch {
		case weights != nil && weights.Values[i] == 0:
		case treatment != nil && treatment.Missing(i):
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
	for _, role := range []Role{RoleStrata, RoleCluster, RoleFold} {
		cells := r.Cells(role)
		for i := 0; cells != nil && i < len(r.Y); i++ {
			if cells.Missing(i) {
				return r.Fault(role, i, fmt.Sprintf("is missing, but %s needs a value on every row", roleOptions[role]))
			}
		}
	}
	if cells := r.Cells(RolePrediction); cells != nil {
		for i, v := range cells.Values {
			if !num.Between(v, -MaxValue, MaxValue) {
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
			if v == 0 && !r.Layout.Has(RoleTreatment) && !math.IsNaN(r.Y[i]) {
				return r.Fault(RolePropensity, i,
					"says that the row had no chance of a label, yet it has one; correct the chance")
			}
		}
	}
	return nil
}
