package labelplan

import (
	"context"
	"strconv"

	"drss/internal/base/random"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/dataset/rounds"
	"drss/internal/estimate/scan"
	"drss/internal/result"
	"drss/internal/spec/roundname"
	"drss/internal/table"
)

// Plan adds a plan to the result of the labels so far. If there is a budget or a writer, it also
// draws the rows to label. rows, unless nil, receives the table with each row's pick and propensity.
func (p *Planner) Plan(ctx context.Context, s *scan.Scanner, dst *result.Result, rows table.RowWriter) (err error) {
	settings := &s.Setup.Settings
	plan := result.Plan{MoreLabels: int64(settings.Budget)}
	if p.first != nil {
		plan.PickedBy = p.first.reading
		dst.Warnings = append(dst.Warnings, p.first.warnings...)
	} else if plan, err = p.choose(s.Setup, presentWidths(dst)); err != nil {
		return err
	}
	plan.Picks = []result.Pick{}
	dst.Plan = &plan
	if settings.Budget == 0 && rows == nil {
		return nil
	}
	k := &picker{Planner: p, scanner: s}
	k.design = newDesign(random.New(settings.Seed, dataset.StreamPicks), settings.Cluster != "")
	if rows != nil {
		k.copy = newTableCopy(s.Table, rows)
		if err := k.copy.checkExpressions(); err != nil {
			return err
		}
	}
	// The sample fixed the rates. A pass over all rows scales them to the exact count.
	if err := k.count(ctx); err != nil {
		return err
	}
	k.design.scaleTo(float64(plan.MoreLabels))
	if err := k.startCopy(dst); err != nil {
		return err
	}
	plan.Picks, err = k.draw(ctx)
	plan.MoreLabels = int64(len(plan.Picks))
	return err
}

// presentWidths lists the width of each group's interval, or else that of all rows. It is 0 without an interval.
func presentWidths(r *result.Result) (widths []float64) {
	grouped := r.Settings.By != ""
	for _, e := range r.Estimates {
		if isGroup := e.Group != ""; isGroup != grouped {
			continue
		}
		width := 0.0
		if e.CILow != nil && e.CIHigh != nil {
			width = *e.CIHigh - *e.CILow
		}
		widths = append(widths, width)
	}
	return widths
}

// A picker makes the two passes that draw the rows.
type picker struct {
	*Planner
	scanner *scan.Scanner
	design  design
	copy    *tableCopy // nil unless the table is being written
}

// A pickBlock holds a block's rows that count.
type pickBlock struct {
	rows  []pickRow
	part  int
	first int64 // the number of rows before the block in its file
	// These hold every row of the block: for the copy's survey, and then as it is written.
	surveyed []sourceCells
	copied   []table.Column
}

type pickRow struct {
	place     result.Place
	cluster   uint64
	unlabeled bool
	// propensity is that of a label so far, and wanted the one that the plan aims for.
	propensity, wanted float64
	// probability is that of a pick in this round, if the row has no label.
	probability float64
	picked      bool
}

// overall is the propensity of a label in any round. It has the 15 digits that a spreadsheet saves.
func (r *pickRow) overall() float64 {
	exact := min(1, overallPropensity(r.propensity, r.probability))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(exact, 'g', 15, 64), 64)
	return rounded
}

// count shows every row to the design, and to the copy's survey.
func (k *picker) count(ctx context.Context) error {
	var surveyed []*copiedColumn
	if k.copy != nil {
		surveyed = k.copy.surveyed()
	}
	return k.run(ctx, scan.Pass[*pickBlock]{
		More: requests(surveyed),
		Work: func(b *scan.Block) (out *pickBlock, err error) {
			out = k.read(b)
			if len(surveyed) > 0 {
				out.surveyed, err = readCells(b.Source.Unfiltered(), surveyed)
			}
			return out, err
		},
		Consume: func(b *pickBlock) error {
			for i := range b.rows {
				k.design.count(&b.rows[i])
			}
			for c, column := range surveyed {
				column.add(&b.surveyed[c], b.part, column.source.Date)
			}
			return k.scanner.Budget.CheckClusters(k.scanner.Setup.Settings.Cluster, k.design.clustersHeld(), 0)
		},
	})
}

// startCopy names the round's columns, and records in the plan how to read the copy.
func (k *picker) startCopy(dst *result.Result) error {
	if k.copy == nil {
		return nil
	}
	plan, stack := dst.Plan, k.scanner.Table.Stack
	plan.PickColumn = rounds.NextName(stack, roundname.Pick)
	plan.ChanceColumn = rounds.NextName(stack, roundname.Chance)
	next, warnings, err := k.copy.start(plan.PickColumn, plan.ChanceColumn)
	plan.Next, dst.Warnings = &next, append(dst.Warnings, warnings...)
	return err
}

// draw picks the rows, and writes the copy.
func (k *picker) draw(ctx context.Context) ([]result.Pick, error) {
	picks := []result.Pick{}
	pass := scan.Pass[*pickBlock]{
		Work: func(b *scan.Block) (out *pickBlock, err error) {
			out = k.read(b)
			if k.copy != nil {
				whole := b.Source.Unfiltered()
				out.first = whole.First
				out.copied, err = k.copy.spell(whole)
			}
			return out, err
		},
		Consume: func(b *pickBlock) error {
			for i := range b.rows {
				r := &b.rows[i]
				k.design.draw(r)
				if r.picked {
					picks = append(picks, result.Pick{Place: r.place, Chance: r.overall()})
				}
			}
			if k.copy == nil {
				return nil
			}
			return k.copy.write(b)
		},
	}
	if k.copy != nil {
		pass.More = requests(k.copy.columns)
	}
	err := k.run(ctx, pass)
	return picks, err
}

func (k *picker) run(ctx context.Context, pass scan.Pass[*pickBlock]) error {
	pass.Stage = "pick"
	k.scanner.Budget.Restart()
	for _, part := range k.scanner.Table.AllParts() {
		if err := pass.Run(ctx, k.scanner, part); err != nil {
			return err
		}
	}
	return nil
}

func (k *picker) read(b *scan.Block) *pickBlock {
	out := &pickBlock{rows: make([]pickRow, b.Len()), part: b.Source.Part}
	propensity, wanted := k.propensities(b)
	for i := range out.rows {
		out.rows[i] = pickRow{place: b.Place(i), unlabeled: !b.IsLabeled(i), propensity: propensity[i], wanted: wanted[i]}
		if b.Cluster != nil {
			out.rows[i].cluster = b.Cluster[i]
		}
	}
	return out
}
