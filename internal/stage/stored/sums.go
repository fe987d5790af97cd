package stored

import (
	"drss/internal/estimate"
	"drss/internal/estimate/diagnose"
	"drss/internal/estimate/survey"
	"drss/internal/result"
)

// Sums is the value of a score file. It stores an estimate.Sums.
type Sums struct {
	Part       int
	Totals     Totals
	Notes      Notes
	OtherNotes []Notes
}

// Totals stores a survey.Sums.
type Totals struct {
	Groups   []Moments
	Clusters Clusters
}

// Moments stores a survey.Moments.
type Moments struct {
	Rows          int64
	Sum, Products []float64
}

// Clusters stores a survey.ClusterSums.
type Clusters struct {
	Keys   []ClusterKey
	Values []float64
}

// ClusterKey stores a survey.ClusterKey.
type ClusterKey struct {
	Cluster        uint64
	Group, Stratum int32
}

// NewSums returns the stored form.
func NewSums(s *estimate.Sums) *Sums {
	clusters := &s.Totals.Clusters
	totals := Totals{
		Groups: convert(s.Totals.Groups, func(m survey.Moments) Moments { return Moments(m) }),
		Clusters: Clusters{
			Keys: convert(clusters.Keys, func(k survey.ClusterKey) ClusterKey { return ClusterKey(k) }), Values: clusters.Values,
		},
	}
	return &Sums{Part: s.Part, Totals: totals, Notes: newNotes(s.Notes), OtherNotes: convert(s.OtherNotes, newNotes)}
}

// Restore returns the working form.
func (s *Sums) Restore() *estimate.Sums {
	clusters := &s.Totals.Clusters
	totals := survey.Sums{
		Groups: convert(s.Totals.Groups, func(m Moments) survey.Moments { return survey.Moments(m) }),
		Clusters: survey.ClusterSums{
			Keys:   convert(clusters.Keys, func(k ClusterKey) survey.ClusterKey { return survey.ClusterKey(k) }),
			Values: clusters.Values,
		},
	}
	return &estimate.Sums{
		Part: s.Part, Totals: totals, Notes: s.Notes.restore(), OtherNotes: convert(s.OtherNotes, Notes.restore),
	}
}

// Notes stores a diagnose.Notes.
type Notes struct {
	Gaps     []int64
	Heaviest [][]HeavyRow
}

// HeavyRow stores a result.HeavyRow.
type HeavyRow struct {
	Place             Place
	Propensity, Share float64
}

// Place stores a result.Place.
type Place struct {
	File int
	Row  int64
	ID   string
}

func newNotes(n diagnose.Notes) Notes {
	row := func(r result.HeavyRow) HeavyRow {
		return HeavyRow{Place: Place(r.Place), Propensity: r.Propensity, Share: r.Share}
	}
	arm := func(rows []result.HeavyRow) []HeavyRow { return convert(rows, row) }
	return Notes{Gaps: n.Gaps, Heaviest: convert(n.Heaviest, arm)}
}

func (n Notes) restore() diagnose.Notes {
	row := func(r HeavyRow) result.HeavyRow {
		return result.HeavyRow{Place: result.Place(r.Place), Propensity: r.Propensity, Share: r.Share}
	}
	arm := func(rows []HeavyRow) []result.HeavyRow { return convert(rows, row) }
	return diagnose.Notes{Gaps: n.Gaps, Heaviest: convert(n.Heaviest, arm)}
}
