package sampling

import (
	"context"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/table"
)

// isDomain reports whether a filter's rows are a domain of a sampling design, all of whose units count in
// the variance. With weights alone, that matters only to a total.
func (p *Sampler) isDomain() bool {
	s := &p.Settings
	return len(s.Where) > 0 && (p.Design.Traits().Stratified || s.Weights != "" && (s.Cluster != "" || p.Needs.Totals))
}

// Unfiltered is what matters of a table's rows whether or not a filter keeps them.
type Unfiltered struct {
	// Census counts the design's units, if the filter's rows are a domain.
	Census dataset.Census
	// Weights describes the sampling weights, if the filter's rows are a domain.
	Weights NumberFacts
	// Matched says of each key of the label file whether some row has it.
	Matched []bool
}

// Add takes over what further rows show.
func (u *Unfiltered) Add(more Unfiltered) {
	if u.Census == nil {
		u.Census = dataset.Census{}
	}
	u.Census.Add(more.Census)
	u.Weights.merge(more.Weights)
	for at, matched := range more.Matched {
		if matched {
			u.match(at)
		}
	}
}

func (u *Unfiltered) match(at int) {
	u.Matched = append(u.Matched, make([]bool, max(0, at+1-len(u.Matched)))...)
	u.Matched[at] = true
}

// readUnfiltered makes a pass over all of a part's rows, if a filter leaves out any that matter.
func (p *Sampler) readUnfiltered(ctx context.Context, part int, dst *Unfiltered) error {
	counts, joins := p.isDomain() && p.SourceOf(part).InFrame, len(p.Settings.Where) > 0 && p.Settings.Labels != ""
	if !counts && !joins {
		return nil
	}
	needs := []bool{
		dataset.RoleID: joins, dataset.RoleCluster: counts, dataset.RoleFPC: counts, dataset.RoleDesign: counts,
		dataset.RoleWeights: counts,
	}
	var places []int
	var want []table.Request
	for role, needed := range needs {
		if at := p.Layout.At[role]; needed && at != dataset.None {
			places, want = append(places, at), append(want, p.Layout.Want[at])
		}
	}
	type found struct {
		census  dataset.Census
		weights NumberFacts
		matches []int32
	}
	newWorker := func() func(*table.Block) (found, error) {
		r, cells := p.NewReader(), make([]table.Column, len(want))
		return func(b *table.Block) (f found, err error) {
			if err := b.Read(want, nil, cells); err != nil {
				return f, err
			}
			for k, at := range places {
				r.Columns[at] = cells[k]
			}
			r.Block, r.Census = b, dataset.Census{}
			if joins {
				f.matches = r.MatchLabels()
			}
			if counts && p.Layout.Has(dataset.RoleWeights) {
				positive := slices.DeleteFunc(slices.Clone(r.Cells(dataset.RoleWeights).Values), func(w float64) bool {
					return w <= 0
				})
				f.weights = describeNumbers(part, positive)
			}
			if counts {
				f.census, err = r.Census, r.CountUnits()
			}
			return f, err
		}
	}
	_, err := table.Scan(ctx, p.Stack.Over(p.Steps.Unfiltered), part, want, p.Workers, newWorker, func(f found) error {
		dst.Add(Unfiltered{Census: f.census, Weights: f.weights})
		for _, at := range f.matches {
			dst.match(int(at))
		}
		return nil
	})
	return err
}
