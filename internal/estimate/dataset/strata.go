package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"math"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/random"
	"drss/internal/base/text"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// SurveyStrata are those in which a survey was drawn. Without a column of them there is one, with no name.
type SurveyStrata struct {
	Levels
	// Units is the number of each stratum's sampled clusters or, without those, rows. Population is
	// how many there were to draw from, or infinite.
	Units, Population []float64
}

// Fraction is the share of a stratum's units that were sampled.
func (d *SurveyStrata) Fraction(stratum int32) float64 {
	return d.Units[stratum] / d.Population[stratum]
}

// A Census counts a survey's units, by the key of their stratum.
type Census map[string]*StratumCount

// A StratumCount is what the rows of one stratum show of it.
type StratumCount struct {
	Name     string
	Rows     int64
	Clusters map[uint64]bool
	// Least and Greatest are of the population's size, which must not vary.
	Least, Greatest float64
}

func (c Census) stratum(key, name string) *StratumCount {
	if c[key] == nil {
		c[key] = &StratumCount{Name: name, Least: math.Inf(1)}
	}
	if c[key].Clusters == nil {
		c[key].Clusters = map[uint64]bool{}
	}
	return c[key]
}

// Add takes over the counts of later rows.
func (c Census) Add(later Census) {
	for key, more := range later {
		s := c.stratum(key, more.Name)
		s.Rows, s.Least, s.Greatest = s.Rows+more.Rows, min(s.Least, more.Least), max(s.Greatest, more.Greatest)
		maps.Copy(s.Clusters, more.Clusters)
	}
}

// CountUnits counts all of a block's rows that have a place in the design.
func (r *Reader) CountUnits() error {
	strata, clusters, sizes := r.Cells(RoleDesign), r.Cells(RoleCluster), r.Cells(RoleFPC)
	for i := range r.Block.Rows() {
		if strata != nil && strata.Missing(i) || clusters != nil && clusters.Missing(i) {
			continue // an error follows, unless the row is left out
		}
		name := ""
		if strata != nil {
			name = strata.Word(i)
		}
		s := r.Census.stratum(r.Keys.Key(name), name)
		s.Rows++
		if clusters != nil {
			s.Clusters[clusterID(clusters, i)] = true
		}
		if sizes == nil || sizes.Missing(i) {
			continue
		}
		if !num.Between(sizes.Values[i], 0, math.Inf(1)) {
			return r.Fault(RoleFPC, i, "is not the size of a population; each row needs a number above 0")
		}
		s.Least, s.Greatest = min(s.Least, sizes.Values[i]), max(s.Greatest, sizes.Values[i])
	}
	return nil
}

func clusterID(cells *table.Column, i int) uint64 { return random.Text(table.IDKey(cells.Word(i))) }

// NewSurveyStrata orders the strata, and refuses one whose variance cannot be estimated.
func (t *Table) NewSurveyStrata(census Census) (d SurveyStrata, err error) {
	if len(census) > spec.MaxStrata {
		return d, t.TooMany(RoleDesign, spec.MaxStrata)
	}
	names, unit := map[string]string{}, "row"
	for key, s := range census {
		names[key] = s.Name
	}
	if t.Layout.Has(RoleCluster) {
		unit = "cluster"
	}
	d.Levels = t.SortedLevels(RoleDesign, names)
	var lonely []string
	for h, key := range d.Keys {
		s := census[key]
		units, where := cmp.Or(int64(len(s.Clusters)), s.Rows), "the table"
		if t.Layout.Has(RoleDesign) {
			where = "stratum " + fault.Quote(d.Names[h])
		}
		switch column := fault.Quote(t.Settings.FPC); {
		case s.Least < s.Greatest:
			return d, fmt.Errorf("column %s runs from %s to %s in %s; %s needs one number of units for each stratum of %s",
				column, table.FormatNumber(s.Least), table.FormatNumber(s.Greatest), where, option.FPC, option.DesignStrata)
		case s.Least < float64(units):
			return d, fmt.Errorf("column %s is %s in %s, which has %s; %s needs the number of %ss in the population, "+
				"and not a fraction", column, table.FormatNumber(s.Least), where, text.Count(units, unit), option.FPC, unit)
		case units == 1 && s.Least > 1:
			lonely = append(lonely, d.Names[h])
		}
		d.Units, d.Population = append(d.Units, float64(units)), append(d.Population, s.Least)
	}
	if lonely != nil && t.Layout.Has(RoleDesign) {
		return d, fmt.Errorf("column %s has only one %s in stratum %s, so the variance there cannot be estimated; merge "+
			"each such stratum with a like one or, if its %[2]s was taken with certainty, give it a 1 in the column of %[4]s",
			fault.Quote(t.Settings.DesignStrata), unit, fault.List(lonely), option.FPC)
	}
	return d, nil
}
