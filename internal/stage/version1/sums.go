package version1

import (
	"slices"

	"drss/internal/estimate"
	"drss/internal/stage/stored"
)

// Sums is the value of a score file.
type Sums struct {
	Part     int
	Groups   []stored.Moments
	Clusters stored.Clusters
	Gaps     []int64
	Heaviest [][]stored.HeavyRow
}

// absent marks a sum that was not stored, and that no estimate or interval draws on.
const absent = -1

// A Reordering says where each present sum stands among the stored ones.
type Reordering struct{ sums, crossed, products []int }

// Reordering matches the stored sums with those of the fit's Summary, by name.
func (f *Fit) Reordering(summary *estimate.Summary) Reordering {
	type placed struct {
		tally
		sumsAt, crossedAt, productsAt int
	}
	var next placed
	bySet := map[string]placed{}
	for _, t := range f.tallies() {
		next.tally = t
		bySet[t.set] = next
		next.sumsAt += len(t.columns)
		next.crossedAt += t.crossed
		next.productsAt += t.crossed * t.crossed
	}
	var r Reordering
	for _, set := range summary.ColumnLayout().Sets {
		t := bySet[set.Name]
		crossed, plain := set.Names()
		for _, name := range slices.Concat(crossed, plain) {
			r.sums = append(r.sums, position(t.sumsAt, t.columns, name))
		}
		for _, name := range crossed {
			r.crossed = append(r.crossed, position(t.crossedAt, t.columns[:t.crossed], name))
			for _, other := range crossed {
				at := absent
				if row := slices.Index(t.columns[:t.crossed], name); row >= 0 {
					at = position(t.productsAt+row*t.crossed, t.columns[:t.crossed], other)
				}
				r.products = append(r.products, at)
			}
		}
	}
	return r
}

func position(start int, columns []string, name string) int {
	if at := slices.Index(columns, name); at >= 0 {
		return start + at
	}
	return absent
}

// Apply gives a score file's value its present form.
func (r Reordering) Apply(s *Sums) *estimate.Sums {
	now := &stored.Sums{Part: s.Part, Notes: stored.Notes{Gaps: s.Gaps, Heaviest: s.Heaviest}}
	for _, m := range s.Groups {
		m.Sum, m.Products = pick(nil, m.Sum, r.sums), pick(nil, m.Products, r.products)
		now.Totals.Groups = append(now.Totals.Groups, m)
	}
	clusters := &now.Totals.Clusters
	clusters.Keys = s.Clusters.Keys
	for at := range clusters.Keys {
		width := len(s.Clusters.Values) / len(clusters.Keys)
		clusters.Values = pick(clusters.Values, s.Clusters.Values[at*width:][:width], r.crossed)
	}
	return now.Restore()
}

// pick appends the stored values at the positions, if there are any.
func pick(dst, values []float64, positions []int) []float64 {
	if len(values) == 0 {
		return dst
	}
	for _, at := range positions {
		if at == absent {
			dst = append(dst, 0)
		} else {
			dst = append(dst, values[at])
		}
	}
	return dst
}
