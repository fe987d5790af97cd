package sampling

import (
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/num"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/text"
	"drss/internal/vec"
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
	// Gap is 1 in the sample's rows that lack a value, and else 0. Share is that of the table's rows.
	Gap   []float64
	Share float64
}

// Filling says how many rows have no value, and what they were given.
func (c *PartlyMeasured) Filling() string {
	if c.Feature.Levels > 0 {
		return "is missing in " + text.Percent(c.Share) + " of the rows, which were made a level of their own"
	}
	return "is missing in " + text.Percent(c.Share) + " of the rows, which were given its mean"
}

// PartlyMeasured lists the columns that only a subsample has.
func (d *FitSample) PartlyMeasured(columns *dataset.Features) (list []PartlyMeasured) {
	position := 0
	for c := range columns.Encodings {
		encoding := &columns.Encodings[c]
		features := columns.X.Features[position:][:encoding.Width()]
		if gap := gapsOf(encoding, features); gap != nil {
			share := vec.Dot(gap, d.SubsampleWeight) / vec.Sum(d.SubsampleWeight)
			if share >= d.Tuning.UnmeasuredShare {
				list = append(list, PartlyMeasured{encoding.Name, features[0], position, gap, share})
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
