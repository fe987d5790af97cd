package sampling

import (
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// SubsampleRemedy ends a message about a column that only a subsample has.
func SubsampleRemedy() string {
	return "use only the rows that have it, and give " + option.Weights.String() + " a column of 1 over each one's " +
		"chance of having been measured (times any sampling weight)"
}

// A PartlyMeasured column has gaps in a large share of the table's rows.
type PartlyMeasured struct {
	Name string
	// Feature is its values, with the gaps filled, and Position is that feature's place among all.
	Feature  models.Feature
	Position int
	// Gap is 1 in the sample's rows that lack a value, and else 0. Share is that of the table's rows or,
	// if there is a Group, of its rows.
	Gap   []float64
	Share float64
	Group string
}

// Missing says how many rows have no value.
func (c *PartlyMeasured) Missing() string {
	if c.Group != "" {
		return "is missing in " + text.Percent(c.Share) + " of the rows of group " + fault.Quote(c.Group)
	}
	return "is missing in " + text.Percent(c.Share) + " of the rows"
}

// Filling says how many rows have no value, and what they were given.
func (c *PartlyMeasured) Filling() string {
	if c.Feature.Levels > 0 {
		return c.Missing() + ", which were made a level of their own"
	}
	return c.Missing() + ", which were given its mean"
}

// mostGaps finds the group with the greatest share of gaps, among those with rows enough to tell.
func (d *FitSample) mostGaps(gap []float64) (share float64, group string) {
	if d.Coding.Groups.Keys == nil {
		return 0, ""
	}
	type tally struct{ sampled, rows, gaps float64 }
	tallies := make([]tally, d.Coding.GroupCount())
	for _, groups := range d.Groupings {
		for i, g := range groups {
			own, weight := &tallies[g], d.SubsampleWeight[i]
			own.sampled, own.rows, own.gaps = own.sampled+1, own.rows+weight, own.gaps+weight*gap[i]
		}
	}
	for g, own := range tallies {
		if own.sampled >= d.Tuning.FewLabels && own.gaps/own.rows > share {
			share, group = own.gaps/own.rows, d.Coding.GroupLabel(g)
		}
	}
	return share, group
}

// PartlyMeasured lists the columns that only a subsample has.
func (d *FitSample) PartlyMeasured(columns *dataset.Features) (list []PartlyMeasured) {
	position := 0
	for c := range columns.Encodings {
		encoding := &columns.Encodings[c]
		features := columns.X.Features[position:][:encoding.Width()]
		if gap := gapsOf(encoding, features); gap != nil {
			share := vec.Dot(gap, d.SubsampleWeight) / vec.Sum(d.SubsampleWeight)
			// The worst of many groups has more gaps by chance, so it needs twice the share.
			switch inGroup, group := d.mostGaps(gap); {
			case share >= d.Tuning.UnmeasuredShare:
				list = append(list, PartlyMeasured{encoding.Name, features[0], position, gap, share, ""})
			case inGroup >= 2*d.Tuning.UnmeasuredShare:
				list = append(list, PartlyMeasured{encoding.Name, features[0], position, gap, inGroup, group})
			}
		}
		position += len(features)
	}
	return list
}

// gapsOf marks the gaps of a column with 1, or returns nil if it has none.
func gapsOf(encoding *table.Encoding, features []models.Feature) (gap []float64) {
	if encoding.Flagged {
		return features[1].Values
	}
	level := slices.Index(encoding.Levels, "")
	if level < 0 {
		return nil
	}
	for _, code := range features[0].Codes {
		gap = append(gap, num.Indicator[float64](int(code) == level))
	}
	return gap
}
