package dataset

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/random"
	"drss/internal/estimate/dataset/label"
	"drss/internal/table"
)

// Coding turns the cells of the role columns into numbers.
type Coding struct {
	Arms, Strata, Groups, Folds Levels
	// ByEach cuts Groups into runs, one for each column, if the table is grouped by each of several.
	ByEach []Grouping
	// Categories holds the outcome's levels, if their shares are asked for.
	Categories Levels
	// SurveyStrata is empty unless the design is stratified.
	SurveyStrata SurveyStrata
	// WeightScale is the mean sampling weight, by which all are divided, or 0 without weights.
	WeightScale float64
}

// Rows are rows by their roles: the fitting sample, or a block.
type Rows struct {
	Labels
	Arm, Stratum, Group, Fold []int32   // all 0 without the role
	Weight                    []float64 // the sampling weight
	// Groupings holds each row's subgroup in each grouping. The first is Group.
	Groupings [][]int32
	// These are nil without their roles. Outside the frame, Cluster is 0 and DesignStratum None.
	Cluster                     []uint64
	DesignStratum               []int32
	KnownPropensity, Prediction []float64
	// Frame is 1 for a row in the design's frame, and else 0. It is nil if the frame is the whole table.
	Frame []float64
	// Own holds the values of the question's own columns.
	Own [][]float64

	outcomes []Labels
}

// Labels are one outcome's.
type Labels struct {
	Y       []float64 // NaN where there is no label; a category's position among all
	Labeled [][]int32 // the labeled rows of each arm
}

// Len is the number of rows.
func (r *Rows) Len() int { return len(r.Y) }

// IsLabeled reports whether row i has an outcome.
func (r *Rows) IsLabeled(i int) bool { return !math.IsNaN(r.Y[i]) }

// OffFrame reports whether row i lies outside the design's frame.
func (r *Rows) OffFrame(i int) bool { return r.Frame != nil && r.Frame[i] == 0 }

// Of returns the same rows with the labels of an outcome. One that is known on every row is its own
// prediction. A prediction column is about the first.
func (r *Rows) Of(outcome int, known bool) *Rows {
	own := *r
	own.Labels = r.outcomes[outcome]
	if known {
		own.Prediction = own.Y
	} else if outcome > 0 {
		own.Prediction = nil
	}
	return &own
}

// A Coder applies a Coding, and is for one goroutine.
type Coder struct {
	*Coding
	table      *Table
	codes      map[Role]map[string]int32
	groupCodes []map[string]int32
	categories map[float64]float64
	keys       table.KeyCache
	rows       Rows
}

// NewCoder returns a coder with memory of its own.
func (c *Coding) NewCoder(t *Table) *Coder {
	coder := &Coder{Coding: c, table: t, keys: table.KeyCache{}, categories: map[float64]float64{}}
	coder.codes = map[Role]map[string]int32{
		RoleTreatment: c.Arms.codes(), RoleStrata: c.Strata.codes(),
		RoleFold: c.Folds.codes(), RoleDesign: c.SurveyStrata.codes(),
	}
	for code, key := range c.Categories.Keys {
		coder.categories[label.CategoryValue(key)] = float64(code)
	}
	coder.groupCodes, coder.rows.Groupings = c.codesOfGroups(), make([][]int32, len(c.AllGroupings()))
	coder.rows.Own = make([][]float64, len(t.Needs.Columns))
	for range t.Layout.Outcomes {
		coder.rows.outcomes = append(coder.rows.outcomes, Labels{Labeled: make([][]int32, len(c.Arms.Keys))})
	}
	return coder
}

// ErrChanged follows the name of an input whose two passes disagree.
var ErrChanged = errors.New("changed while it was being read; run again once nothing writes to it")

// Code takes each outcome's values, and returns rows that last until the next call. Its only
// error, for a level that the first pass did not see, is ErrChanged.
func (c *Coder) Code(y [][]float64, columns []table.Column) (*Rows, error) {
	r, n := &c.rows, len(y[0])
	cells := func(role Role) *table.Column { return c.table.Layout.Cells(role, columns) }
	for i, dst := range []*[]int32{&r.Arm, &r.Stratum, &r.Fold} {
		*dst = num.Resize(*dst, n)
		role := []Role{RoleTreatment, RoleStrata, RoleFold}[i]
		if !c.codeLevels(*dst, role, cells(role)) {
			return nil, ErrChanged
		}
	}
	if !c.codeGroups(columns, n) {
		return nil, ErrChanged
	}
	for k := range y {
		if !c.codeLabels(&r.outcomes[k], y[k]) {
			return nil, ErrChanged
		}
	}
	r.Labels = r.outcomes[0]
	c.markFrame()
	if c.SurveyStrata.Keys != nil {
		r.DesignStratum = num.Resize(r.DesignStratum, n)
		if !c.codeSurveyStrata(cells(RoleDesign)) {
			return nil, ErrChanged
		}
	}
	c.codeWeights(cells(RoleWeights))
	c.codeClusters(cells(RoleCluster))
	if known := cells(RolePropensity); known != nil {
		r.KnownPropensity = known.Values
	}
	if predictions := cells(RolePrediction); predictions != nil {
		r.Prediction = predictions.Values
	}
	for column, role := range c.table.OwnRoles() {
		read, own := c.table.newOwnReader(column, c.keys), cells(role)
		r.Own[column] = num.Resize(r.Own[column], n)
		for i := range n {
			r.Own[column][i], _ = read(own, i) // the Reader has checked them
		}
	}
	return r, nil
}

// markFrame leaves the labeled rows out of the frame, if their files are.
func (c *Coder) markFrame() {
	if input, _ := c.table.Design.Sources(); input.InFrame {
		return
	}
	r := &c.rows
	r.Frame = num.Resize(r.Frame, r.Len())
	for i := range r.Frame {
		r.Frame[i] = num.Indicator[float64](!r.IsLabeled(i))
	}
}

// codeLevels reports whether it knew every level. Without cells it leaves dst as it is.
func (c *Coder) codeLevels(dst []int32, role Role, cells *table.Column) bool {
	if cells == nil {
		return true
	}
	codes := c.codes[role]
	for i := range dst {
		code, known := codes[c.keys.Key(cells.Word(i))]
		if !known {
			return false
		}
		dst[i] = code
	}
	return true
}

// codeSurveyStrata reports whether it knew every stratum. Without cells there is one.
func (c *Coder) codeSurveyStrata(cells *table.Column) bool {
	r, codes := &c.rows, c.codes[RoleDesign]
	for i := range r.DesignStratum {
		code, known := int32(0), true
		if r.OffFrame(i) {
			code = None
		} else if cells != nil {
			code, known = codes[c.keys.Key(cells.Word(i))]
		}
		if !known {
			return false
		}
		r.DesignStratum[i] = code
	}
	return true
}

func (c *Coder) codeLabels(dst *Labels, y []float64) (known bool) {
	dst.Y = y
	if len(c.categories) > 0 {
		dst.Y = slices.Clone(y)
	}
	for a := range dst.Labeled {
		dst.Labeled[a] = dst.Labeled[a][:0]
	}
	for i, v := range y {
		if math.IsNaN(v) {
			continue
		}
		dst.Labeled[c.rows.Arm[i]] = append(dst.Labeled[c.rows.Arm[i]], int32(i))
		if len(c.categories) > 0 {
			dst.Y[i], known = c.categories[v]
			if !known {
				return false
			}
		}
	}
	return true
}

// codeWeights takes them from the strata's sampling fractions if no column gives them.
func (c *Coder) codeWeights(cells *table.Column) {
	r, scale := &c.rows, cmp.Or(c.WeightScale, 1)
	labelWeight := c.table.Design.Traits().LabelWeight
	r.Weight = num.Resize(r.Weight, r.Len())
	for i := range r.Weight {
		switch {
		case r.OffFrame(i):
			r.Weight[i] = labelWeight / scale
		case cells != nil:
			r.Weight[i] = cells.Values[i] / scale
		case c.table.Settings.FPC != "":
			r.Weight[i] = 1 / c.SurveyStrata.Fraction(r.DesignStratum[i]) / scale
		default:
			r.Weight[i] = 1
		}
	}
}

// codeClusters nests them in the design's strata.
func (c *Coder) codeClusters(cells *table.Column) {
	if cells == nil {
		return
	}
	r := &c.rows
	r.Cluster = num.Resize(r.Cluster, r.Len())
	for i := range r.Cluster {
		switch {
		case r.OffFrame(i):
			r.Cluster[i] = 0
		case c.table.Settings.DesignStrata != "":
			r.Cluster[i] = random.Next(clusterID(cells, i), uint64(r.DesignStratum[i]))
		default:
			r.Cluster[i] = clusterID(cells, i)
		}
	}
}

// CheckKnown finds a known propensity or prediction that the rest of its row rules out.
// asProbabilities says that the predictions are used as they are, for a binary outcome.
func (r *Rows) CheckKnown(asProbabilities bool) (row int, role Role, problem string) {
	if len(r.Labeled) == 2 {
		for i, ofTreatment := range r.KnownPropensity {
			if ofTreatment == float64(r.Arm[i]) { // arm 0 is the treated one
				return i, RolePropensity, "says that the row had no chance of being in the arm that it is in; " +
					"correct the chance"
			}
		}
	}
	if asProbabilities {
		if i := slices.IndexFunc(r.Prediction, func(p float64) bool { return p < 0 || p > 1 }); i >= 0 {
			return i, RolePrediction, "is not a chance, which the prediction of a binary outcome must be; " +
				"rescale the column, or pass it as a covariate"
		}
	}
	return 0, 0, ""
}
