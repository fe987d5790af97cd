package dataset

import (
	"cmp"

	"drss/internal/models"
	"drss/internal/table"
)

// Encoded says how some of a layout's columns become features.
type Encoded struct {
	At        []int // in the layout
	Encodings []table.Encoding
}

// Features are encoded columns of the fitting sample.
type Features struct {
	Encoded
	X    *models.Frame
	Gaps []int // of each column
}

// EachFeature visits the features with the encodings that they come from.
func (e *Features) EachFeature(visit func(encoding *table.Encoding, feature models.Feature, isFlag bool)) {
	features := e.X.Features
	for c := range e.Encodings {
		for i := range e.Encodings[c].Width() {
			visit(&e.Encodings[c], features[i], i > 0)
		}
		features = features[e.Encodings[c].Width():]
	}
}

// ColumnNames gives each feature the name of the column that it comes from.
func (e *Features) ColumnNames() (names []string) {
	e.EachFeature(func(encoding *table.Encoding, _ models.Feature, _ bool) { names = append(names, encoding.Name) })
	return names
}

// FeatureName names a numeric feature, which may be the flag of its column's gaps.
func FeatureName(encoding *table.Encoding, isFlag bool) string {
	if isFlag {
		return encoding.Name + " " + MissingLevel
	}
	return encoding.Name
}

// LevelName names a level of a category, as in region=North.
func LevelName(encoding *table.Encoding, level int) string {
	return encoding.Name + "=" + cmp.Or(encoding.LevelName(level), MissingLevel)
}

// Append adds further columns.
func (e *Features) Append(more Features) {
	e.At, e.Encodings = append(e.At, more.At...), append(e.Encodings, more.Encodings...)
	e.X.Features, e.Gaps = append(e.X.Features, more.X.Features...), append(e.Gaps, more.Gaps...)
}
