package dataset

import (
	"drss/internal/spec/option"
	"drss/internal/table"
)

// Needs says what a question reads beside the columns of the shared settings.
type Needs struct {
	// OneOutcome is the error for a list of outcomes, or nil if the question takes one.
	OneOutcome error
	// OutcomeOptional says that the table may lack the outcome's column, as before any row is labeled.
	OutcomeOptional bool
	// Companion, unless nil, is a numeric outcome that the question combines with the first, such as a
	// denominator. It may be partly labeled.
	Companion *Named
	// EveryGroup says that each subgroup needs a pilot, and so rows in the fitting sample.
	EveryGroup bool
	// Totals says that the question sums over the population, whose size a filter makes uncertain.
	Totals bool
	// Columns are the question's own. Rows.Own holds their values, in this order.
	Columns []OwnColumn
}

// Named is a column, with the option that named it.
type Named struct {
	Option option.Name
	Name   string
}

// An OwnColumn has a value on every row. The learners that are auto see it as a covariate.
type OwnColumn struct {
	Named
	// AsText asks for the spelling of its cells, even where they are numbers.
	AsText bool
	// Subsets says that there are answers within its values. So labels may be confined to some of those, and
	// the question itself says what cannot then be known.
	Subsets bool
	// NewReader returns a reader for one goroutine.
	NewReader func(field table.Field, keys table.KeyCache) CellReader
}

// A CellReader turns a cell that is not missing into a number, or says what is wrong with it.
type CellReader func(cells *table.Column, i int) (value float64, problem string)

// ownRole is the role of the question's column in that place.
func ownRole(column int) Role { return sharedRoles + Role(column) }

// OwnRoles lists the roles of the question's columns.
func (t *Table) OwnRoles() (roles []Role) {
	for column := range t.Needs.Columns {
		roles = append(roles, ownRole(column))
	}
	return roles
}

// OwnCells returns the cells of the question's column in that place, among a list of columns, and its field.
func (t *Table) OwnCells(column int, columns []table.Column) (*table.Column, table.Field) {
	return t.Layout.Cells(ownRole(column), columns), t.fieldOf(ownRole(column))
}

func (t *Table) newOwnReader(column int, keys table.KeyCache) CellReader {
	return t.Needs.Columns[column].NewReader(t.fieldOf(ownRole(column)), keys)
}
