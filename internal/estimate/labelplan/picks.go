package labelplan

import (
	"context"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/scan"
	"drss/internal/random"
	"drss/internal/result"
	"drss/internal/table"
)

// Plan adds a plan to the result of the labels so far. If there is a budget or a writer, it also
// draws the rows to label. rows, unless nil, receives the table with each row's pick and chance.
func (p *Planner) Plan(ctx context.Context, s *scan.Scanner, dst *result.Result, rows table.RowWriter) (err error) {
	settings := &s.Setup.Settings
	plan := result.Plan{MoreLabels: int64(settings.Budget)}
	if p.first == nil {
		if plan, err = p.choose(s.Setup, presentWidths(dst)); err != nil {
			return err
		}
	}
	if dst.Plan, plan.Picks = &plan, []result.Pick{}; settings.Budget == 0 && rows == nil {
		return nil
	}
	// The sample fixed the rates. A first pass over all rows scales them to the exact count.
	pass, stream := picker{Planner: p, scanner: s}, sequence{random: random.New(settings.Seed, dataset.StreamPicks)}
	var d design = &rowDesign{sequence: stream}
	if settings.Cluster != "" {
		d = &clusterDesign{sequence: stream, at: map[uint64]int{}}
	}
	err = pass.run(ctx, func(b *pickBlock) error {
		for i := range b.rows {
			d.count(&b.rows[i])
		}
		return s.Budget.CheckClusters(settings.Cluster, d.units(), 0)
	})
	if err == nil && rows != nil {
		pass.copy, err = startCopy(s.Table, dst, rows)
	}
	if err != nil {
		return err
	}
	d.scaleTo(float64(plan.MoreLabels))
	err = pass.run(ctx, func(b *pickBlock) error {
		for i := range b.rows {
			r := &b.rows[i]
			if d.draw(r); r.picked {
				plan.Picks = append(plan.Picks, result.Pick{Place: r.place, Chance: r.overall()})
			}
		}
		if pass.copy == nil {
			return nil
		}
		return pass.copy.write(b)
	})
	plan.MoreLabels = int64(len(plan.Picks))
	return err
}

// presentWidths lists that of each group, or else the one of all rows.
func presentWidths(r *result.Result) (widths []float64) {
	for _, e := range r.Estimates {
		switch {
		case (e.Group != "") != (r.Settings.By != ""):
		case e.CILow == nil || e.CIHigh == nil:
			widths = append(widths, 0)
		default:
			widths = append(widths, *e.CIHigh-*e.CILow)
		}
	}
	return widths
}

// A picker gives each row of the table its chances.
type picker struct {
	*Planner
	scanner *scan.Scanner
	copy    *tableCopy // nil unless the table is being written
}

// A pickBlock holds a block's rows that count.
type pickBlock struct {
	rows   []pickRow
	first  int64
	copied []table.Column // every row of the block
}

type pickRow struct {
	place   result.Place
	cluster uint64
	open    bool // has no label yet
	// Its chances of a label so far, of a label as wanted, and of a pick.
	propensity, wanted, pick float64
	picked                   bool
}

// overall is the chance of a label in any round.
func (r *pickRow) overall() float64 { return min(1, r.propensity+(1-r.propensity)*r.pick) }

func (p picker) run(ctx context.Context, consume func(*pickBlock) error) error {
	pass := scan.Pass[*pickBlock]{Stage: "pick", Work: p.read, Consume: consume}
	if p.copy != nil {
		pass.More = p.copy.columns
	}
	p.scanner.Budget.Restart()
	for _, part := range p.scanner.Table.AllParts() {
		if err := pass.Run(ctx, p.scanner, part); err != nil {
			return err
		}
	}
	return nil
}

func (p picker) read(b *scan.Block) (out *pickBlock, err error) {
	out = &pickBlock{rows: make([]pickRow, b.Len())}
	propensity, wanted := p.chances(b)
	for i := range out.rows {
		out.rows[i] = pickRow{place: b.Place(i), open: !b.IsLabeled(i), propensity: propensity[i], wanted: wanted[i]}
		if b.Cluster != nil {
			out.rows[i].cluster = b.Cluster[i]
		}
	}
	if p.copy != nil {
		whole := b.Source.Unfiltered()
		out.first = whole.First
		out.copied, err = copyCells(whole, p.copy.columns, p.scanner.Table.Layout.Want)
		if err == nil {
			p.copy.spellLabels(p.scanner.Table, out.copied)
		}
	}
	return out, err
}
